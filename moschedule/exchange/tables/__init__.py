"""Either program's task table, as a CSV file or workbook."""

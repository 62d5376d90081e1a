"""Users' files in and out: tables, problems, plans and run folders."""

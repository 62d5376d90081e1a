"""How the header of each declared table is recognised."""

from moschedule.files.tables.header import Layout
from moschedule.model.tables.declarations import NUMBERS, TIMES
from moschedule.model.tables.schema import TABLES

LAYOUTS = {
    name: Layout(
        notes=table.notes,
        required=table.required,
        numeric=tuple(
            column.name for column in table.columns if column.kind in (*NUMBERS, *TIMES, "dates")
        ),
        synonyms={word: column.name for column in table.columns for word in column.synonyms},
    )
    for name, table in TABLES.items()
}

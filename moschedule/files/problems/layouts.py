"""How the header of each declared table is recognised."""

from moschedule.files.tables.header import Layout
from moschedule.model.tables.declarations import NUMBERS, TIMES
from moschedule.model.tables.schema import TABLES

PART_NOTE = "note"  # in which an import says where a supply figure came from

LAYOUTS = {
    name: Layout(
        notes=table.notes,
        required=table.required,
        numeric=tuple(
            column.name for column in table.columns if column.kind in (*NUMBERS, *TIMES, "dates")
        ),
        synonyms={word: column.name for column in table.columns for word in column.synonyms},
        spare=(PART_NOTE,) if name == "parts" else (),
    )
    for name, table in TABLES.items()
}

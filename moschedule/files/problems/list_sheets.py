"""The sheets `teams` and `holidays`, which may be bare lists or have any of several headers."""

from dataclasses import replace

from moschedule.files.tables.grid import Cell, Grid, is_blank, key_of

# By sheet: our name for a column, and the titles that it may have, the most telling first
_TITLES: dict[str, dict[str, tuple[str, ...]]] = {
    "teams": {"team": ("team", "teams", "team_name", "team_names", "name")},
    "holidays": {
        "from": ("date", "dates", "from", "start", "first_day", "day", "holiday", "holidays"),
        "to": ("to", "until", "end", "last_day"),
        "team": ("team", "teams", "crew"),
    },
}


def with_our_header(grid: Grid, sheet: str) -> Grid:
    """The sheet as a table. With no header, each row's first cell is what it lists."""
    main, titles = next(iter(_TITLES[sheet].items()))
    top = 0
    for index, (number, cells) in enumerate(grid.rows[:10]):
        keys = list(map(key_of, cells))
        if set(titles) & set(keys):
            if sum(map(bool, keys)) > 1:
                header = list(cells)
                for name, options in _TITLES[sheet].items():
                    if found := [keys.index(title) for title in options if title in keys]:
                        header = [f"other {one}" if key_of(one) == name else one for one in header]
                        header[found[0]] = name
                return replace(grid, rows=[(number, header), *grid.rows[index + 1 :]])
            if top == index or not top:  # one word may be the header, or a title just above it
                top = index + 1
    body: list[tuple[int, list[Cell]]] = [
        (number, [cell for cell in cells if not is_blank(cell)])
        for number, cells in grid.rows[top:]
    ]
    return replace(grid, rows=[(0, [main]), *body])

"""Which grid holds the work orders, and which of its rows holds the headers."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from wearout.analysis.outcomes import Refusal
from wearout.cmms.cells import DATE_LIKE, Grid, Row, choices, key_of, text_of
from wearout.cmms.limits import MAX_COLUMNS, MAX_HEADER_ROW, MAX_NAME_CHARACTERS
from wearout.cmms.records import Options
from wearout.cmms.vocabulary import CURRENCIES, HEADERS

_ROLES = {name: role for role, ranks in HEADERS.items() for rank in ranks for name in rank.names | rank.times}
_UNIT = re.compile(rf"(in)?({CURRENCIES}|utc|ddmmyyyy|mmddyyyy|yyyymmdd)$")
_POSITION = re.compile(r"(.*) \(column \d+\)")
_LONGEST = MAX_NAME_CHARACTERS - len(f" (column {MAX_COLUMNS})")


@dataclass(frozen=True)
class Header:
    """A row of headers. `roles` are those that it has a known or given header for."""

    grid: Grid
    row: int
    texts: list[str]
    roles: frozenset[str]

    @property
    def merit(self) -> tuple[int, int]:
        """Of rows with as many known headers the first wins; of rows with none or one, the widest."""
        return len(self.roles), sum(map(bool, self.texts)) if len(self.roles) < 2 else 0

    @property
    def names(self) -> list[str]:
        """A distinct name for each column up to the last that has a header."""
        last = max(index for index, text in enumerate(self.texts) if text)
        texts = [text[:_LONGEST] for text in self.texts[: last + 1]]
        counts = Counter(texts)
        return [
            text if text and counts[text] == 1 else f"{text} (column {position})".strip()
            for position, text in enumerate(texts, 1)
        ]

    def named(self, name: str) -> list[int]:
        """The columns that the caller may mean by a name."""
        names = self.names
        if name in names:
            return [names.index(name)]
        key = key_of(name)
        return [index for index, text in enumerate(self.texts) if key and key_of(text) == key]


def header_key(text: str) -> str:
    """The header as the vocabulary has it, without a currency or the like at its end."""
    key = key_of(text[:_LONGEST])
    return key if key in _ROLES or (bare := _UNIT.sub("", key)) not in _ROLES else bare


def find_header(grids: list[Grid], options: Options) -> Header:
    """The best row of headers in any of the grids."""
    given = {
        key_of(match[1] if (match := _POSITION.fullmatch(name)) else name): role
        for role, name in options.columns.items()
        if isinstance(name, str)
    }
    found = [header for grid in grids if (header := _best_row(grid, options.header_row, given))]
    if not found and options.header_row:
        raise Refusal("header_row", f"Row {options.header_row} is empty. Give the row that holds the headers.")
    if not found:
        raise Refusal(
            "file",
            f"No row of headers was found in the first {MAX_HEADER_ROW} rows. The file must be a table with a header "
            "above each column. If it is one, give `header_row`.",
        )
    best = max(found, key=lambda header: header.merit)
    if len(best.texts) > MAX_COLUMNS:
        raise Refusal("file", f"The file has more than the limit of {MAX_COLUMNS:,} columns. Export fewer.")
    return _only_sheet(found) or best


def _only_sheet(found: list[Header]) -> Header | None:
    """The sheet with assets, dates and types in it, or else with assets and dates."""
    dated = [each for each in found if each.grid.sheet and "asset" in each.roles and each.roles & {"start", "end"}]
    rivals = [each for each in dated if any(any(row) for row in islice(each.grid.rows(2), each.row, each.row + 100))]
    rivals = [each for each in rivals if "type" in each.roles] or rivals
    if len(rivals) > 1:
        names = choices(each.grid.sheet or "" for each in rivals)
        raise Refusal("sheet", f"The sheets {names} all look like work orders. Give the one to read as `sheet`.")
    return rivals[0] if rivals else None


def _best_row(grid: Grid, wanted: int | None, given: dict[str, str]) -> Header | None:
    best, dated_rows = None, 0
    for number, cells in enumerate(_top(grid), 1):
        texts = [text_of(cell) for cell in cells[: MAX_COLUMNS + 1]]
        if not any(texts) or wanted not in (None, number):
            continue
        roles = {given.get(key_of(text[:_LONGEST])) or _ROLES.get(header_key(text)) for text in set(texts) if text}
        header = Header(grid, number, texts, frozenset(role for role in roles if role))
        if wanted or len(header.roles) > 2 or not _holds_data(texts):
            if best is None or header.merit > best.merit:
                best = header
        elif best and len(best.roles) > 2 and (dated_rows := dated_rows + 1) > 20:
            break
    return best


def _top(grid: Grid) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(islice(grid.rows(2), MAX_HEADER_ROW))
    except Refusal:
        if grid.separator is None:  # Under the wrong separator, sound quotes look broken.
            raise
    return rows


def _holds_data(texts: list[str]) -> bool:
    return any(DATE_LIKE.search(text[:_LONGEST]) for text in texts)

"""The rows below the headers, gathered into columns."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter

from wearout.analysis.outcomes import Refusal
from wearout.cmms.cells import Cell, Row, text_of, too_many_rows
from wearout.cmms.headers import Header

Fault = tuple[str, str]  # The code and the reason of a skipped row.

SHIFTED: Fault = ("shifted", "Its cells are out of line with the headers, as after a stray or missing separator.")
_TOTAL: Fault = ("total", "It is a total, not an order.")
_TOTAL_OR_RULE = re.compile(r"(\*+|(grand |sub)?totals?:?|sum|summe|gesamt(summe|ergebnis)?)$|[-=_]{3}", re.IGNORECASE)
_ROWS_IN_A_BATCH = 500
_FEW_VALUES = 30_000


@dataclass
class Table:
    """The data rows. `faults` and `irregular` hold places in `numbers`, which holds the rows' numbers in the file.

    An irregular row has more or fewer cells than most, but nothing beyond the headers: it may or may not be shifted.
    """

    columns: dict[int, list[Cell]]
    numbers: list[int] = field(default_factory=list)
    faults: dict[int, Fault] = field(default_factory=dict)
    irregular: set[int] = field(default_factory=set)


def gather(header: Header, wanted: set[int], max_rows: int) -> Table:
    """The wanted columns. Equal cells share one object, which is what keeps a million rows small."""
    if header.grid.lines - header.row > max_rows:
        raise too_many_rows(max_rows)
    table = Table({index: [] for index in wanted})
    shared: dict[int, dict[Cell, Cell]] = {index: {} for index in wanted}
    rows = _data_rows(header, table)
    while batch := list(islice(rows, _ROWS_IN_A_BATCH)):
        if len(table.numbers) > max_rows:
            raise too_many_rows(max_rows)
        is_full = min(map(len, batch)) > max(wanted, default=0)
        for index, column in table.columns.items():
            cells = list(map(itemgetter(index), batch)) if is_full else [_cell(row, index) for row in batch]
            seen = shared.get(index)
            column.extend(cells if seen is None else map(seen.setdefault, cells, cells))
            if seen and len(seen) > max(_FEW_VALUES, 0.9 * len(column)):  # Hardly any repeat.
                del shared[index]
    if not table.numbers:
        raise Refusal("file", f"The file has no data rows below its headers in row {header.row}. Export it again.")
    return table


def _cell(row: Row, index: int) -> Cell:
    return row[index] if index < len(row) else ""


def _data_rows(header: Header, table: Table) -> Iterator[Row]:
    """Every row but empty ones, rules and repeated headers. Each is entered in the table as it is yielded."""
    width, named = len(header.texts), len(header.names)
    first_header = next(filter(None, header.texts))
    top = islice(header.grid.rows(width), header.row, header.row + _ROWS_IN_A_BATCH)
    lengths = Counter(len(cells) for cells in top if len(cells) > 1)
    usual = max(lengths, key=lambda length: (lengths[length], length == width), default=width)
    for number, cells in enumerate(islice(header.grid.rows(width), header.row, None), header.row + 1):
        first = (cells and text_of(cells[0])) or next(filter(None, map(text_of, cells)), None)
        if first is None or (first == first_header and list(map(text_of, cells[:named])) == header.texts[:named]):
            continue
        place = len(table.numbers)
        if mark := _TOTAL_OR_RULE.match(first):
            if mark[1]:
                table.faults[place] = _TOTAL
            elif not "".join(map(text_of, cells)).strip("-=_+| "):
                continue
        if len(cells) > width and any(map(text_of, cells[width:])):
            table.faults[place] = SHIFTED
        elif len(cells) not in (usual, width) or (len(cells) > named and any(map(text_of, cells[named:]))):
            table.irregular.add(place)
        table.numbers.append(number)
        yield cells

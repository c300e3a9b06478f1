"""From the chosen columns to work orders and skipped rows."""

from collections import Counter
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import partial
from itertools import chain, compress, count
from typing import TypeVar

from wearout.analysis.messages import listed
from wearout.analysis.outcomes import Caveat, Refusal
from wearout.cmms.amounts import read_amount, settle_decimal_mark
from wearout.cmms.cells import Cell, each_once, key_of, quoted, text_of, value_of
from wearout.cmms.columns import Choice, Column
from wearout.cmms.dates import DateReader, date_text, read_time, settle_day_first
from wearout.cmms.kinds import Kinds, code_key, is_finished, is_unfinished, status_rule
from wearout.cmms.limits import MAX_NAME_CHARACTERS, MAX_TYPE_CODES
from wearout.cmms.names import is_sound, read_id, unified_names, with_sites
from wearout.cmms.records import Detected, Kind, Options, Order, Reading, Skipped
from wearout.cmms.table import SHIFTED, Fault, Table
from wearout.cmms.vocabulary import YES

T = TypeVar("T")

_TASK: Fault = ("task", "It is a task, which repeats its parent order.")
_DOUBTS = {
    "unreadable_cost": "The cost could not be read and was left out",
    "unreadable_end": "The end could not be read and was left out",
    "unreadable_time": "The time of day could not be read, so the date alone was used",
    "impossible_end": "The end is before the start or after the export, and was left out",
    "start_from_other_column": "There is no failure date, so the start is from the next best column of dates",
    "finished_without_start": "The work was done but has no start, so its finish or else its next best date is used",
    "open_orders": "The status says that the work is not finished, so dates and costs may yet change",
    "repeated_ids": "The order's number occurs earlier with other values, and both rows were kept",
    "identical_rows": "An earlier row has the same values, but with no order number to prove it a copy, both were kept",
}


class OrderBuilder:
    """Reads column by column, which lets each distinct value be parsed once. A row keeps its first fault."""

    def __init__(self, table: Table, choice: Choice, kinds: Kinds, options: Options, detected: Detected) -> None:
        self._table, self._choice, self._kinds, self._options, self._detected = table, choice, kinds, options, detected
        self._caveats: list[Caveat] = []
        self._doubts: dict[str, list[int]] = {code: [] for code in _DOUBTS}
        self._faults = table.faults

    def build(self) -> Reading:
        starts, ends = self._dates()
        costs = self._costs()
        self._skip_shifted()
        self._skip_by("task", lambda cell: _TASK if key_of(text_of(cell)) in YES else None)
        self._skip_by("status", status_rule(self._options.skip_statuses))
        sites, groups = self._names("site"), self._names("group")
        assets = self._noted(with_sites(self._names("asset"), sites))
        self._skip_unnamed(assets, groups)
        self._check_dates(starts, ends)
        self._keep_only("id", "type", "status")
        ids = each_once(read_id, self._cells("id"))
        rows = zip(self._table.numbers, ids, assets, groups, self._kinds_of_rows(), starts, ends, costs, strict=True)
        orders = [
            Order(row, id_, asset, group, kind, start, end, cost) if asset and start else None
            for row, id_, asset, group, kind, start, end, cost in rows
        ]
        for place in self._faults:
            orders[place] = None
        if len(set(ids)) < len(ids):
            self._skip_copies(orders, sites)
        self._check_kinds(compress(self._cells("type"), orders))
        self._doubts["open_orders"] = list(compress(count(), each_once(is_unfinished, self._cells("status"))))
        skipped = [Skipped(self._table.numbers[place], *fault) for place, fault in sorted(self._faults.items())]
        return Reading(list(filter(None, orders)), skipped, self._detected, self._warnings(skipped))

    def _cells(self, role: str) -> list[Cell]:
        column = self._choice.columns.get(role)
        return self._table.columns[column.index] if column else [""] * len(self._table.numbers)

    def _keep_only(self, *roles: str) -> None:
        """Let go of the text of the columns that have been read, which takes as much memory as the orders will."""
        kept = {column.index for role, column in self._choice.columns.items() if role in roles}
        self._table.columns = {index: self._table.columns[index] for index in kept}

    def _noted(self, outcome: tuple[T, list[Caveat]]) -> T:
        self._caveats += outcome[1]
        return outcome[0]

    def _names(self, role: str) -> list[str | None]:
        if role not in self._choice.columns:
            return [None] * len(self._table.numbers)
        return self._noted(unified_names(self._cells(role), role))

    def _dates(self) -> tuple[list[datetime | None], list[datetime | None]]:
        choice, detected = self._choice, self._detected
        used = [
            *(choice.columns[role] for role in ("start", "end") if role in choice.columns),
            *choice.fallbacks.values(),
        ]
        spare = self._spare_starts()
        dates = [self._table.columns[column.index] for column in used]
        detected.day_first = self._day_first([*dates, list(spare.values())])
        reader = DateReader(detected.day_first)
        starts, ends = self._moments("start", reader), self._moments("end", reader)
        self._doubts["unreadable_end"] = self._unreadable("end", ends, date_text)
        self._date_finished_work(starts, ends, {place: reader.read(cell) for place, cell in spare.items()})
        detected.date_formats = sorted(reader.formats)
        if reader.with_offset and reader.without_offset:
            message = (
                "Times with an offset were turned into UTC and those without were not, so they may be hours apart."
            )
            self._caveats.append(Caveat("mixed_offsets", message))
        return starts, ends

    def _spare_starts(self) -> dict[int, Cell]:
        """The next best date of each finished order that has no start."""
        others = [self._table.columns[index] for index in self._choice.alternatives.get("start", [])]
        cells = self._cells("start")
        finished = compress(count(), each_once(is_finished, self._cells("status"))) if others else ()
        return {
            place: next((column[place] for column in others if date_text(column[place])), "")
            for place in finished
            if not date_text(cells[place])
        }

    def _date_finished_work(
        self, starts: list[datetime | None], ends: list[datetime | None], spare: dict[int, datetime | None]
    ) -> None:
        """Skipping work that was done would join two lives into one. A column that the caller named is used alone."""
        if self._options.columns.get("start") is not None:
            return
        columns = (self._choice.columns.get("end"), self._choice.fallbacks.get("end"))
        is_actual = all(column.sense != "planned" for column in columns if column)
        for place, cell in enumerate(self._cells("start")):
            if starts[place] or date_text(cell):
                continue
            if is_actual and ends[place]:
                starts[place], ends[place] = ends[place], None
            else:
                starts[place] = spare.get(place)
            self._doubts["finished_without_start"].append(place)

    def _day_first(self, used: list[list[Cell]]) -> bool | None:
        """If the dates that are read cannot tell, those in the file's other columns of dates may."""
        try:
            return self._noted(settle_day_first(chain(*used), self._options.day_first))
        except Refusal:
            others = [
                self._table.columns[i] for role in ("start", "end") for i in self._choice.alternatives.get(role, [])
            ]
            return self._noted(settle_day_first(chain(*used, *others), None))

    def _moments(self, role: str, reader: DateReader) -> list[datetime | None]:
        if role not in self._choice.columns:
            return [None] * len(self._table.numbers)
        moments = self._dated(self._choice.columns[role], reader)
        if fallback := self._choice.fallbacks.get(role):
            cells = self._cells(role)
            for place, other in enumerate(self._dated(fallback, reader)):
                if other and not moments[place] and not date_text(cells[place]):
                    moments[place] = other
                    if role == "start":
                        self._doubts["start_from_other_column"].append(place)
        return moments

    def _dated(self, column: Column, reader: DateReader) -> list[datetime | None]:
        moments = each_once(reader.read, self._table.columns[column.index])
        if column.time is not None:
            cells = self._table.columns[column.time]
            for place, (day, time) in enumerate(zip(moments, each_once(read_time, cells), strict=True)):
                if day and time is not None and not (day.hour or day.minute or day.second):
                    moments[place] = day + time
                elif day and time is None and value_of(cells[place]):
                    self._doubts["unreadable_time"].append(place)
        return moments

    def _costs(self) -> list[float | None]:
        cells = self._cells("cost")
        mark = self._options.decimal_separator or settle_decimal_mark(dict.fromkeys(cells))
        self._detected.decimal_separator = mark
        costs = each_once(partial(read_amount, point=mark), cells)
        self._doubts["unreadable_cost"] = self._unreadable("cost", costs, value_of)
        return costs

    def _unreadable(self, role: str, values: Iterable[object], written: Callable[[Cell], str]) -> list[int]:
        pairs = enumerate(zip(self._cells(role), values, strict=True))
        return [place for place, (cell, value) in pairs if value is None and cell and written(cell)]

    def _skip_shifted(self) -> None:
        """Rows with a type code where a cost or an end belongs, and irregular rows with a value that is amiss."""
        irregular, types = self._table.irregular, self._cells("type")
        if not (irregular or self._doubts["unreadable_cost"] or self._doubts["unreadable_end"]):
            return
        regular = {cell for place, cell in enumerate(types) if place not in irregular and place not in self._faults}
        codes = {code_key(cell) for cell in regular if value_of(cell)} | set(self._kinds.given)
        for role in ("cost", "end"):
            cells = self._cells(role)
            for place in self._doubts[f"unreadable_{role}"]:
                if place in irregular or code_key(cells[place]) in codes:
                    self._faults.setdefault(place, SHIFTED)
        for place in irregular:
            cell = types[place]
            is_strange = codes and value_of(cell) and code_key(cell) not in codes
            if is_strange and self._kinds.of(cell) in (None, "other"):
                self._faults.setdefault(place, SHIFTED)

    def _skip_by(self, role: str, fault_of: Callable[[Cell], Fault | None]) -> None:
        if role in self._choice.columns:
            for place, fault in enumerate(each_once(fault_of, self._cells(role))):
                if fault:
                    self._faults.setdefault(place, fault)

    def _skip_unnamed(self, assets: list[str | None], groups: list[str | None]) -> None:
        unsound = {name for name in {*assets, *groups} if name and not is_sound(name)}
        for place, (asset, group) in enumerate(zip(assets, groups, strict=True)):
            if asset is None:
                self._faults.setdefault(place, ("no_asset", "It names no asset."))
            elif asset in unsound or group in unsound:
                name = asset if asset in unsound else group or ""
                is_long = len(name) > MAX_NAME_CHARACTERS
                cause = f"is over {MAX_NAME_CHARACTERS} characters long" if is_long else "was rounded by a spreadsheet"
                self._faults.setdefault(place, ("unreadable_name", f"The name {quoted(name)} {cause}."))

    def _check_dates(self, starts: list[datetime | None], ends: list[datetime | None]) -> None:
        # A day's grace by default, since the plant's clock may be in another zone than this one.
        exported = self._options.exported_on or datetime.now() + timedelta(days=1)
        latest = datetime.combine(exported.date(), datetime.max.time())
        cells = self._cells("start")
        for place, (start, end) in enumerate(zip(starts, ends, strict=True)):
            if start is None and date_text(cells[place]):
                self._faults.setdefault(place, ("unreadable_start", f"Its start {quoted(cells[place])} is not a date."))
            elif start is None:
                self._faults.setdefault(place, ("no_start", "It has no start date."))
            elif start > latest:
                self._faults.setdefault(place, ("future", f"It starts in the future, on {start.date()}."))
            elif end and not start <= end <= latest:
                ends[place] = None
                self._doubts["impossible_end"].append(place)

    def _kinds_of_rows(self) -> list[Kind]:
        if "type" not in self._choice.columns:
            return [self._options.default_kind or "other"] * len(self._table.numbers)
        return each_once(lambda cell: self._kinds.of(cell) or "other", self._cells("type"))

    def _skip_copies(self, orders: list[Order | None], sites: list[str | None]) -> None:
        """Copies of a numbered order. Without a number, like rows may be like jobs on one day."""
        ids = Counter(order.id for order in orders if order)
        numbered: set[tuple[str | None, str]] = set()
        first: dict[tuple[object, ...], Order] = {}
        for place, order in enumerate(orders):
            if order is None or ids[order.id] == 1:
                continue
            key = (sites[place], order.id, order.asset, order.group, order.kind, order.start, order.end, order.cost)
            earlier = first.setdefault(key, order)
            if order.id is None:
                if earlier is not order:
                    self._doubts["identical_rows"].append(place)
            elif earlier is not order:
                self._faults[place] = ("duplicate", f"It is a duplicate of row {earlier.row}.")
                orders[place] = None
            elif (sites[place], order.id) in numbered:
                self._doubts["repeated_ids"].append(place)
            else:
                numbered.add((sites[place], order.id))

    def _check_kinds(self, cells: Iterable[Cell]) -> None:
        """Only the codes of rows that are kept need a kind."""
        if column := self._detected.columns["type"]:
            codes = self._kinds.count(cells)
            self._detected.type_codes = codes[:MAX_TYPE_CODES]
            self._caveats += self._kinds.check(codes, column)

    def _warnings(self, skipped: list[Skipped]) -> list[Caveat]:
        caveats = list(self._caveats)
        if counts := Counter(row.code for row in skipped if row.code != "total"):
            causes = listed((f"{rows:,} {code}" for code, rows in counts.most_common()), len(counts))
            message = f"Skipped {counts.total():,} of the {len(self._table.numbers):,} rows: {causes}."
            caveats.append(Caveat("rows_skipped", message))
        for code, places in self._doubts.items():
            if rows := [self._table.numbers[place] for place in sorted(set(places)) if place not in self._faults]:
                where = f"row{'s' if len(rows) > 1 else ''} {listed(map(str, rows), 10)}"
                caveats.append(Caveat(code, f"{_DOUBTS[code]}: {where}."))
        return caveats

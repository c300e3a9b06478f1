"""Which column holds what: told from the headers, and checked against the values."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from wearout.analysis.outcomes import Refusal
from wearout.cmms.amounts import read_amount
from wearout.cmms.cells import Cell, choices, quoted, text_of, value_of
from wearout.cmms.dates import date_text, is_date, read_time
from wearout.cmms.headers import Header, header_key
from wearout.cmms.kinds import code_key
from wearout.cmms.limits import MAX_CANDIDATE_COLUMNS
from wearout.cmms.records import Options
from wearout.cmms.table import Table
from wearout.cmms.vocabulary import HEADERS, TIMES_OF_DAY, Sense, Standing

ROLES = ("id", "asset", "group", "type", "start", "start_time", "end", "end_time", "cost", "status", "site", "task")
_SAMPLE = 200
_LEAST_SHARE = 0.25  # Of a column's distinct values that must suit its role. The rest are faults of single rows.
_MEANINGS = {"asset": "the asset", "start": "the date", "type": "the type of work"}


@dataclass(frozen=True)
class Column:
    """A chosen column. One of dates may have its times of day in another."""

    index: int
    sense: Sense | None = None
    time: int | None = None


@dataclass
class Choice:
    """The columns by role, and what is left unsettled.

    `fallbacks` hold the dates of rows that have none in a column of failure dates, as preventive orders do not.
    """

    columns: dict[str, Column] = field(default_factory=dict)
    fallbacks: dict[str, Column] = field(default_factory=dict)
    alternatives: dict[str, list[int]] = field(default_factory=dict)
    starts_at_finish: bool = False
    refusals: list[Refusal] = field(default_factory=list)


def candidate_columns(header: Header, options: Options) -> set[int]:
    """Every column that might be chosen, and so must be read."""
    known = TIMES_OF_DAY.union(*(rank.names | rank.times for ranks in HEADERS.values() for rank in ranks))
    keys = [header_key(text) for text in header.texts]
    wanted = {index for index, key in enumerate(keys) if key in known}
    for given in options.columns.values():
        wanted.update(_given_columns(header, given))
    times = {name for index in wanted for name in _time_names(keys[index])}
    wanted.update(index for index, key in enumerate(keys) if key in times)
    if len(wanted) > MAX_CANDIDATE_COLUMNS:
        message = (
            f"More than the limit of {MAX_CANDIDATE_COLUMNS} columns have headers that might be read. Export fewer."
        )
        raise Refusal("file", message)
    return wanted


def _given_columns(header: Header, given: str | int) -> list[int]:
    if isinstance(given, str):
        return header.named(given)
    return [given - 1] if 1 <= given <= len(header.names) else []


def _time_names(key: str) -> set[str]:
    stem = key.removesuffix("date").removesuffix("datum")
    return {stem + suffix for suffix in ("time", "zeit", "uhrzeit")} | {key + "time", key + "t"} if key else set()


class Chooser:
    """Chooses every column that it can before it gives up on any, so that a refusal can show them."""

    def __init__(self, header: Header, table: Table, options: Options) -> None:
        self._header, self._table, self._options = header, table, options
        self._names = header.names
        self._keys = [header_key(text) for text in header.texts]
        self._taken = {
            index
            for role, given in options.columns.items()
            if role != "group"
            for index in _given_columns(header, given)
        }
        self._choice = Choice()

    def choose(self) -> Choice:
        choice = self._choice
        unsettled = set()
        for role in HEADERS:
            try:
                self._choose(role)
            except Refusal as refusal:
                choice.refusals.append(refusal)
                unsettled.add(role)
        if "start" not in unsettled and "start" not in choice.columns and "end" in choice.columns:
            choice.starts_at_finish = True
            choice.columns["start"] = choice.columns.pop("end")
            if "end" in choice.fallbacks:
                choice.fallbacks["start"] = choice.fallbacks.pop("end")
        needed = ["asset", "start"] + ([] if self._options.default_kind else ["type"])
        choice.refusals += [self._missing(role) for role in needed if role not in {*choice.columns, *unsettled}]
        return choice

    def _missing(self, role: str) -> Refusal:
        other_way = ", or give `default_kind` if all the orders are of one kind" if role == "type" else ""
        message = f"No column with values was recognised as {_MEANINGS[role]}. Name one as `columns.{role}`{other_way}."
        return Refusal(f"columns.{role}", f"{message} {self._found()}")

    def _found(self) -> str:
        return f"The headers in row {self._header.row} are {choices(self._names)}."

    def _choose(self, role: str) -> None:
        given = self._options.columns.get(role)
        if given is False:
            return
        if given is not None:
            index = self._named(role, given)
            standing = next((rank for rank in HEADERS[role] if self._keys[index] in rank.names), None)
            self._choice.columns[role] = self._column(role, index, standing)
            return
        ranked = [(rank, fit) for rank in HEADERS[role] if (fit := self._fitting(role, rank))]
        if role == "type":
            ranked = [(rank, fit) for rank, all_ in ranked if (fit := list(filter(self._has_kinds, all_)))] or ranked
        if not ranked:
            return
        (standing, best), *rest = ranked
        self._choice.alternatives[role] = [index for _, fit in ranked for index in fit]
        self._choice.columns[role] = self._column(role, self._only(role, best), standing)
        self._choice.alternatives[role].remove(best[0])
        if standing.sense == "failure" and rest and not all(map(date_text, set(self._table.columns[best[0]]))):
            index = self._only(role, rest[0][1])
            self._choice.fallbacks[role] = Column(index, rest[0][0].sense, self._time_of(role, index, rest[0][0]))

    def _named(self, role: str, given: str | int) -> int:
        found = _given_columns(self._header, given)
        if not found:
            raise Refusal(f"columns.{role}", f"There is no column {quoted(str(given))}. {self._found()}")
        fitting = [index for index in found if self._suits(role, index)]
        if not fitting and (sample := self._sample(role, found[0])):
            raise Refusal(
                f"columns.{role}",
                f"Column {quoted(self._names[found[0]])} has values such as {quoted(sample[0])}, which cannot be "
                f"read as the {role.replace('_', ' ')}. Name another column, or export it in a usual format.",
            )
        return self._only(role, fitting or found)

    def _fitting(self, role: str, standing: Standing) -> list[int]:
        free = [index for index in sorted(self._table.columns) if index not in self._taken]
        named = [index for index in free if self._keys[index] in standing.names and self._suits(role, index)]
        # "Start time" may hold whole dates. A bare number there is a time of day, not a date's serial number.
        return named or [
            index
            for index in free
            if self._keys[index] in standing.times
            and self._share(role, index, lambda cell: is_date(cell) and read_time(cell) is None) > 0.5
        ]

    def _has_kinds(self, index: int) -> bool:
        codes = {code_key(code) for codes in (self._options.kinds or {}).values() for code in codes} - {""}
        return bool(codes) and any(code_key(cell) in codes for cell in set(self._table.columns[index]))

    def _only(self, role: str, indices: list[int]) -> int:
        """The one column, or the first of several that say the same."""
        first, *others = (self._table.columns[index] for index in indices)
        if any(list(map(text_of, other)) != list(map(text_of, first)) for other in others):
            names = " and ".join(quoted(self._names[index]) for index in indices)
            message = f"The columns {names} could each be the {role.replace('_', ' ')}. Name one as `columns.{role}`."
            raise Refusal(f"columns.{role}", message)
        return indices[0]

    def _column(self, role: str, index: int, standing: Standing | None) -> Column:
        time = None
        if role in ("start", "end") and (given := self._options.columns.get(f"{role}_time")) is not False:
            time = self._time_of(role, index, standing) if given is None else self._named(f"{role}_time", given)
        return Column(index, standing.sense if standing else None, time)

    def _time_of(self, role: str, index: int, standing: Standing | None) -> int | None:
        names = _time_names(self._keys[index]) | (standing.names | standing.times if standing else set())
        others = [other for other in sorted(self._table.columns) if other != index and other not in self._taken]
        times = [other for other in others if self._keys[other] in names and self._is_time(other)]
        beside = index + 1
        if beside in times or (beside in others and self._keys[beside] in TIMES_OF_DAY and self._is_time(beside)):
            return beside
        return self._only(f"{role}_time", times) if times else None

    def _is_time(self, index: int) -> bool:
        """Under a bare "Time", 2.50 is more likely the hours worked."""
        is_vague = self._keys[index] in TIMES_OF_DAY
        sample = self._sample("start_time", index)
        return self._suits("start_time", index) and not (is_vague and not any(":" in text_of(cell) for cell in sample))

    def _suits(self, role: str, index: int) -> bool:
        suits: Callable[[Cell], bool] = partial(_suits_role, role)
        return self._share(role, index, suits) >= _LEAST_SHARE

    def _share(self, role: str, index: int, suits: Callable[[Cell], bool]) -> float:
        sample = self._sample(role, index)
        return sum(map(suits, sample)) / len(sample) if sample else 0.0

    def _sample(self, role: str, index: int) -> list[Cell]:
        """Distinct values from all over the column."""
        column = self._table.columns[index]
        has_value = date_text if role in ("start", "end") else value_of
        spread = list(filter(has_value, dict.fromkeys(column[:: max(1, len(column) // _SAMPLE)])))
        return spread if len(spread) > 10 else list(islice(filter(has_value, dict.fromkeys(column)), _SAMPLE))


def _suits_role(role: str, cell: Cell) -> bool:
    if role in ("start", "end"):
        return is_date(cell)
    if role in ("start_time", "end_time"):
        return read_time(cell) is not None
    return role != "cost" or read_amount(cell, None) is not None

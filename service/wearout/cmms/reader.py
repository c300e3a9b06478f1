"""From the bytes of an export to work orders."""

from dataclasses import asdict, replace

from wearout.analysis.outcomes import Caveat, Refusal
from wearout.cmms.cells import Grid, choices, quoted
from wearout.cmms.columns import ROLES, Choice, Chooser, candidate_columns
from wearout.cmms.decoding import decode
from wearout.cmms.headers import find_header
from wearout.cmms.kinds import Kinds
from wearout.cmms.limits import MAX_FILE_BYTES, MAX_TYPE_CODES
from wearout.cmms.markup import is_markup, markup_grids, unwrap_web_archive
from wearout.cmms.orders import OrderBuilder
from wearout.cmms.records import Detected, Options, Reading
from wearout.cmms.table import Table, gather
from wearout.cmms.text_layouts import text_grids
from wearout.cmms.workbooks import is_workbook, workbook_grids


def read_work_orders(content: bytes, options: Options) -> Reading:
    """Read an export. A Refusal names the option that settles it, and its `details` hold what was detected."""
    detected = Detected(columns=dict.fromkeys(ROLES))
    try:
        return _read(content, options, detected)
    except Refusal as refusal:
        raise Refusal(refusal.field, refusal.message, asdict(detected)) from None


def _read(content: bytes, options: Options, detected: Detected) -> Reading:
    table, choice = _table(content, options, detected)
    _report(choice, detected)
    types = choice.columns.get("type")
    kinds = Kinds(options, is_breakdown_flag=types is not None and types.sense == "breakdown")
    if types:  # Counted now, so that any refusal from here on can list them.
        cells = (cell for place, cell in enumerate(table.columns[types.index]) if place not in table.faults)
        detected.type_codes = kinds.count(cells)[:MAX_TYPE_CODES]
    if choice.refusals:
        raise choice.refusals[0]
    reading = OrderBuilder(table, choice, kinds, options, detected).build()
    return replace(
        reading, warnings=_column_caveats(choice, detected) + _encoding_caveats(reading, options) + reading.warnings
    )


def _table(content: bytes, options: Options, detected: Detected) -> tuple[Table, Choice]:
    """The file's text or cells are let go on return, before the orders are built."""
    header = find_header(_grids(content, options, detected), options)
    detected.sheet, detected.separator = header.grid.sheet, header.grid.separator
    detected.header_row, detected.headers = header.row, header.names
    table = gather(header, candidate_columns(header, options), options.max_rows)
    return table, Chooser(header, table, options).choose()


def _grids(content: bytes, options: Options, detected: Detected) -> list[Grid]:
    if len(content) > MAX_FILE_BYTES:
        message = f"The file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB. Export fewer columns or years."
        raise Refusal("file", message)
    if is_workbook(content):
        grids = workbook_grids(content, options, detected)
    else:
        text, detected.encoding = decode(unwrap_web_archive(content), options.encoding)
        if not text or text.isspace():
            raise Refusal("file", "The file is empty. Send the export as the part named `file`.")
        detected.format, grids = markup_grids(text, options.max_rows) if is_markup(text) else text_grids(text, options)
        detected.sheets = [grid.sheet for grid in grids if grid.sheet]
    if options.sheet and detected.sheets:
        grids = [grid for grid in grids if (grid.sheet or "").strip().casefold() == options.sheet.strip().casefold()]
        if not grids:
            sheets = choices(detected.sheets)
            raise Refusal("sheet", f"There is no sheet {quoted(options.sheet)}. Give one of {sheets}.")
    return grids


def _report(choice: Choice, detected: Detected) -> None:
    names = detected.headers
    for role, column in choice.columns.items():
        detected.columns[role] = names[column.index]
        if column.time is not None:
            detected.columns[f"{role}_time"] = names[column.time]
    detected.alternatives = {role: [names[i] for i in others] for role, others in choice.alternatives.items() if others}


def _column_caveats(choice: Choice, detected: Detected) -> list[Caveat]:
    caveats = []
    senses = {role: choice.columns[role].sense for role in ("start", "end") if role in choice.columns}
    start = quoted(detected.columns["start"] or "")
    if choice.starts_at_finish:
        message = f"The file has no start dates, so the finish dates in {start} stand for them and no order has an end."
        caveats.append(Caveat("finish_dates_only", message))
    if planned := [quoted(detected.columns[role] or "") for role, sense in senses.items() if sense == "planned"]:
        message = f"The dates in {' and '.join(planned)} are planned ones. The work may have been done on other days."
        caveats.append(Caveat("planned_dates", message))
    if senses["start"] == "reported":
        message = f"The dates in {start} tell when an order was raised, not when the asset failed or the work began."
        caveats.append(Caveat("reported_dates", message))
    return caveats


def _encoding_caveats(reading: Reading, options: Options) -> list[Caveat]:
    """A guessed code page matters only if a name depends on it."""
    encoding = reading.detected.encoding
    if options.encoding or encoding is None:
        return []
    names = {order.asset for order in reading.orders} | {order.group or "" for order in reading.orders}
    doubtful = [name for name in names if ("\ufffd" in name if encoding.startswith("utf") else not name.isascii())]
    if not doubtful:
        return []
    message = f"The encoding was taken to be {encoding}. If {quoted(min(doubtful))} is misspelt, give `encoding`."
    return [Caveat("encoding_guessed", message)]

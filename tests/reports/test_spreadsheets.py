import csv
import io
import zipfile
from datetime import date, datetime

import pytest

from tests.reports.reading import csv_rows, sheets
from wearout.reports import workbook
from wearout.reports.csv_file import write_csv
from wearout.reports.model import Column, Report, Table, estimated
from wearout.schemas.base import Result

FORMULAS = ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", "  =1", "\uff1d1", '=HYPERLINK("x","y")', "{=1}"]


def table(*values):
    return Table("things", "Things", [{"n": i, "v": v} for i, v in enumerate(values)], [Column("n"), Column("v")])


def book(one):
    result = Result(method="Exact: counted", warnings=[{"code": "few", "message": "=There are few."}])
    return workbook.write_workbook([one], Report(title="Count", decision="Keep them."), result, [])


def column(content, sheet="things"):
    return [row[1] for row in sheets(content)[sheet][1:]]


@pytest.mark.parametrize("separator", [",", ";"])
def test_no_csv_cell_begins_a_formula(separator):
    content = write_csv(table(*FORMULAS, "a;=1", 'a;"=1', "a\n=1", "a,=1")).decode("utf-8-sig")
    cells = [cell.lstrip() for row in csv.reader(io.StringIO(content), delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@\uff1d"))]


def test_csv_keeps_values_whole():
    values = [-1.5, 0.1 + 0.2, 1e-300, None, True, "007", 'P-1, "north"', date(2024, 3, 1)]
    expected = ["-1.5", "0.30000000000000004", "1e-300", "", "true", "007", 'P-1, "north"', "2024-03-01"]
    assert [row["v"] for row in csv_rows(write_csv(table(*values)))] == expected


def test_csv_has_a_byte_order_mark_only_where_excel_needs_one():
    assert write_csv(table("pump")).startswith(b"n,v\r\n")
    assert write_csv(table("泵")) == "\ufeffn,v\r\n0,泵\r\n".encode()


def test_bounds_get_columns():
    rows = [{"cost": {"value": 2, "lower": 1, "upper": None}}, {"cost": None}]
    assert write_csv(Table("t", "", rows, [estimated("cost")])) == b"cost,cost_lower,cost_upper\r\n2,1,\r\n,,\r\n"


def test_text_stays_text_in_a_workbook():
    texts = ["=1+1", "{=1}", "007", "1e5", "mailto:a", "<r><t>a</t></r>", "<r></c></r>", "_x0041_", "泵"]
    content = book(table(*texts))
    assert column(content) == texts
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = b"".join(archive.read(name) for name in archive.namelist() if "worksheets" in name)
    assert b"</f>" not in xml
    assert b"hyperlink" not in xml


def test_a_workbook_keeps_types():
    values = [-1.5, 1e-300, True, date(2024, 3, 1), datetime(2024, 3, 1, 14, 30)]
    assert column(book(table(*values, date(1, 1, 1), None))) == [*values, "0001-01-01", ""]


def test_a_workbook_explains_itself():
    assert sheets(book(table()))["decision"] == [
        ["Count", "Keep them."],
        ["Warning", "=There are few. (few)"],
        ["Exact", "Counted"],
    ]


def test_rows_beyond_the_limit_of_a_sheet_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 2)
    content = book(table(*"abcde"))
    assert [column(content, name) for name in ("things", "things 2", "things 3")] == [["a", "b"], ["c", "d"], ["e"]]

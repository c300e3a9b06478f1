"""Dates and amounts in every spelling."""

from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.calls import codes
from tests.exports import read, refusal, separated, skips, values, xlsx


def dated(*starts):
    return separated([["asset", "type", "start"], *(["A", "CM", start] for start in starts)])


def costed(*costs):
    return separated([["asset", "type", "start", "cost"], *(["A", "CM", "2024-01-01", cost] for cost in costs)])


@pytest.mark.parametrize(
    "spelling",
    [
        "2024-01-31T14:30:00",
        "2024-01-31 14:30:00.000",
        "2024-01-31T14:30:00Z",
        "2024-01-31T20:00:00+05:30",
        "2024-01-31 09:30:00 -0500",
        "2024-02-01T00:30+10",
        "2024-01-31-14.30.00.000000",
        "2024/1/31 14:30",
        "31.01.2024 14:30:00",
        "31. 1. 2024 14:30",
        "31/01/2024, 14:30",
        "1/31/24 2:30 PM",
        "31-JAN-24 02.30.00 pm",
        "31. Januar 2024 14:30 Uhr",
        "Wednesday, January 31, 2024 2:30 PM",
        "20240131143000",
        "45322.6041666667",  # 45322 days after 30 December 1899, and 14.5 / 24.
    ],
)
def test_spellings_of_a_moment(spelling):
    assert values(read(dated(spelling)), "start") == ["2024-01-31T14:30:00"]


@given(
    st.lists(st.datetimes(datetime(1970, 1, 1), datetime(2024, 1, 1)), max_size=8),
    st.sampled_from(["%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%d.%m.%y %H:%M:%S", "%d %b %Y %H:%M:%S"]),
)
def test_written_moments_come_back(moments, spelling):
    moments = [moment.replace(microsecond=0) for moment in [*moments, datetime(2020, 1, 31)]]
    result = read(dated(*(moment.strftime(spelling) for moment in moments)))
    assert values(result, "start") == [moment.isoformat() for moment in moments]


@pytest.mark.parametrize("dates", [["4/6/16 14:00"], ["13/01/2024", "01/14/2024"], ["24-01-15", "23-12-02"]])
def test_an_order_that_the_values_cannot_settle_is_asked_for(dates):
    assert refusal(dated(*dates)).field == "day_first"


@pytest.mark.parametrize(("day_first", "start"), [(True, "2016-06-04T14:00:00"), (False, "2016-04-06T14:00:00")])
def test_day_first_settles_it(day_first, start):
    assert values(read(dated("4/6/16 14:00"), day_first=day_first), "start") == [start]


def test_the_order_is_settled_once_for_all_columns():
    result = read("asset,type,start,end\nA,CM,4/6/2016,4/13/2016")
    assert (values(result, "start"), result["detected"]["day_first"]) == (["2016-04-06T00:00:00"], False)


def test_an_impossible_date_proves_no_order():
    assert refusal(dated("04/06/2016", "31/02/2016")).field == "day_first"


def test_points_mean_the_day_first():
    assert values(read(dated("04.06.2016")), "start") == ["2016-06-04T00:00:00"]


def test_a_contradicted_order_is_reported():
    result = read(dated("4/6/2016", "4/13/2016"), day_first=True)
    assert skips(result) == [(3, "unreadable_start")]
    assert "day_first_contradicted" in codes(result)


def test_dates_that_a_spreadsheet_half_converted_are_reported():
    rows = [["asset", "type", "start"], ["A", "CM", datetime(2024, 3, 1)], ["A", "CM", "14/01/2024"]]
    assert "dates_half_converted" in codes(read(xlsx({"A": rows})))


def test_offsets_on_only_some_times_are_reported():
    assert "mixed_offsets" in codes(read(dated("2024-01-01T10:00+02:00", "2024-01-02T10:00")))


@pytest.mark.parametrize(
    ("time", "start"),
    [
        ("14:30:00", "01-31T14:30"),
        ("143000", "01-31T14:30"),
        ("43000", "01-31T04:30"),
        ("12:05 AM", "01-31T00:05"),
        ("0.75", "01-31T18:00"),
        ("24:00:00", "02-01T00:00"),
        ("000000", "01-31T00:00"),
    ],
)
def test_a_time_in_its_own_column(time, start):
    assert values(read(f"EQUNR,AUART,AUSVN,AUZTV\nA,CM,20240131,{time}"), "start") == [f"2024-{start}:00"]


def test_rows_without_a_usable_start():
    result = read(dated("2024-01-01", "", "NA", "00000000", "00.00.0000", "31.12.9999", "2024-02-30", "2999-01-01"))
    assert [code for _, code in skips(result)] == ["no_start"] * 5 + ["unreadable_start", "future"]
    assert skips(read(dated("2024-01-01 23:59", "2024-01-02"), exported_on="2024-01-01")) == [(3, "future")]


@pytest.mark.parametrize(
    ("spelling", "amount"),
    [
        ("1.234,56", 1234.56),
        ("1,234.56", 1234.56),
        ("1\xa0234,56 €", 1234.56),
        ("CHF 1'234.56", 1234.56),
        ("1.234,56-", -1234.56),
        ("($1,234.56)", -1234.56),
        ("\u22121234.56", -1234.56),
        ("1.234.567", 1234567),
        ("12,34,567.00", 1234567),
        ("1.2E+3", 1200),
        ("0,125", 0.125),
        ("120,-", 120),
        ("0", 0),
        ("NA", None),
        ("00000000", None),
    ],
)
def test_spellings_of_an_amount(spelling, amount):
    assert values(read(costed(spelling)), "cost") == [amount]


@given(st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=6), st.sampled_from([",.", ".,", " ,"]))
def test_written_amounts_come_back(cents, marks):
    written = [f"{each / 100:,.2f}".translate(str.maketrans(",.", marks)) for each in cents]
    assert values(read(costed(*written)), "cost") == [each / 100 for each in cents]


def test_a_mark_before_three_digits_is_settled_by_other_costs_or_asked_for():
    assert values(read(costed("1.234", "5,50")), "cost") == [1234, 5.5]
    assert values(read(costed("1.234", "5.50")), "cost") == [1.234, 5.5]
    assert refusal(costed("1.234", "5")).field == "decimal_separator"
    assert refusal(costed("1.234", "5.50", "6,50")).field == "decimal_separator"
    assert values(read(costed("1.234"), decimal_separator=","), "cost") == [1234]


@pytest.mark.parametrize("spelling", ["about 5", "5k", "inf", "1e999", "#DIV/0!", "1.2.3", "12 5", "1_000"])
def test_an_unreadable_cost_does_not_lose_the_failure(spelling):
    result = read(costed("10", spelling))
    assert values(result, "cost") == [10, None]
    assert "unreadable_cost" in codes(result)

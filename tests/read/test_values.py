from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from ratestudy.errors import BadValue
from ratestudy.read import values


@pytest.mark.parametrize(
    ("parse", "cells", "value"),
    [
        (values.number, ["1234.5", " $1,234.50 ", "+1234.5", "1.2345e3", "$\u00a01,234.5", 1234.5], Decimal("1234.5")),
        (values.number, ["-1234", "(1,234)", "$(1,234)", "($1,234)", "−1,234", "-$1,234", "$-1234", "1234-"], -1234),
        (values.number, [" $ -   ", "-", "–", "0.00", "(0)"], 0),
        (values.number, ["010"], 10),
        (values.share, ["58.2%", "58.2 %", "0.582", ".582", 0.582], Decimal("0.582")),
        (values.year, ["2021", "FY2021", "FY 21", "fy 2021", "WY2021", 2021.0], 2021),
        (
            values.month,
            ["2020-10", "Oct-20", "October 2020", "10/1/2020", "2020-10-31 24:00", date(2020, 10, 5)],
            "2020-10",
        ),
        (
            values.day,
            ["2020-10-01", "10/1/2020", "10/01/20", "1-Oct-20", 44105.0, date(2020, 10, 1)],
            date(2020, 10, 1),
        ),
        (
            values.moment,
            ["2020-10-02", "10/1/2020 24:00", "10/2/2020 12:00 AM", datetime(2020, 10, 1, 23, 59, 59, 999_000)],
            datetime(2020, 10, 2),
        ),
        (
            values.moment,
            ["2020-10-01T13:00:00-07:00", "2020-10-01T20:00Z", "10/1/2020 1:00 PM PDT", "2020-10-02 01:30+0530"],
            datetime(2020, 10, 1, 20, tzinfo=UTC),
        ),
        (values.hour_ending, ["24", "24:00", "HE 24", 24.0, date(1900, 1, 1)], 24),
        (values.flag, ["no", "FALSE", False, 0.0], False),
    ],
)
def test_every_spelling_reads_as_the_same_value(parse, cells, value):
    assert [parse(cell) for cell in cells] == [value] * len(cells)


@pytest.mark.parametrize(
    ("parse", "cells", "cause"),
    [
        (values.number, ["1.234,5", "12,5", "0,582", "1.234.567"], "decimal comma"),
        (values.number, ["nan", "inf", "82O8", "--5", "(-5)", "1_000", "1 2", True, date(2020, 1, 1)], "not a number"),
        (values.number, ["1e999", "1e-999"], "beyond any real figure"),
        (values.number, ["5%"], "percentage"),
        (values.number, ["#REF!", "#DIV/0!"], "spreadsheet error"),
        (values.number, ["", " ", None], "blank"),
        (values.share, ["58.2"], "ambiguous"),
        (values.share, ["101%", "-1%"], "between 0% and 100%"),
        (values.year, ["21", "2021.5", "20211"], "not a year"),
        (values.year, ["FY 75"], "1975 or 2075"),
        (values.day, ["13/1/2020", "2021-02-30", "1.10.2020"], "not a date"),
        (values.moment, ["2020-10-01 24:30", "2020-10-01 13:00 PM"], "not a date or time"),
        (values.zone, ["Pacific", "../etc/passwd", "localtime"], "not a time zone"),
        (values.text, ["a\x1b[2Jb"], "control character"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cause(parse, cells, cause):
    for cell in cells:
        with pytest.raises(BadValue, match=cause):
            parse(cell)

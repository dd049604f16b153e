"""Hourly data and traces as meters, markets and Reclamation write them."""

from datetime import date, datetime, time, timedelta

import pytest
from support import workbook
from test_drought import FINANCES, LEVELS, MONTHS, rdf
from test_imbalance import zipped

import ratestudy
from ratestudy.read.series import columns

DAY, SPRING, AUTUMN = "2022-07-08", "2022-03-13", "2022-11-06"  # under the EIM of 2021: each MWh at the price


@pytest.fixture
def settle(write):
    """Gives the hours settled, the MWh over the schedule, the dollars, and the kinds of doubt. The price is $10."""

    def settle(meter=None, prices=None, files=None, customer=None, section=None, **options):
        day = next((each for each in (SPRING, AUTUMN) if each in str(meter)), DAY)
        meter = meter or "interval_start,scheduled_mw,metered_mw\n" + f"{DAY} 12:00,5,6\n{DAY} 13:00,5,7\n"
        inputs = {
            "time_zone": "America/Los_Angeles",
            "cost_usd_mwh": 1,
            "customers": [{"customer": "A", "kind": "load", "bandwidth_mw": 0} | (customer or {})],
            "meter": {"file": "m"} | (options if prices is None else {}),
            "prices": {"file": "p"} | (options if prices is not None else {}),
        }
        study = ratestudy.load(
            write(
                {"m": meter, "p": prices or f"date,price_usd_mwh\n{day},10\n"} | (files or {}),
                imbalance=inputs | (section or {}),
            )
        )
        month = study.results()["imbalance"]["customers"]["A"][day[:7]]
        return (
            month["hours"],
            month["deviation_mwh"],
            month["total_usd"],
            [d.name.partition("/")[0] for d in study.doubts()],
        )

    return settle


def lines(head, *rows):
    return "\n".join((head, *rows)) + "\n"


def across(head, *rows):
    return lines(head + "".join(f",HE{hour}" for hour in range(1, 26)), *rows)


@pytest.mark.parametrize(
    "meter",
    [
        lines("Date,Start time,Schedule,Actual", "7/8/2022,12:00 PM,5,6", "7/8/2022,1:00 PM,5,7"),
        lines("Date,Start,End,Schedule,Actual", "7/8/2022,12:00,12:59,5,6", ",13:00,13:59,5,7"),
        lines("Date,HE,Scheduled kW,Metered kW", "7/8/2022,1300,5000,6000", "7/8/2022,1400,5000,7000"),
        lines("Date,Hour beginning,Schedule,Meter", "7/8/2022,12,5,6", "7/8/2022,13,5,7", "Total,,10,13"),
        lines("Interval end,Schedule,Meter", f"{DAY} 12:59:59,5,6", f"{DAY} 13:59:59,5,7"),
        lines("Timestamp,Schedule,Meter", f"{DAY} 12:59,5,6", f"{DAY} 13:59,5,7"),
        lines(
            "Timestamp (Hour Ending),Demand Forecast (MWh),Demand (MWh)",
            "7/8/2022 1 p.m. PDT,5,6",
            "7/8/2022 2 p.m. PDT,5,7",
        ),
        lines(
            "Local time at end of hour,UTC time at end of hour,Forecast,Demand",
            f"{DAY} 13:00,{DAY} 20:00,5,6",
            f"{DAY} 14:00,{DAY} 21:00,5,7",
        ),
        lines("Start (UTC),Schedule,Meter", f"{DAY}T19,5,6", f"{DAY}T20,5,7"),
        lines("Start (PST),Schedule,Meter", f"{DAY} 11:00,5,6", f"{DAY} 12:00,5,7"),
        lines("All times are Mountain time\nStart,Schedule,Meter", f"{DAY} 13:00,5,6", f"{DAY} 14:00,5,7"),
        lines("Start,Zone,Schedule,Meter", f"{DAY} 19:00,UTC,5,6", f"{DAY} 13:00,PDT,5,7"),
        lines("Account name,Start,Schedule,Meter", f"A CITY,{DAY} 12:00,5,6", f"A CITY,{DAY} 13:00,5 MW,7000 kW"),
        lines(
            "Start,Schedule,Meter,UOM",
            *(f"{DAY} {12 + n // 2}:{n % 2 * 3}0,2500,{3000 + n // 2 * 500},kWh" for n in range(4)),
        ),
        lines(
            "UOM,kWh\nEnd,Schedule,Usage",
            *(f"{DAY} {12 + n // 4}:{n % 4 * 15 + 14},1250,{1500 + n // 4 * 250}" for n in range(8)),
        ),
        workbook(
            M=[
                ["Date", "Start time", "Schedule", "Meter"],
                [date(2022, 7, 8), "12:00", 5, 6],
                [date(2022, 7, 8), "13:00", 5, 7],
            ]
        ),
        lines("Time zone: America/Denver\nStart,Schedule,Meter", f"{DAY} 13:00,5,6", f"{DAY} 14:00,5,7"),
        lines("Start,UTC offset,Schedule,Meter", f"{DAY} 11:00,-08:00,5,6", f"{DAY} 13:00,-7,5,7"),
        lines("Meter ID,Start,Schedule (MW),Usage,Units", f"77,{DAY} 12:00,5,6000,kWh", f"77,{DAY} 13:00,5,7000,kWh"),
    ],
    ids=range(19),
)
def test_two_hours_are_the_same_however_a_meter_writes_them(settle, meter):
    prices = lines("interval_start,price_usd_mwh", f"{DAY} 12:00,10", f"{DAY} 13:00,100")
    assert settle(meter, prices) == (2, 3, 210, [])


@pytest.mark.parametrize(
    ("meter", "doubt"),
    [
        (lines("Time,Schedule,Meter", f"{DAY} 12:00,5,6"), "start-or-end"),
        (lines("Date,Hour,Schedule,Meter", f"{DAY},12,5,6"), "start-or-end"),
        (lines("Start,Schedule,Usage", f"{DAY} 12:00,5,6", f"{DAY} 12:30,5,6"), "unit"),
        (lines("interval_start,scheduled_mw,metered_mw", f"{DAY} 12:00,-5,-4"), "negative-load"),
        (lines("Start,Hourly schedule (MWh),Meter (MWh)", f"{DAY} 12:00,2.5,3", f"{DAY} 12:30,2.5,3"), "unit"),
        (lines("Start,Schedule,Meter,Quality", f"{DAY} 12:00,5,6,Missing"), "unread-column"),
    ],
)
def test_what_a_meter_leaves_open_is_a_doubt(settle, meter, doubt):
    assert settle(meter) == (1, 1, 10, [doubt])


@pytest.mark.parametrize(
    ("day", "cells", "hours"),
    [(DAY, ["{}"] * 24 + [""], 24), (SPRING, ["{}"] * 2 + [""] + ["{}"] * 21 + [""], 23), (AUTUMN, ["{}"] * 25, 25)],
)
def test_hours_may_run_across_the_page(settle, day, cells, hours):
    rows = (
        f"{day},{kind}," + ",".join(cells).replace("{}", mw)
        for kind, mw in (("Schedule (MW)", "5"), ("Metered (kWh)", "6000"))
    )
    assert settle(across("Date,Type", *rows), hour_25="last") == (hours, hours, 10 * hours, [])


@pytest.mark.parametrize(
    ("heading", "stamps"),
    [
        ("interval_start", ["01:00", "02:00", "03:00"]),
        ("interval_end", ["02:00", "03:00", "04:00"]),
        ("interval_end", ["01:59", "02:59", "03:59"]),
    ],
)
def test_an_empty_row_for_the_missing_spring_hour_is_left_out(settle, heading, stamps):
    rows = (f"{SPRING} {stamp},{figures}" for stamp, figures in zip(stamps, ("5,6", ",", "5,7"), strict=True))
    assert settle(lines(f"{heading},scheduled_mw,metered_mw", *rows)) == (2, 3, 30, [])


@pytest.mark.parametrize(
    ("head", "stamps"),
    [
        ("interval_end", [" 01:00", " 01:00", " 02:00", " 03:00"]),
        ("interval_end", [" 01:00", " 02:00", " 02:00", " 03:00"]),
        ("interval_end", [" 00:59", " 01:59", " 01:59", " 02:59"]),
        ("date,hour_ending", [",1", ",2", ",2", ",3"]),
        ("date,hour_ending", [",1", ",2", ",2*", ",3"]),
    ],
)
def test_the_repeated_autumn_hour_is_told_in_any_convention(settle, head, stamps):
    meter = lines(
        f"{head},scheduled_mw,metered_mw", *(f"{AUTUMN}{stamp},0,{at + 1}" for at, stamp in enumerate(stamps))
    )
    prices = lines("interval_start,price_usd_mwh", *(f"{AUTUMN}T{7 + at:02}:00Z,{10**at}" for at in range(4)))
    assert settle(meter, prices) == (4, 10, 4321, [])


def every(minutes, first, last):
    start = datetime.combine(date(2022, 7, 8), time(first))
    return [f"{start + timedelta(minutes=at):%Y-%m-%d %H:%M},5,6" for at in range(0, (last - first) * 60, minutes)]


@pytest.mark.parametrize(
    ("rows", "hours", "doubts"),
    [
        (every(60, 0, 2) + every(15, 2, 4), 4, []),
        (every(5, 0, 2) + every(30, 2, 4), 4, []),
        (every(15, 0, 1) + every(60, 1, 2) + every(15, 2, 4), 3, []),  # one hour lacks three readings
        (every(15, 0, 1) + every(60, 1, 3) + every(15, 3, 4), 2, []),
        (every(15, 0, 1) + every(60, 1, 5) + every(15, 5, 6), 6, ["interval"]),
    ],
)
def test_a_run_of_evenly_spaced_stamps_sets_the_interval(settle, rows, hours, doubts):
    meter = lines("interval_start,scheduled_mw,metered_mw", *rows)
    assert settle(meter, section={"gaps": "skip"}) == (hours, hours, 10 * hours, doubts)


@pytest.mark.parametrize("schedule", [-7000, 7000])
def test_an_impossible_schedule_is_a_gap(settle, schedule):
    meter = lines("interval_start,scheduled_mw,metered_mw", f"{DAY} 12:00,5,6", f"{DAY} 13:00,{schedule},7")
    assert settle(meter, customer={"max_mw": 200}, section={"gaps": "skip"}) == (1, 1, 10, [])


def oasis(kind, price, hours=(19, 20), item="LMP_PRC"):
    head = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,NODE,LMP_TYPE,XML_DATA_ITEM,MW"
    return lines(head, *(f"{DAY} {hour}:00,{DAY} {hour + 1}:00,N,{kind},{item},{price}" for hour in hours))


COMPONENTS = oasis("MCC", 7, item="LMP_CONG_PRC")


@pytest.mark.parametrize(
    "options", [{}, {"columns": {"price_usd_mwh": "MW", "interval_start": "INTERVALSTARTTIME_GMT"}}]
)
def test_only_the_whole_price_is_taken_whether_or_not_columns_are_mapped(settle, options):
    assert settle(prices=oasis("LMP", 10) + COMPONENTS.partition("\n")[2], **options) == (2, 3, 30, [])


def test_a_folder_of_downloads_is_read_and_kept_with_a_run(write, tmp_path):
    (downloads := tmp_path / "downloads").mkdir()
    parts = {"a": oasis("LMP", 10, (19,)), "b": oasis("LMP", 10), "c": COMPONENTS, "d": "Downloaded on Monday\n"}
    for name, text in parts.items():
        (downloads / f"{name}.zip").write_bytes(zipped("x.csv", text))
    meter = [{"interval_start": f"{DAY} {hour}:00", "scheduled_mw": 5, "metered_mw": 6} for hour in (12, 13)]
    customers = [{"customer": "A", "kind": "load", "bandwidth_mw": 0}]
    section = {"time_zone": "America/Los_Angeles", "cost_usd_mwh": 1, "customers": customers, "meter": meter}
    study = ratestudy.load(write(imbalance=section | {"prices": "../downloads"}))
    assert study.value("imbalance.total_usd") == 20
    for name, data in study.files.copy().items():
        (copy := tmp_path / "away/from/here" / name).parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(data)
    assert ratestudy.load(tmp_path / "away/from/here").value("imbalance.total_usd") == 20


@pytest.mark.parametrize("options", [{}, {"columns": {"price_usd_mwh": "MW"}}])
@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (COMPONENTS, "only the price components MCC"),
        (
            oasis("", 2400, item="SYS_FCST_DA_MW").replace("LMP_TYPE", "LABEL"),
            "SYS_FCST_DA_MW, which is no energy price",
        ),
        (lines("interval_start,MW", f"{DAY} 12:00,2400"), "nothing to show that they are prices"),
    ],
)
def test_a_report_that_holds_no_prices_is_refused(settle, prices, message, options):
    with pytest.raises(ratestudy.InputError, match=message):
        settle(prices=prices, **options)


@pytest.mark.parametrize(
    ("heading", "price", "dollars", "doubts"),
    [("Price ($/kWh)", 0.01, 30, []), ("LMP (cents/kWh)", 1, 30, []), ("Price", 0.01, 0.03, ["unit"])],
)
def test_a_daily_price_covers_its_day_in_its_own_unit(settle, heading, price, dollars, doubts):
    assert settle(prices=lines(f"Delivery day,{heading}", f"7/7/2022,{price}", f"7/8/2022,{price}")) == (
        2,
        3,
        dollars,
        doubts,
    )


def test_unreserved_use_reads_times_and_energy_in_the_same_ways(calc):
    rows = (f"A,7/8/2022,{stamp},0,500" for stamp in ("11:29 PM", "11:59 PM"))
    rates = {"usd_kw_day": 1, "usd_kw_week": 5, "usd_kw_month": 20}
    use = {"schedule": "SP-UU2", "time_zone": "Asia/Tokyo", "rates": rates, "hours": "h"}
    found = calc({"h": lines("Customer,Date,End time (UTC),Reserved (MW),Used (kWh)", *rows)}, unreserved_use=use)
    assert found["unreserved_use"]["A"]["2022-07"]["penalty_usd"] == 2000


# Traces


@pytest.fixture
def traces(write):
    def traces(data, key="energy", section=None, **options):
        drought = {key: {"file": "t"} | options} | (section or {})
        study = ratestudy.load(write({"t": data}, crc=FINANCES, drought=drought))
        return getattr(study.book.sections["drought"], key), " ".join(study.notices())

    return traces


def test_single_forecasts_and_blank_traces_are_no_futures(traces):
    rows = [
        ["", "Energy"],
        ["", "Max", "10th percentile", "24MS Most", 1991, 1992, 1993],
        ["", *(f"Trace{n}" for n in range(1, 7))],
    ]
    data = workbook(Energy=[*rows, *([month, "", 1, 2, 300, "", 450] for month in MONTHS)])
    found, notices = traces(data, series="Energy", unit="GWh")
    assert (found.names, found.values[:, 0].tolist()) == (["Trace4", "Trace6"], [300, 450])
    assert (
        "Trace1 (Max), Trace2 (10th percentile), Trace3 (24MS Most)" in notices
        and "wholly blank, and are left out: Trace5" in notices
    )
    for skip in ("Trace4", 4, 1991):
        assert traces(data, section={"skip_traces": [skip]}, series="Energy", unit="GWh")[0].names == ["Trace6"]
    with pytest.raises(ratestudy.InputError, match="has no trace Trace9"):
        traces(data, series="Energy", unit="GWh", skip_traces=["Trace9"])


def test_an_rdfs_traces_keep_their_own_numbers(traces):
    text = rdf()
    for number in (7, 8, 9):
        text = text.replace("time_step_unit:month\nunit_q", f"time_step_unit:month\ntrace:{number}\nunit_q", 1)
    found, _ = traces(text, series="Upper.Energy", skip_traces=[8])
    assert (found.names, found.values[:, 0].tolist()) == (["7", "9"], [150, 225])


@pytest.mark.parametrize(
    "data",
    [
        lines(
            "Run Number,Trace Number,Object.Slot,Timestep,Slot Value,Unit",
            *(f"1,{t},Dam.Energy,{m:%m}-28-{m:%Y} 23:59:00,{v}000,MWH" for t, v in enumerate(LEVELS) for m in MONTHS),
        ),
        lines(
            "Trace,Object Name,Slot Name,Timestep,Slot Value (GWh)",
            *(f"{t},Dam,Energy,{m},{v}" for t, v in enumerate(LEVELS) for m in MONTHS),
        ),
        lines("Energy in GWh\nMonth,Trace 1,Trace 2,Trace 3,Average", *(f"{m:%b-%y},300,400,450,383" for m in MONTHS)),
    ],
    ids=["RiverWare", "object and slot", "across"],
)
def test_riverwares_tables_and_one_with_traces_across_are_read(traces, data):
    assert traces(data, series="Dam.Energy")[0].values[:, 0].tolist() == pytest.approx(LEVELS)


def test_a_history_in_cfs_is_one_trace_of_volumes_by_the_days_of_each_month(traces):
    rows = [
        "01-Sep-2020, , ,",
        *(f"{month:%d-%b-%Y},1,43560, ," for month in MONTHS),
        "01-Jan-2023,1, ,",
        "",
        "*,Includes bypass.",
    ]
    found, _ = traces(lines("Date,Inflow** (cfs),Total Release* (cfs),", *rows), "release", series="Total Release")
    assert (found.names, found.first, found.values[0, :2].tolist()) == (
        ["1"],
        "2020-10",
        pytest.approx([31 * 0.0864, 30 * 0.0864]),
    )
    assert found.water_years.whole[2021].tolist() == pytest.approx([365 * 0.0864])


@pytest.mark.parametrize(
    "prices",
    [
        lines("Trade date,Delivery date,Price (c/kWh)", "7/7/2022,7/8/2022,1", "7/8/2022,7/9/2022,9"),
        lines("Date," + ",".join(f"{hour % 24}:00" for hour in range(1, 25)), DAY + ",0" * 12 + ",10,10" + ",0" * 10),
    ],
)
def test_a_price_is_for_the_hour_of_delivery(settle, prices):
    assert settle(prices=prices) == (2, 3, 30, [])


def test_a_column_of_values_is_no_price_unless_the_file_shows_it(settle):
    with pytest.raises(ratestudy.InputError, match="no column is headed price_usd_mwh"):
        settle(prices=lines("Interval start,Item,Value", f"{DAY} 12:00,System load,22500"))


def test_a_file_that_is_parsed_in_pieces_gives_the_same_hours_and_row_numbers(write, monkeypatch):
    def study(odd):
        rows = [
            f"{name},2025-01-{day:02}T{hour:02}:00:00-08:00,10,"
            + f"{odd if (name, day, hour) == ('B', 2, 5) else 10 + hour},"
            + "yes" * ((name, day) == ("C", 3))
            for name in "BAC"
            for day in (1, 2, 3)
            for hour in range(24)
        ]
        meter = "customer,interval_start,scheduled_mw,metered_mw,reliability\n" + "\n".join(rows) + "\n\n"
        customers = [{"customer": name, "kind": "load", "bandwidth_mw": 3} for name in "ABC"]
        prices = [{"date": f"2025-01-0{day}", "price_usd_mwh": 40} for day in (1, 2, 3)]
        section = {"time_zone": "America/Los_Angeles", "cost_usd_mwh": 30, "gaps": "skip", "customers": customers}
        return ratestudy.load(write({"m.csv": meter}, imbalance=section | {"meter": "m.csv", "prices": prices}))

    whole = study("MISSING").results()
    monkeypatch.setattr(columns, "PIECE_BYTES", 700)
    assert study("MISSING").results() == whole
    assert whole["imbalance"]["customers"]["B"]["2025-01"]["deviation_mwh"] == 3 * sum(range(24)) - 5
    with pytest.raises(ratestudy.InputError, match="row 31"):
        study("ten")

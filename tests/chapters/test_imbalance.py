import csv
import io
import zipfile
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ratestudy
from ratestudy.chapters.imbalance import hours as timelines
from ratestudy.publish import csv_files

PACIFIC, HOUR = ZoneInfo("America/Los_Angeles"), timedelta(hours=1)
FILES = {"meter": "meter.csv", "prices": "prices.csv"}


def section(kind="load", **more):
    customers = [{"customer": "A", "kind": kind, "bandwidth_mw": 8}]
    return {"time_zone": "America/Los_Angeles", "cost_usd_mwh": 30, "customers": customers} | more


def one_hour(day, short=12, kind="load", price=20, meter=None, **more):
    time = {"date": day, "hour_ending": 1}
    reading = {"scheduled_mw": 90, "metered_mw": 90 + (short if kind == "load" else -short)} | (meter or {})
    return section(kind, meter=[time | reading], prices=[time | {"price_usd_mwh": price}]) | more


@pytest.fixture
def month(calc):
    def month(inputs, files=None):
        (found,) = calc(files, imbalance=inputs)["imbalance"]["customers"]["A"].values()
        return found

    return month


def hours_of(day):
    start, end = (datetime(*d.timetuple()[:3], tzinfo=PACIFIC).astimezone(UTC) for d in (day, day + timedelta(1)))
    return [start + at * HOUR for at in range((end - start) // HOUR)]


def table(rows):
    text = io.StringIO()
    csv.writer(text).writerows([rows[0], *(row.values() for row in rows)])
    return text.getvalue()


def test_cv_eid3_example(month):
    found = month(one_hour("2010-10-01", price=21.84, cost_usd_mwh=18.27))
    assert (found["under_mwh"], found["total_usd"], found["energy_account_mwh"]) == (4, 131.04, 8)


# 12 MWh short with a band of 8, at a market price of 20 and a cost of 32.
@pytest.mark.parametrize(
    ("day", "suspended", "kind", "schedule", "charge"),
    [
        ("2011-09-30", False, "intermittent", "CV-EID3", 4 * 32),
        ("2011-10-01", False, "load", "CV-EID4", 4 * 48),
        ("2011-10-01", False, "generator", "CV-GID1", 4 * 48),
        ("2021-03-24", False, "intermittent", "CV-GID1", 4 * 32),
        ("2021-03-31", True, "load", "CV-EID4", 4 * 48),
        ("2021-03-25", False, "load", "CV-EIM4S", 12 * 20),
        ("2024-09-30", False, "generator", "CV-EIM9S", 0),
        ("2021-04-01", True, "load", "CV-EID5", 8 * 32 + 4 * 48),
        ("2021-04-01", True, "generator", "CV-GID2", 8 * 32 + 4 * 48),
        ("2024-09-30", True, "intermittent", "CV-GID2", 12 * 32),
        ("2024-10-01", True, "load", "CV-EID6", 8 * 32 + 4 * 48),
        ("2029-09-30", True, "generator", "CV-GID3", 8 * 32 + 4 * 48),
        ("2024-10-01", False, "load", "CV-EIM4S (2024)", 8 * 20 + 4 * 36),
        ("2024-10-01", False, "generator", "CV-EIM9S (2024)", 4 * 16),
        ("2024-10-01", False, "intermittent", "CV-EIM9S (2024)", 4 * 12),
    ],
)
def test_each_hour_takes_the_schedule_of_its_day(write, day, suspended, kind, schedule, charge):
    study = ratestudy.load(write(imbalance=one_hour(day, kind=kind, cost_usd_mwh=32, eim_suspended=suspended)))
    assert study.value(f"imbalance.customers.A.{day[:7]}.total_usd") == charge
    assert study.table("imbalance.hours")["schedule"].tolist() == [schedule]


def test_over_delivery_outside_the_band_earns_nothing_and_pays_for_disposal(month):
    found = month(one_hour("2024-10-01", -12, meter={"disposal_usd_mwh": 5}))
    assert (found["lost_mwh"], found["total_usd"]) == (4, -8 * 20 + 4 * 5)


@pytest.mark.parametrize(("day", "hours", "charge"), [("2024-10-01", 0, 0), ("2022-10-01", 1, 240)])
def test_a_reliability_hour_is_left_to_the_contract_except_under_the_first_eim_schedule(month, day, hours, charge):
    found = month(one_hour(day, meter={"reliability": "yes"}))
    assert (found["hours"], found["reliability_hours"], found["skipped_hours"], found["total_usd"]) == (
        hours,
        1 - hours,
        0,
        charge,
    )


def test_as_of_picks_the_schedules_but_a_suspension_goes_by_the_hours_own_day(month):
    inputs = one_hour("2010-10-01", as_of="2024-10-01", eim_suspended=[{"from": "2010-10-01", "to": "2010-10-01"}])
    assert month(inputs)["total_usd"] == 8 * 30 + 4 * 45


def test_a_load_settles_at_its_aggregation_point_and_cost_may_be_hourly(month):
    time = {"date": "2024-10-01", "hour_ending": 1}
    inputs = one_hour(
        "2024-10-01", lap_prices=[time | {"price_usd_mwh": 25}], cost_usd_mwh=[time | {"cost_usd_mwh": 10}]
    )
    assert month(inputs)["total_usd"] == 12 * 25 + 4 * 10


def test_a_study_may_give_its_own_schedules(month):
    rule = {"generation": "Next", "kind": "load", "schedule": "X", "to": "2040-01-01", "in_band": "none", "market": 2}
    assert month(one_hour("2035-10-01", schedules=[rule]))["total_usd"] == 4 * 40


def test_a_sum_of_exactly_half_a_cent_rounds_up(month):
    assert month(one_hour("2022-10-01", 0.1, price=10.05))["total_usd"] == 1.01


def test_the_same_hours_are_priced_under_each_generation(write):
    tables = ratestudy.load(write(imbalance=one_hour("2010-10-01"))).report("imbalance").tables
    assert [line.plain for line in tables["generation_totals"].column("Charges")] == [120, 180, 420, 240, 420, 300]


def naive(time, zone=PACIFIC):
    return f"{time.astimezone(zone):%Y-%m-%d %H:%M}"


def numbered(way):
    def stamp(time, at, count):
        local = time.astimezone(PACIFIC)
        return {
            "date": f"{local:%m/%d/%Y}",
            "hour_ending": at + 1 if way == "last" and count == 25 else 25 if local.fold else local.hour + 1,
        }

    return stamp, {"hour_25": way}


CONVENTIONS = [
    (lambda time, *_: {"interval_start": time.astimezone(PACIFIC).isoformat()}, {}),
    (lambda time, *_: {"interval_start": naive(time)}, {}),
    (lambda time, *_: {"interval_end": naive(time + HOUR)}, {}),
    (lambda time, *_: {"interval_start": naive(time), "interval_end": naive(time + HOUR)}, {}),
    (lambda time, *_: {"interval_end": naive(time + HOUR, UTC).removesuffix(" 00:00")}, {"time_zone": "UTC"}),
    (lambda time, *_: {"interval_start": naive(time, ZoneInfo("America/New_York"))}, {"time_zone": "America/New_York"}),
    (lambda time, *_: {"interval_start": f"{time.astimezone(PACIFIC):%m/%d/%Y %I:%M %p}"}, {}),
    numbered("repeated"),
    numbered("last"),
]


@given(
    day=st.sampled_from([date(2022, 3, 13), date(2022, 11, 6), date(2022, 6, 30)]),
    conventions=st.tuples(*[st.sampled_from(CONVENTIONS)] * 2),
    readings=st.lists(st.tuples(st.integers(70, 110), st.integers(-20, 200)), min_size=25, max_size=25, unique=True),
)
def test_a_settlement_is_the_same_in_any_zone_or_convention(month, day, conventions, readings):
    times = hours_of(day)
    values = [{"scheduled_mw": 90, "metered_mw": mw} for mw, _ in readings], [{"price_usd_mwh": p} for _, p in readings]
    files, specs = {}, {}
    for (key, name), (stamp, options), rows in zip(FILES.items(), conventions, values, strict=True):
        files[name] = table([stamp(time, at, len(times)) | rows[at] for at, time in enumerate(times)])
        specs[key] = {"file": name} | options
    found = month(section(**specs), files)
    assert (found["hours"], found["total_usd"]) == (len(times), sum((mw - 90) * p for mw, p in readings[: len(times)]))


def oasis(times, nodes=("NODE_A",), column="PRC"):
    """Fifteen-minute prices of 10, 20, 30 and 40, unsorted and among their components."""
    rows = [
        {
            "INTERVALSTARTTIME_GMT": f"{time + quarter * HOUR / 4:%Y-%m-%dT%H:%M:%S}-00:00",
            "INTERVALENDTIME_GMT": f"{time + (quarter + 1) * HOUR / 4:%Y-%m-%dT%H:%M:%S}-00:00",
            "NODE": node,
            "LMP_TYPE": kind,
            column: 10 * (quarter + 1) + 100 * at if kind == "LMP" else -7,
        }
        for kind in ("MCC", "LMP")
        for quarter in (2, 0, 3, 1)
        for at, node in enumerate(nodes)
        for time in times
    ]
    return table(rows)


def zipped(name, text):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr(name, text)
    return saved.getvalue()


DAY = hours_of(date(2022, 11, 6))
METER = table([{"interval_start": time.isoformat(), "scheduled_mw": 90, "metered_mw": 92} for time in DAY])
REPLY = '<?xml version="1.0"?><m:OASISReport><m:ERR_DESC>No data returned</m:ERR_DESC></m:OASISReport>'


def test_oasis_downloads_are_read_zipped_and_in_parts(month):
    files = {
        "meter.csv": METER,
        "a.zip": zipped("a.csv", oasis(DAY[:9], ("X", "Y"))),
        "b.csv": oasis(DAY[9:], ("X", "Y"), "VALUE"),
    }
    assert (
        month(section(meter="meter.csv", prices={"file": ["a.zip", "b.csv"], "node": "Y"}), files)["total_usd"]
        == 25 * 2 * 125
    )


@pytest.mark.parametrize(
    ("meter", "prices"),
    [
        (METER.replace(",92", ",MISSING", 1), oasis(DAY)),
        (METER.replace(",92", ",", 1), oasis(DAY)),
        (METER.replace(",92", ",-", 1), oasis(DAY)),
        (METER.replace(",92", ",-1", 1), oasis(DAY)),
        (METER.replace(",92", ",501", 1), oasis(DAY)),
        (METER, oasis(DAY).replace(",LMP,20", ",MCL,20", 1)),
    ],
    ids=["marked", "blank", "dash", "negative", "too large", "one interval of the price"],
)
def test_a_gap_is_refused_or_skipped_and_never_filled(month, refusal, meter, prices):
    inputs, files = section(**FILES), {"meter.csv": meter, "prices.csv": prices}
    inputs["customers"][0]["max_mw"] = 500
    assert "gaps in 1 hour, first at 2022-11-06 00:00" in refusal(files, imbalance=inputs)
    found = month(inputs | {"gaps": "skip"}, files)
    assert (found["hours"], found["skipped_hours"], found["total_usd"]) == (24, 1, 24 * 2 * 25)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"meter.csv": METER + METER.splitlines()[1]}, "row 27: the time 2022-11-06 00:00 PDT is a duplicate of row 2"),
        (
            {"meter.csv": METER.replace("\r\n", ",Bee\n").replace("mw,Bee", "mw,customer")},
            "the customer Bee is unknown",
        ),
        ({"prices.csv": REPLY}, 'OASIS error reply ("No data returned")'),
        ({"prices.csv": zipped("INVALID_REQUEST.xml", REPLY)}, "OASIS error reply"),
        ({"prices.csv": oasis(DAY, ("X", "Y"))}, "several price nodes: X, Y"),
        ({"meter.csv": METER.replace("2022", "2030")}, "no schedule is in force on 2030-11-0"),
        ({"meter.csv": METER.replace(",92", ",9O", 1)}, 'row 2, column "metered_mw": "9O" is not a number'),
        ({"meter.csv": METER.replace(",92", ",1,092", 1)}, "row 2: the row has more cells"),
        ({"meter.csv": METER + "2022-11-08T00:00Z,90,1,092"}, "row 27: the row has more cells"),
        ({"meter.csv": METER.replace(",92", ",inf", 1)}, "is not a number"),
        ({"meter.csv": "date,hour_ending,scheduled_mw,metered_mw\n2022-11-06,1,1,1"}, "hour_25"),
        ({"meter.csv": "date,hour_ending,scheduled_mw,metered_mw\n2022-03-13,3,1,1"}, "does not exist"),
        ({"prices.csv": "when,price_usd_mwh\n2022-11-06,1"}, "has no time"),
        ({"prices.csv": "interval_start,figure\n2022-11-06,1"}, "no column is headed price_usd_mwh"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_hourly_data_is_refused_by_name(refusal, files, cause):
    assert cause in refusal({"meter.csv": METER, "prices.csv": oasis(DAY)} | files, imbalance=section(**FILES))


def test_one_mapped_time_is_enough_beside_another_that_is_not_mapped(month):
    prices = "interval_start_utc,interval_end_utc,lmp\n" + "".join(
        f"{naive(t, UTC)},{naive(t + HOUR, UTC)},0.02\n" for t in DAY
    )
    spec = {
        "file": "p.csv",
        "time_zone": "UTC",
        "scale": 1000,
        "columns": {"interval_start": "interval_start_utc", "price_usd_mwh": "lmp"},
    }
    assert month(section(meter="m.csv", prices=spec), {"m.csv": METER, "p.csv": prices})["total_usd"] == 25 * 2 * 20


def test_the_hourly_detail_has_every_hour_with_its_offset_and_status(write):
    files = {"meter.csv": METER.replace(",92", ",", 1), "prices.csv": oasis(DAY)}
    hours = ratestudy.load(write(files, imbalance=section(**FILES, gaps="skip"))).table("imbalance.hours")
    assert [start.isoformat() for _, start in hours.index[1:3]] == [
        "2022-11-06T01:00:00-07:00",
        "2022-11-06T01:00:00-08:00",
    ]
    assert hours["status"].tolist() == ["gap: no meter or schedule"] + ["settled"] * 24
    assert hours["in_band_usd"].dropna().tolist() == [50] * 24


@pytest.mark.parametrize("at_once", [1, 5, 1000])
def test_customers_are_settled_alike_however_many_are_taken_at_once(write, monkeypatch, at_once):
    monkeypatch.setattr(timelines, "HOURS_AT_ONCE", at_once)
    times, beyond = [{"date": "2020-06-01", "hour_ending": hour} for hour in (1, 2, 3)], {"C": 1, "A": 3, "B": 2}
    meter = [
        time | {"customer": name, "scheduled_mw": 90, "metered_mw": 98 + mw * time["hour_ending"]}
        for name, mw in beyond.items()
        for time in times
        if (name, time["hour_ending"]) != ("B", 2)
    ]
    customers = [{"customer": name, "kind": "load", "bandwidth_mw": 8} for name in "ABC"]
    prices = [time | {"price_usd_mwh": 20} for time in times]
    study = ratestudy.load(write(imbalance=section(customers=customers, meter=meter, prices=prices, gaps="skip")))
    # Each MWh beyond the band costs 150% of $30.
    assert study.results()["imbalance"]["totals_usd"] == {"A": 18 * 45, "B": 8 * 45, "C": 6 * 45}
    tables = study.report("imbalance").tables
    assert [line.plain / 45 for line in tables["costliest"].column("Charge")] == [9, 6, 6, 3, 3, 2, 2, 1]
    assert (tables["costliest"].column("Customer"), tables["unsettled"].column("Customer")) == ([*"AABACBCC"], ["B"])
    assert study.table("imbalance.hours")["under_usd"].groupby("customer").sum().tolist() == [810, 360, 270]
    written = b"".join(dict(csv_files.render(study))["tables/imbalance-hours.csv"]).decode("utf-8-sig")
    assert [row["customer"] for row in csv.DictReader(io.StringIO(written))] == [*"AAABBBCCC"]


@pytest.mark.parametrize("at_once", [1, 1000])
def test_the_earliest_gap_is_named_first_whoevers_it_is(refusal, monkeypatch, at_once):
    monkeypatch.setattr(timelines, "HOURS_AT_ONCE", at_once)
    times = [{"date": "2020-06-01", "hour_ending": hour} for hour in range(1, 10)]
    missing = {"A": range(4, 9), "B": [2]}
    meter = [
        time | {"customer": name, "scheduled_mw": 90, "metered_mw": 90}
        for name, hours in missing.items()
        for time in times
        if time["hour_ending"] not in hours
    ]
    customers = [{"customer": name, "kind": "load", "bandwidth_mw": 8} for name in missing]
    inputs = section(customers=customers, meter=meter, prices=[time | {"price_usd_mwh": 20} for time in times])
    assert "gaps in 6 hours, first at 2020-06-01 01:00 PDT (B" in refusal(imbalance=inputs)

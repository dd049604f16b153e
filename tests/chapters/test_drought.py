from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CRC, workbook

import ratestudy
from ratestudy.chapters.crc import charge
from ratestudy.chapters.drought import fund
from ratestudy.units import GWH

MONTHS = [date(2020 + (9 + at) // 12, (9 + at) % 12 + 1, 1) for at in range(27)]  # October 2020 to December 2022
LEVELS = (300, 400, 450)  # each trace's GWh in every month
LONG = "trace,month,value\n" + "".join(f"{t},{m:%Y-%m},{v}\n" for t, v in enumerate(LEVELS, 1) for m in MONTHS)
FINANCES = CRC | {
    "allocation_gwh": 5000,
    "hydro_gwh": 5000,
    "price_usd_mwh": 50,
    "revenue_usd": 99e6,
    "expenses_usd": 100e6,
}


def rdf(levels=LEVELS, unit="GWH", scale=1):
    lines = ["name:test", f"number_of_runs:{len(levels)}", "END_PACKAGE_PREAMBLE"]
    for level in levels:
        lines += ["time_step_unit:month", "unit_quantity:1", f"time_steps:{len(MONTHS)}", "END_RUN_PREAMBLE"]
        lines += [
            f"{date.fromordinal(date(m.year + m.month // 12, m.month % 12 + 1, 1).toordinal() - 1)} 24:00"
            for m in MONTHS
        ]
        for slot in ("Upper", "Lower"):
            lines += [
                f"object_name: {slot}",
                "slot_name: Energy",
                "END_SLOT_PREAMBLE",
                f"units: {unit}",
                f"scale: {scale}",
            ]
            lines += [*[str(level / 2)] * len(MONTHS), "END_COLUMN", "END_SLOT"]
        lines.append("END_RUN")
    return "\n".join(lines) + "\n"


def ensemble(last=LEVELS):
    rows = [
        [],
        [],
        ["", "Trace1", "Trace2", "Trace3"],
        *([month, *LEVELS] for month in MONTHS[:-1]),
        [MONTHS[-1], *last],
    ]
    return workbook(**{"Dam.Energy": rows, "Dam.Outflow": rows})


BOTH = {"series": ["Upper.Energy", "Lower.Energy"]}
SHEET = {"series": ["Dam.Energy"], "unit": "GWh"}


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (LONG, {"unit": "GWh"}),
        (
            LONG.replace("trace,month,value", "Run,Date,Energy"),
            {"unit": "gwh", "columns": {"trace": "Run", "month": "Date"}},
        ),
        (
            LONG.replace("\n", ",a\n").replace("value,a", "value,series") + "1,2021-01,9,b\n",
            {"unit": "GWh", "series": "a"},
        ),
        (rdf(), BOTH),
        (rdf(unit="MWH", scale=1000), BOTH),
        (ensemble(), SHEET),
    ],
    ids=["long", "renamed", "series column", "rdf", "scaled rdf", "workbook"],
)
def test_every_layout_gives_the_figures_worked_by_hand(calc, data, options):
    drought = calc({"traces": data}, crc=FINANCES, drought={"energy": {"file": "traces"} | options})["drought"]
    # Purchases are 70, 10 and 0 million a year, beside a loss of 1. From 117.508 the target is 70.5048, so only the
    # driest trace is charged: 23.9968 in 2021, and then 71 less the quarter of 70.5048 that tier iv lets go.
    assert (drought["traces"], list(drought["water_years"]), list(drought["years"])) == (
        3,
        ["2021", "2022"],
        ["2021", "2022"],
    )
    assert drought["water_years"]["2021"]["purchases_usd_p50"] == 10e6
    first, second = drought["years"].values()
    assert (first["crc_probability"], first["crc_mills_p90"]) == pytest.approx((1 / 3, 0.8 * 23.9968 / 5))
    assert first["balance_usd_p10"] == pytest.approx(0.8 * 70.5048e6 + 0.2 * 106.508e6)
    assert second["crc_mills_max"] == pytest.approx((71 - 70.5048 / 4) / 5)
    assert second["uncharged_balance_usd_p50"] == pytest.approx(117.508e6 - 22e6)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (rdf(), BOTH),
        (LONG.replace("\n", ",GWh\n").replace("value,GWh", "value,unit"), {}),
        (LONG.replace("value", "Energy (GWh)"), {}),
    ],
    ids=["rdf", "unit column", "heading"],
)
def test_a_new_files_own_unit_overrules_the_one_given_for_the_old(write, data, options):
    base = write({"old.csv": LONG}, crc=FINANCES, drought={"energy": {"file": "old.csv", "unit": "MWh"}})
    study = ratestudy.load(write({"new": data}, base=str(base), drought={"energy": {"file": "new"} | options}))
    assert study.value("drought.years.2021.hydro_gwh_p50") == 4800
    assert "not in the MWh of the file that it replaces" in study.files.notices[0]


def test_twelve_releases_that_make_the_trigger_do_not_pull_it_and_a_partial_year_is_said_to_be_left_out(write):
    rows = "".join(f"{trace},{month:%b-%y},{kaf / 12}\n" for trace, kaf in enumerate((8230, 8229)) for month in MONTHS)
    study = ratestudy.load(
        write({"r.csv": "trace,month,value\n" + rows}, drought={"release": {"file": "r.csv", "unit": "kaf"}})
    )
    assert study.value("drought.water_years.2022.shortage_probability") == 0.5
    assert "only part of the water year: 2023" in study.report("drought").notes[0]


def test_the_traces_that_the_full_charge_cannot_save_are_named(write):
    crc = FINANCES | {"beginning_balance_usd": 42e6}  # the two with purchases fall to the minimum, and then lose 1 more
    study = ratestudy.load(write({"t.csv": LONG}, crc=crc, drought={"energy": {"file": "t.csv", "unit": "GWh"}}))
    assert study.report("drought").tables["failures"].column("Trace") == ["1", "2"]


@pytest.mark.parametrize(("smoothing", "last"), [("average", (50 + 10 + 20) / 3), ("median", 20)])
def test_the_forecast_is_smoothed_and_reaches_the_rate(calc, smoothing, last):
    prices = [{"year": year, "price_usd_mwh": price} for year, price in ((2020, 50), (2021, 50), (2022, 100))]
    forecast = {"first_year": 2020, "first_year_hydro_gwh": 4000, "smoothing": smoothing}
    ledger = [
        {"name": "Dam", "kind": "original", "in_service": 2000, "due": 2023, "interest_rate": 0, "amount_usd": 2e6}
    ]
    found = calc(
        {"t.csv": LONG},
        crc=FINANCES,
        drought={"energy": {"file": "t.csv", "unit": "GWh"}, "prices": prices, "forecast": forecast},
        repayment={
            "sales": [{"year": 2022, "energy_mwh": 1e6}],
            "lines": [],
            "investments": ledger,
            "drought_line": "Purchases",
        },
    )
    assert list(found["drought"]["forecast_usd"].values()) == pytest.approx([50e6, 30e6, last * 1e6])
    assert found["repayment"]["rate_mills"] == pytest.approx(last + 1)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (LONG, {}, "unit is missing"),
        (LONG, {"unit": "kaf"}, "cannot be turned into GWh"),
        (LONG, {"unit": "GWh", "series": ["Powell"]}, "no series Powell. Add series: [NAME], with some of: value"),
        (LONG.replace("2,2021-05,400\n", ""), {"unit": "GWh"}, "trace 2, 2021-05: the traces are ragged"),
        (LONG.replace("2,2021-05,400", "2,2021-05,"), {"unit": "GWh"}, "trace 2, 2021-05: the traces are ragged"),
        (LONG.replace("2,2021-05,400", "2,2021-05,-999"), {"unit": "GWh"}, "negative"),
        (LONG + "2,2021-05,400\n", {"unit": "GWh"}, "given twice"),
        ("trace,month,value\n1,2021-01,5\n", {"unit": "GWh"}, "no whole year"),
        (rdf(), BOTH | {"unit": "MWh"}, "contradicts"),
        (rdf(), {"series": ["Powell.Energy"]}, "Upper.Energy, Lower.Energy"),
        (rdf()[:-60], BOTH, "truncated"),
        (rdf().replace("runs:3", "runs:4"), BOTH, "promises 4 runs"),
        (rdf().replace("200.0\n", "", 1), BOTH, "26 values for 27 months"),
        (rdf().replace("200.0\n", "NaN\n", 1), BOTH, "trace Run 2, 2020-10"),
        (ensemble(), SHEET | {"series": ["Dam.Power"]}, "Dam.Energy or Dam.Outflow"),
        (ensemble((300, "", 450)), SHEET, "trace Trace2, 2022-12"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_faulty_traces_never_become_zeros(refusal, data, options, cause):
    assert cause in refusal({"traces": data}, crc=FINANCES, drought={"energy": {"file": "traces"} | options})


# From 200, 100 and 80 million the target is exactly 75, 60 and 60 million, so a charge lands on a boundary.
@given(
    balance=st.sampled_from([200, 150, 120, 100, 90, 80, 60, 40]).map(lambda m: m * 10**6) | st.integers(0, 2 * 10**8),
    margin=st.integers(-20, 40),
    hydro=st.lists(st.lists(st.decimals(1000, 6000, places=3), min_size=4, max_size=4), min_size=1, max_size=3),
)
def test_the_array_path_equals_the_single_case_trace_by_trace(write, balance, margin, hydro):
    inputs = CRC | {"beginning_balance_usd": balance, "expenses_usd": CRC["revenue_usd"] + 20665320 - margin * 10**6}
    study = ratestudy.load(write(crc=inputs))
    sheet, crc = study.book.sheet("crc"), study.book.sections["crc"]
    base = charge.given(sheet, crc) | {"FX": sheet["FX"]}
    years = {at: {"HE": sheet.fixed(None, "Hydro", GWH, gwh)} for at, gwh in enumerate(np.array(hydro, float).T)}
    rolled = list(fund.roll(sheet, base, crc.tiers, years))
    for trace, energies in enumerate(hydro):
        opening = Decimal(balance)
        for year, gwh in zip(rolled, energies, strict=True):
            scenario = {"one": {"hydro_gwh": gwh, "beginning_balance_usd": opening}}
            single = (
                ratestudy.load(write(crc=inputs | {"scenarios": scenario})).book.sheet("crc").under("scenarios", "one")
            )
            opening = single["NB"].value + single["FARR"].value
            assert year.recovered_usd[trace] == pytest.approx(single["FARR"].plain, abs=0.001)
            assert year.balance_usd[trace] == pytest.approx(float(opening), abs=0.001)

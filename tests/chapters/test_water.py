"""Energy from water, purchases month by month, and where the forecast ends."""

import pytest
from ledgers import debt
from support import CRC

import ratestudy

MONTHS = [f"{2020 + (9 + at) // 12}-{(9 + at) % 12 + 1:02}" for at in range(27)]  # October 2020 to December 2022
FINANCES = CRC | {"allocation_gwh": 1200, "hydro_gwh": 1200, "price_usd_mwh": 50}
DAM = {
    "name": "Dam",
    "release": {"file": "w.csv", "series": "release", "unit": "kaf"},
    "elevation": {"file": "w.csv", "series": "pool"},
    "mwh_per_af": 0.4,
    "at_ft": 3600,
    "mwh_per_af_per_ft": 0.001,
    "min_elevation_ft": 3490,
}
ENERGY = {"energy": {"file": "w.csv", "series": "release", "unit": "GWh"}}
EVEN = [{"month": month, "allocation_share": 1 / 12} for month in range(1, 13)]


def water(*traces):
    """Each trace gives a month's release and closing elevation."""
    rows = (f"{n},{month},{','.join(map(str, of(month)))}\n" for n, of in enumerate(traces, 1) for month in MONTHS)
    return {"w.csv": "trace,month,release,pool\n" + "".join(rows)}


@pytest.mark.parametrize(
    ("trace", "terms", "gwh"),
    [
        (lambda month: (100, 3650), {}, 12 * 45),
        (lambda month: (100, 3490), {}, 12 * 29),
        (lambda month: (100, 3489.9), {}, 0),
        # June's mean is 3,540 feet, and the months after it are below the pool.
        (lambda month: (100, 3600 if month < "2021-06" else 3480), {}, 5 * 40 + 34),
        (lambda month: (100, 3600), {"turbine_cfs": 1000}, 0.4 * 365 * 86_400 / 43_560),
    ],
)
def test_a_plants_energy_goes_by_its_mean_elevation_and_its_turbines(calc, trace, terms, gwh):
    found = calc(water(trace), crc=FINANCES, drought={"plants": [DAM | terms]})["drought"]
    assert found["years"]["2021"]["hydro_gwh_p50"] == pytest.approx(gwh)


def test_every_source_of_energy_is_added(calc):
    given = ENERGY | {"plants": [DAM, DAM | {"name": "Twin"}], "other_energy_gwh": 60}
    found = calc(water(lambda month: (100, 3600)), crc=FINANCES, drought=given)["drought"]
    assert found["years"]["2021"]["hydro_gwh_p50"] == pytest.approx(1200 + 2 * 480 + 60)


def test_the_chance_of_falling_below_the_pool_is_by_water_year_and_follows_a_changed_input(write):
    files = water(lambda month: (100, 3600), lambda month: (100, 3600 if month < "2021-10" else 3400))
    folder = write(files, crc=FINANCES, drought={"plants": [DAM]})
    names = [f"drought.plants.Dam.water_years.{year}.below_pool_probability" for year in (2021, 2022)]
    assert [ratestudy.load(folder).value(name) for name in names] == [0, 0.5]
    assert ratestudy.load(folder, {"drought.plants.Dam.min_elevation_ft": 3400}).value(names[1]) == 0


def test_a_wet_month_no_longer_hides_a_dry_one(calc):
    files = water(lambda month: (40 if month.endswith("07") else 160 if month.endswith("04") else 100, 0))
    months = [row | {"price_factor": 1.5 if row["month"] == 7 else 1} for row in EVEN]
    netted, monthly = (calc(files, crc=FINANCES, drought=ENERGY | more)["drought"] for more in ({}, {"months": months}))
    assert netted["water_years"]["2021"]["purchases_usd_p50"] == 0
    assert monthly["water_years"]["2021"]["purchases_usd_p50"] == pytest.approx(60_000 * 75)
    assert monthly["hidden_usd"] == pytest.approx(60_000 * 75)
    balances = [found["years"]["2021"]["uncharged_balance_usd_p50"] for found in (netted, monthly)]
    assert balances[0] - balances[1] == pytest.approx(60_000 * 75)


@pytest.mark.parametrize(
    ("factors", "price"), [("", 50), ("Price factor,1,1,1,1,1,1,1,1,1,1.5,1,1,\n", 75)], ids=["alone", "with factors"]
)
def test_the_months_may_run_across_the_page(calc, factors, price):
    files = water(lambda month: (40 if month.endswith("07") else 200, 0))
    files["m.csv"] = (
        f",Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,June,July,Aug,Sept,Total\nShare,{'8%,' * 9}10%,9%,9%,100%\n{factors}"
    )
    found = calc(files, crc=FINANCES, drought=ENERGY | {"months": "m.csv"})
    assert found["drought"]["water_years"]["2021"]["purchases_usd_p50"] == pytest.approx((120 - 40) * 1000 * price)


@pytest.mark.parametrize(
    ("forecast", "millions"),
    [({}, [0, 6, 6, 6]), ({"after": "zero"}, [0, 6, 6, 0]), ({"after": "zero", "last_year": 2021}, [0, 6, 0, 0])],
)
def test_the_forecast_repeats_or_stops_and_the_rate_on_the_other_choices_is_shown(calc, forecast, millions):
    # The traces buy 0, 6 and 30 million a year, so their average is twice their median.
    files = water(*(lambda month, gwh=gwh: (gwh, 0) for gwh in (100, 90, 50)))
    terms = {"first_year": 2020, "first_year_hydro_gwh": 1200, "window_years": 1} | forecast
    sales, ledger = [{"year": 2020, "energy_mwh": 1e6}], [debt(due=2023, amount_usd=100e6)]
    repayment = {"sales": sales, "lines": [], "investments": ledger, "drought_line": "Purchases"}
    found = calc(files, crc=FINANCES, drought=ENERGY | {"forecast": terms}, repayment=repayment)["repayment"]
    assert [year["expenses_usd"] / 1e6 for year in found["years"].values()] == millions
    assert found["rate_mills"] == pytest.approx((100 + sum(millions)) / 4)
    assert found["forecast"]["average_mills"] == pytest.approx((100 + 2 * sum(millions)) / 4)
    assert found["forecast"]["repeat_mills"] == pytest.approx((100 + 18) / 4)


@pytest.mark.parametrize(
    ("drought", "cause"),
    [
        ({"plants": [DAM | {"mwh_per_af": 438}]}, "write 0.438"),
        ({"plants": [DAM | {"mwh_per_af_per_ft": 0.986}]}, "negative energy"),
        ({"plants": [DAM], "months": EVEN[1:]}, "no row for month 1"),
        ({"plants": [DAM], "months": [row | {"allocation_share": 0.08} for row in EVEN]}, "add up to 96.00%"),
        ({"release": DAM["release"], "months": EVEN}, "needs traces of energy"),
        (ENERGY | {"forecast": {"first_year": 2020, "first_year_hydro_gwh": 1, "last_year": 2019}}, "before it starts"),
    ],
)
def test_what_cannot_be_is_refused(refusal, drought, cause):
    assert cause in refusal(water(lambda month: (100, 3600)), crc=FINANCES, drought=drought)


@pytest.mark.parametrize(
    ("heading", "first", "plant", "cause"),
    [
        ("Fiscal month,Note", "", {}, "may count from October"),
        ("Month,Name", "Oct", {}, "names other months"),
        ("Month,Price ($/MWh)", "43", {}, "may change the figures"),
        ("Month,Note", "", {"turbine_cfs": 3.1}, "turbines pass 3.1 cfs"),
    ],
)
def test_what_may_be_meant_otherwise_is_doubted(calc, heading, first, plant, cause):
    rows = "".join(f"{month},{first * (month == 1)},{1 / 12}\n" for month in range(1, 13))
    files = water(lambda month: (100, 3600)) | {"m.csv": f"{heading},allocation_share\n{rows}"}
    (doubt,) = calc(files, crc=FINANCES, drought={"plants": [DAM | plant], "months": "m.csv"})["study"]["doubts"]
    assert cause in doubt["cause"]

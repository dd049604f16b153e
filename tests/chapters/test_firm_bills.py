import pytest
from support import CRC

import ratestudy
from ratestudy.publish import statements

RATES = {"energy_mills": 11.79, "capacity_usd_kw_month": 5.01, "crc_mills": 2.25}


def usage(**more):
    return {"customer": "Town", "month": "2021-04", "crod_kw": 1000, "peak_kw": 900, "energy_kwh": 501500} | more


@pytest.fixture
def town(calc):
    return lambda row, **more: calc(firm_bills=RATES | {"usage": [row]} | more)["firm_bills"]["Town"]


@pytest.mark.parametrize(
    ("more", "lines"),
    [
        ({}, (5010, 5912.69, 1128.38, 12051.07)),  # 5,912.685 and 1,128.375 each round up
        ({"peak_kw": 1200}, (5010, 5912.69, 1128.38, 12051.07)),
        ({"peak_kw": 1200, "obligation_kw": 1100}, (5511, 5912.69, 1128.38, 12552.07)),
        ({"obligation_kwh": 500000, "waiver": True}, (5010, 5895, 0, 10905)),
        (
            {"transformer_loss": "2%", "peak_kw": 1000, "obligation_kw": 2000, "energy_kwh": 1e5},
            (5110.2, 1202.58, 229.5, 6542.28),
        ),
        ({"shp_kwh": 400000, "wrp_usd": 100.10, "cdp_usd": 20}, (5010, 5912.69, 900, 11942.79)),
    ],
)
def test_slip_f11_bills_each_line_to_the_cent(town, more, lines):
    bill = town(usage(**more))["2021-04"]
    assert tuple(bill[f"{name}_usd"] for name in ("capacity", "energy", "crc", "total")) == lines


@pytest.mark.parametrize(("kwh", "over"), [(450000, False), (450001, True)])
def test_a_waiver_holds_the_customer_to_the_waiver_level(town, kwh, over):
    bill = town(usage(waiver=True, energy_kwh=kwh, allocation_kwh=5e5, allocation_kw=1000), waiver_share="90%")[
        "2021-04"
    ]
    assert (bill["limit_kwh"], bill["limit_kw"], bill["over_limit"]) == (450000, 900, over)


@pytest.mark.parametrize(("factor", "flagged"), [("95%", False), ("94.9%", True)])
def test_a_poor_power_factor_is_flagged_and_not_priced(town, factor, flagged):
    bill = town(usage(power_factor=factor))["2021-04"]
    assert (bill["power_factor_flag"], bill["total_usd"]) == (flagged, 12051.07)


def test_the_prior_year_adjustment_is_spread_to_the_cent_and_billed(town):
    prior = {"month": "2021-03", "pya_mills": -0.11, "customers": [{"customer": "Town", "energy_kwh": 1e6}]}
    found = town(usage(), prior_year=prior)
    assert list(found["prior_year"]["months"].values()) == [-12.23] * 2 + [-12.22] * 7
    assert found["2021-04"]["total_usd"] == 12038.84


def test_a_year_is_priced_at_both_rates(town):
    year = town(usage(energy_kwh=1e6), current_energy_mills=12.19, current_capacity_usd_kw_month=5.18)["year"]
    assert (year["current_usd"], year["proposed_usd"], year["change_usd"]) == (17370, 16800, -570)


def test_paying_and_waiving_cost_the_same_at_the_break_even_price(town):
    # The charge is 2,250. At full use, waiving gives up 100 MWh and 100 kW, the latter worth 501: 11.79 + 1,749 ÷ 100.
    def waiver(price):
        return town(usage(energy_kwh=1e6, peak_kw=1000), waiver_share="90%", market_usd_mwh=price)["waiver"]

    assert (waiver(29.28)["break_even_usd_mwh"], waiver(29.28)["waive_usd"], waiver(29.28)["pay_usd"]) == (
        29.28,
        2250,
        2250,
    )
    assert (waiver(29.27)["cheaper"], waiver(29.29)["cheaper"]) == ("waive", "pay")


def test_the_charge_defaults_to_the_studys(calc):
    found = calc(crc=CRC, firm_bills=RATES | {"crc_mills": None, "usage": [usage(energy_kwh=1e6)]})
    assert found["firm_bills"]["Town"]["2021-04"]["crc_usd"] == 2250


def test_a_statement_shows_nobody_elses_name_or_figures(write):
    rows = [usage(), usage(customer="../town", crod_kw=7777)]
    study = ratestudy.load(write(firm_bills=RATES | {"usage": rows}), ["firm_bills.usage.../town.2021-04.peak_kw=4321"])
    pages = {name: page.decode() for name, page in statements.render(study)}
    own = pages[f"statements/{statements.file_name('Town')}.html"]
    assert "12,051.07" in own
    assert not any(text in own for text in ("../town", "7,777", "4321"))
    assert len(pages) == 2
    assert not any(".." in name for name in pages)


def billed(calc, months, crc, **more):
    rows = [usage(month=month, energy_kwh=1e6) for month in months]
    found = calc(crc=CRC | crc, firm_bills=RATES | {"crc_mills": None, "usage": rows} | more)
    return [found["firm_bills"]["Town"][month]["crc_usd"] for month in months], found["study"]["doubts"]


@pytest.mark.parametrize(
    ("crc", "charges", "doubts"),
    [
        ({"year": 2026}, [0, 2250, 2250, 2250, 0], []),
        ({"year": 2026, "in_force": {"from": "2026-10", "to": "2027-09"}}, [0, 0, 0, 2250, 2250], []),
        ({"year": 2026, "release_maf": 7.48}, [0, 2250, 2250, 0, 0], ["charge-months"]),
        ({}, [2250] * 5, ["charge-months"]),
    ],
)
def test_the_charge_is_billed_only_while_it_is_in_force(calc, crc, charges, doubts):
    found, raised = billed(calc, ["2025-12", "2026-01", "2026-09", "2026-12", "2027-01"], crc)
    assert (found, [doubt["name"] for doubt in raised]) == (charges, doubts)


def test_a_charge_that_the_bills_state_themselves_has_no_year(calc):
    assert billed(calc, ["2025-12"], {"year": 2026}, crc_mills=1) == ([1000], [])


def test_waiving_costs_only_what_is_taken_above_the_limits_month_by_month(calc):
    # The limits are 900 MWh and 900 kW. January's room is no help in February, and December has no charge.
    rows = [
        usage(month=month, energy_kwh=kwh, peak_kw=kw, allocation_kwh=1e6)
        for month, kwh, kw in (("2025-12", 1e6, 1000), ("2026-01", 8e5, 800), ("2026-02", 9.5e5, 920))
    ]
    inputs = RATES | {"crc_mills": None, "usage": rows, "waiver_share": "90%"}
    found = calc(crc=CRC | {"year": 2026}, firm_bills=inputs)["firm_bills"]["Town"]["waiver"]
    assert (found["pay_usd"], found["energy_mwh"], found["cheaper"]) == (1750 * 2.25, 50, "waive")
    assert found["waive_usd"] == pytest.approx(50 * (30.57 - 11.79) + 20 * 5.01)


@pytest.mark.parametrize(("paid", "doubts"), [("2026-07", ["mixed-waiver/Town"]), ("2025-12", [])])
def test_waiving_for_part_of_the_term_is_a_doubt(calc, paid, doubts):
    rows = [usage(month="2026-04", waiver=True), usage(month=paid)]
    found = calc(crc=CRC | {"year": 2026}, firm_bills=RATES | {"crc_mills": None, "usage": rows})
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == doubts

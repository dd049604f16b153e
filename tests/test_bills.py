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
    # The charge is 2,250. Waiving gives up 100 MWh and 100 kW, the latter worth 501: 11.79 + 1,749 ÷ 100.
    def waiver(price):
        return town(usage(energy_kwh=1e6), waiver_share="90%", market_usd_mwh=price)["waiver"]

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

import pytest
from services import CRSP, CVP_RATE, MONTHS, overruns, totals


def test_sp_nw5_shares_a_twelfth_by_the_months_peak(calc):
    peaks = [{"customer": name, "month": "2020-10", "peak_kw": kw} for name, kw in (("A", 30), ("B", 90))]
    found = calc(transmission=CRSP, transmission_service={"project": "CRSP", "network": {"peaks": peaks}})
    assert totals(found) == {"A": 45_625, "B": 136_875}  # 18.25 × 120,000 ÷ 12 = 182,500


def test_cv_nwt6_rolls_twelve_months_net_of_firm_revenue_and_base_resource(calc):
    peaks = [
        {"customer": "A", "month": m, "peak_kw": 110, "behind_meter_kw": 10, "base_resource_kw": 20} for m in MONTHS
    ]
    peaks += [{"customer": "B", "month": m, "peak_kw": 1500 if m == "2024-10" else 300} for m in MONTHS]
    found = calc(
        transmission_service={"project": "CVP", "rate": CVP_RATE | {"network_kw": None}, "network": {"peaks": peaks}}
    )
    assert found["transmission_service"]["rate"]["usd_kw_month"] == 1.96  # Base Resource stays in: 24,000 ÷ 1,020 ÷ 12
    assert totals(found) == {"A": 164.8, "B": 659.2}  # (24,000 − 600 × 1.96 × 12) ÷ 12, by 1,200 against 4,800


@pytest.mark.parametrize(
    ("reservation", "charge"),
    [
        ({"service": "firm", "term": "month"}, 1520),
        ({"service": "firm", "term": "week", "count": 2, "loss_mwh": 3, "loss_usd_mwh": 10}, 702 + 30),
        ({"service": "firm", "term": "day", "count": 3}, 150),
        ({"service": "non_firm", "term": "hour", "count": 10, "discount": "25%"}, 15.6),
    ],
)
def test_sp_ptp9_and_sp_nft8_bill_what_is_reserved(calc, reservation, charge):
    row = {"customer": "A", "month": "2021-09", "reserved_kw": 1000} | reservation
    assert totals(calc(transmission=CRSP, transmission_service={"project": "CRSP", "reservations": [row]})) == {
        "A": charge
    }


@pytest.mark.parametrize(
    ("posted", "march", "due"), [(1.96, False, False), (1.95, False, True), (2.05, False, True), (2, True, True)]
)
def test_cv_t4_is_revised_in_march_or_on_five_cents(calc, posted, march, due):
    rate = CVP_RATE | {"posted_usd_kw_month": posted, "march_update": march}
    row = {"customer": "A", "month": "2024-10", "service": "firm", "term": "month", "reserved_kw": 100}
    found = calc(transmission_service={"project": "CVP", "rate": rate, "reservations": [row]})
    formula = found["transmission_service"]["rate"]
    assert (formula["usd_kw_month"], formula["revision_due"], totals(found)) == (2, due, {"A": 200 if due else 196})


def test_a_posted_rate_that_stands_also_prices_short_terms_penalties_and_firm_revenue(calc):
    peaks = [{"customer": "N", "month": month, "peak_kw": 400} for month in MONTHS]
    row = {"customer": "A", "month": "2024-10", "service": "firm", "term": "week", "reserved_kw": 1000}
    service = {"project": "CVP", "rate": CVP_RATE | {"posted_usd_kw_month": 1.96}, "reservations": [row]}
    hours = [{"customer": "B", "date": "2024-10-02", "hour_ending": 1, "reserved_mw": 0, "used_mw": 1}]
    found = calc(
        transmission_service=service | {"network": {"peaks": peaks}}, unreserved_use=overruns("CVP", hours=hours)
    )
    assert totals(found) == {"A": 452.3, "B": 128.8, "N": 824}  # 23.52 a year is 0.4523 a week and 0.0644 a day
    assert [doubt["name"] for doubt in found["study"]["doubts"]] == ["network-requirement"]


def test_a_cotp_season_is_billed_in_the_months_that_the_schedule_covers(calc, refusal):
    def service(month):
        season = {"year": 2029, "season": "summer", "requirement_usd": 2000, "capacity_kw": 100}
        row = {"customer": "A", "month": month, "service": "cotp", "term": "month", "reserved_kw": 10}
        return {"project": "CVP", "cotp": [season], "reservations": [row]}

    assert totals(calc(transmission_service=service("2029-09"))) == {"A": 40}
    assert "no CVP schedule for cotp is in force in 2029-10" in refusal(transmission_service=service("2029-10"))


@pytest.mark.parametrize("day", ["2024-09-30", "2025-10-01"])
def test_unreserved_use_is_not_priced_outside_the_rates_period(refusal, day):
    hours = [{"customer": "A", "date": day, "hour_ending": 1, "reserved_mw": 0, "used_mw": 1}]
    found = refusal(
        transmission_service={"project": "CVP", "rate": CVP_RATE}, unreserved_use=overruns("CVP", hours=hours)
    )
    assert f"no transmission rate for {day[:7]}. Give rates" in found


def test_cotp_t4_has_a_rate_for_each_seasons_own_length(calc):
    seasons = [
        {"year": 2025, "season": name, "requirement_usd": 6100, "capacity_kw": 1000}
        for name in ("spring", "summer", "winter")
    ]
    row = {"customer": "A", "month": "2026-03", "service": "cotp", "term": "month", "reserved_kw": 100}
    found = calc(transmission_service={"project": "CVP", "cotp": seasons, "reservations": [row]})
    rates = found["transmission_service"]["cotp"]["2025"]
    assert [(rate["usd_kw_month"], rate["usd_kw_day"]) for rate in rates.values()] == [
        (3.05, 0.1),
        (1.22, 0.0399),
        (1.22, 0.0404),
    ]
    assert totals(found) == {"A": 122}

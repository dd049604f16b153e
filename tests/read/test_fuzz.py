"""Damaged inputs meet a clean refusal or a result, and never any other exception. Seeded."""

import os
import random
from contextlib import suppress

import pytest
import test_drought
import test_imbalance
from support import LINES, ROOT, firm_power, workbook

import ratestudy
from ratestudy.errors import BadValue
from ratestudy.read import values

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
SCRAPS = [
    *(
        b",",
        b";",
        b"\t",
        b"\n",
        b"\r",
        b'"',
        b"\0",
        b"\xff",
        b"\xef\xbb\xbf",
        b" ",
        b"-",
        b"(",
        b"%",
        b"$",
        b":",
        b".",
        b"0",
        b"9",
    ),
    *(
        b"e999",
        b"1e14",
        b"nan",
        b"inf",
        b"#REF!",
        b"24:00",
        b"9999",
        b"Total",
        b"END_RUN\n",
        b"END_SLOT\n",
        b"True",
        "²−".encode(),
    ),
    *(b"[", b"{", b"&a ", b"*a", b"null", b"? "),
]
HOURLY = {"meter.csv": test_imbalance.METER, "prices.csv": test_imbalance.oasis(test_imbalance.DAY[:3])}
IMBALANCE = {
    "imbalance": test_imbalance.section(
        **test_imbalance.FILES, gaps="skip", period={"from": "2022-11-06", "to": "2022-11-06"}
    )
}


def drought(**options):
    return {"crc": test_drought.FINANCES, "drought": {"energy": {"file": "data"} | options}}


SAMPLES = {
    "table": ("lines.csv", LINES, {"firm_power": firm_power()}),
    "workbook": (
        "lines.csv",
        workbook(Lines=[line.split(",") for line in LINES.splitlines()]),
        {"firm_power": firm_power()},
    ),
    "meter": ("meter.csv", HOURLY["meter.csv"], IMBALANCE),
    "numbered hours": (
        "meter.csv",
        "date,hour_ending,scheduled_mw,metered_mw\n11/5/2022,24,1,2\n11/7/2022,1,1,2\n",
        IMBALANCE,
    ),
    "oasis": ("prices.csv", HOURLY["prices.csv"], IMBALANCE),
    "zip": ("prices.csv", test_imbalance.zipped("a.csv", HOURLY["prices.csv"]), IMBALANCE),
    "rdf": ("data", test_drought.rdf((300, 400)), drought(**test_drought.BOTH)),
    "long traces": ("data", test_drought.LONG, drought(unit="GWh")),
    "study file": (
        "study.yaml",
        (ROOT / "params/wapa-194/study.yaml").read_text("utf-8").partition("ancillary:")[2],
        {},
    ),
}


def damaged(data, chance):
    for _ in range(chance.choice((1, 1, 2, 5))):
        at, length = chance.randrange(len(data) + 1), chance.choice((0, 1, 3, 40))
        insert = chance.choice(
            (b"", chance.choice(SCRAPS), chance.choice(SCRAPS), data[chance.randrange(len(data) + 1) :][:30])
        )
        data = data[:at] + insert + (data[at + length :] if chance.random() < 0.95 else b"")
    return data


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_damaged_file_is_read_or_cleanly_refused(write, sample):
    name, data, sections = SAMPLES[sample]
    data = f"format: 1\ntitle: Test\nancillary:{data}".replace("Hydro", "City") if name == "study.yaml" else data
    data, chance, refused = data.encode() if isinstance(data, str) else data, random.Random(sample), 0
    folder = write(HOURLY | {"loads.csv": (ROOT / "params/wapa-194/loads.csv").read_bytes(), name: data}, **sections)
    assert ratestudy.load(folder).results()
    for _ in range(ROUNDS):
        (folder / name).write_bytes(damaged(data, chance))
        try:
            ratestudy.load(folder).json()
        except ratestudy.InputError as error:
            refused += 1
            assert all(fault.file and fault.cause and fault.remedy for fault in error.faults)
    assert 0 < refused < ROUNDS


def test_a_damaged_number_or_time_is_read_or_cleanly_refused():
    chance, numbers = random.Random(0), []
    seeds = (
        b"$(1,234.50)",
        b"58.2%",
        b"FY 21",
        b"Oct-20",
        b"10/1/2020 24:00",
        b"2020-10-01T13:00:00-07:00",
        b"44105.5",
    )
    for _ in range(ROUNDS * 20):
        cell = damaged(chance.choice(seeds), chance).decode(errors="replace")
        for parse in (
            values.share,
            values.year,
            values.month,
            values.day,
            values.moment,
            values.hour_ending,
            values.zone,
        ):
            with suppress(BadValue):
                parse(cell)
        with suppress(BadValue):
            numbers.append(values.number(cell))
    assert numbers
    assert all(number.is_finite() for number in numbers)

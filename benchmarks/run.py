"""Every benchmark beside its baseline, whole process against whole process. Name some to run only those.

Memory is measured with wait4, so this needs Linux or macOS.
"""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

import growing
import made_up
import psutil

ROOT = Path(__file__).resolve().parent.parent
PYTHON = sys.executable
RATESTUDY, PAPERMILL = (str(Path(PYTHON).with_name(name)) for name in ("ratestudy", "papermill"))
Command = list[str]

HEAD = "format: 1\ntitle: Benchmark\n"
REPAYMENT = """repayment:
  illustrative: true
  sales: [{year: 2026, energy_mwh: 4200000}]
  lines: [{group: expense, item: All, 2026: 70000000}]
  investments: ledger.csv
"""
STEPS = """  current_rate_mills: 25
  phase_in: [{year: 2026, share_of_increase: 0.25}, {year: 2027, share_of_increase: 0.5}]
"""
TEXTBOOK = """import sys, pandas
sys.path.insert(0, sys.argv[1])
from textbook import Textbook
rows = pandas.read_csv(sys.argv[2]).eval("amount_usd = unpaid_usd").to_dict("records")
programme = Textbook(rows, 2026, [4200000] * 100, [70000000] * 100, steps=[(25, 0.25), (25, 0.5)] * int(sys.argv[3]))
assert programme.least(programme.lowest_rate() + 1e-7, "interest")
"""
DROUGHT = """crc: {illustrative: true, beginning_balance_usd: 117e6, revenue_usd: 142e6, expenses_usd: 170e6,
  allocation_gwh: 4200, hydro_gwh: 3500, price_usd_mwh: 48, energy_rate_mills: 11}
drought:
  release: {file: traces.csv, series: release, unit: kaf}
"""
ENERGY = "  energy: {file: traces.csv, series: energy, unit: GWh}\n"
PLANTS = """  plants:
  - {name: Dam, mwh_per_af: 0.39, at_ft: 5200, mwh_per_af_per_ft: 0.0009, min_elevation_ft: 5125, turbine_cfs: 21000,
     release: {file: traces.csv, series: release, unit: kaf}, elevation: {file: traces.csv, series: elevation}}
  months: months.csv
"""
IMBALANCE = """imbalance: {illustrative: true, time_zone: America/Los_Angeles, cost_usd_mwh: 34,
  customers: customers.csv, meter: meter.csv, prices: prices.csv}
"""
READ = "import sys, pandas; table = pandas.read_csv(sys.argv[1])"
READ_TIMES = READ + "; pandas.to_datetime(table.interval_start, utc=True, format='ISO8601')"


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def _memory(process: psutil.Process) -> int:
    """Of a process and its kernels together, with what they share counted once where the system tells."""
    with suppress(psutil.Error):
        sizes = (each.memory_full_info() for each in (process, *process.children()))
        return sum(getattr(size, "pss", size.rss) for size in sizes)
    return 0


def once(commands: list[Command]) -> Cost:
    start, peak = time.perf_counter(), 0
    for command in commands:
        with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while not (ended := os.wait4(process.pid, os.WNOHANG * (command[1] == "run")))[0]:
                peak = max(peak, _memory(process))
                time.sleep(0.1)
        if ended[1]:
            raise SystemExit(f"Failed: {' '.join(command)}")
        peak = max(peak, ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return Cost(time.perf_counter() - start, peak / 1e9)


def measure(*rivals: list[Command], rounds: int = 5) -> list[Cost]:
    """Each rival's median, taking turns so that all meet the same conditions."""
    costs = [[once(commands) for commands in rivals] for _ in range(rounds)]
    return [Cost(*map(statistics.median, zip(*own, strict=True))) for own in zip(*costs, strict=True)]


def row(name: str, ours: float, baseline: float, target: float, unit: str = "s") -> str:
    verdict = "met" if ours / baseline <= target else "MISSED"
    return f"| {name} | {ours:.2f} {unit} | {baseline:.2f} {unit} | {ours / baseline:.3f} | {target}, {verdict} |"


def study(folder: Path, text: str) -> list[Command]:
    folder.mkdir()
    (folder / "study.yaml").write_text(HEAD + text, encoding="utf-8")
    return [[RATESTUDY, "calc", str(folder), "--json"]]


def calc(folder: Path) -> Iterator[str]:
    ours, baseline = measure([[RATESTUDY, "calc", "wapa-190"]], [[PYTHON, "-c", "import pandas"]], rounds=15)
    yield row("`calc wapa-190` against importing pandas", ours.seconds, baseline.seconds, 1.2)


def run(folder: Path) -> Iterator[str]:
    command = [RATESTUDY, "run", "wapa-190", "--out", str(folder)]
    once([command])
    sources = [ROOT / "notebooks" / path.name[3:] for path in sorted(folder.glob("wapa-190/*.ipynb"))]
    plain = [[PAPERMILL, str(path), str(folder / "out.ipynb"), "-p", "study", "wapa-190"] for path in sources]
    ours, baseline = measure([command], plain, rounds=3)
    yield row("`run wapa-190` against papermill's command", ours.seconds, baseline.seconds, 0.15)


def repayment(folder: Path) -> Iterator[str]:
    commands = []
    for name, count, more in (("level", 5_000, ""), ("steps", 5_000, STEPS), ("large", 50_000, "")):
        commands.append(study(folder / name, REPAYMENT + more))
        made_up.write(folder / name / "ledger.csv", made_up.ledger(count, 2026, 100))
    small, stepped, large = measure(*commands, rounds=3)
    textbook = [PYTHON, "-c", TEXTBOOK, str(ROOT / "tests"), str(folder / "level" / "ledger.csv")]
    yield row("5,000 investments against the textbook programme", small.seconds, once([[*textbook, "0"]]).seconds, 0.02)
    yield row("The same with steps", stepped.seconds, once([[*textbook, "1"]]).seconds, 0.02)
    yield row("50,000 investments against 5,000", large.seconds, small.seconds, 10)
    yield row("50,000 investments, memory against the limit", large.gigabytes, 2, 1, "GB")


def drought(folder: Path) -> Iterator[str]:
    for name, text, series, target in (
        ("10,000 traces of 30 years against reading them", ENERGY, "energy", 2),
        ("The same with a plant and months", PLANTS, "elevation", 4),
    ):
        command, table = study(folder / series, DROUGHT + text), folder / series / "traces.csv"
        made_up.write(table, made_up.traces(10_000, 2026, 30, f"{series} release"))
        shutil.copy(ROOT / "params/example-outlook/months.csv", folder / series)
        ours, baseline = measure(command, [[PYTHON, "-c", READ, str(table)]], rounds=15)
        yield row(name, ours.seconds, baseline.seconds, target)


def alternatives(folder: Path) -> Iterator[str]:
    cases = {
        "the charge's expenses": ("crc.expenses_usd", 2),
        "the ledger's expenses": ("repayment.lines.Operation and maintenance", 10),
    }
    commands = []
    for number, (key, _) in enumerate(cases.values()):
        listed = "".join(f"  Case {at}: [{key}*={0.895 + at / 100:.3f}]\n" for at in range(1, 21))
        commands.append(study(folder / str(number), f"base: example-basin\nalternatives:\n{listed}"))
    *costs, baseline = measure(*commands, [[RATESTUDY, "calc", "example-basin", "--json"]], rounds=3)
    for (name, (_, target)), cost in zip(cases.items(), costs, strict=True):
        yield row(f"Twenty alternatives to {name} against one `calc`", cost.seconds, baseline.seconds, target)


def imbalance(folder: Path) -> Iterator[str]:
    commands, hours = [], made_up.hours(date(2025, 1, 1), 365)
    for count in (100, 1000):
        place, sizes = folder / str(count), {f"Customer {number}": 20.0 + number % 90 for number in range(count)}
        commands.append(study(place, IMBALANCE))
        made_up.write(place / "customers.csv", ({"customer": n, "kind": "load", "bandwidth_mw": 3} for n in sizes))
        made_up.write(place / "meter.csv", made_up.meter(sizes, hours))
        made_up.write(place / "prices.csv", made_up.prices(hours))
    small, large, baseline = measure(
        *commands, [[PYTHON, "-c", READ_TIMES, str(folder / "100" / "meter.csv")]], rounds=3
    )
    yield row("876,000 meter rows against reading them and their times", small.seconds, baseline.seconds, 2)
    yield row("Ten times the meter rows, time", large.seconds, small.seconds, 10)
    yield row("Ten times the meter rows, memory", large.gigabytes, small.gigabytes, 10, "GB")


def growth(folder: Path) -> Iterator[str]:
    for name, (make, count) in growing.STUDIES.items():
        places = [folder / f"{make.__name__}-{size}" for size in (count, 10 * count)]
        for place, size in zip(places, (count, 10 * count), strict=True):
            growing.write(place, make(size))
        for command, more in (("calc", ["--json"]), ("run", ["--out", str(folder / "out")])):
            small, large = (once([[RATESTUDY, command, str(place), *more]]) for place in places)
            yield row(f"{name}, {10 * count:,} against {count:,}: `{command}`", large.seconds, small.seconds, 12)
        most = min(12, round(1 / small.gigabytes, 1))  # and under a gigabyte
        yield row("The same `run`, memory", large.gigabytes, small.gigabytes, most, "GB")


BENCHMARKS: list[Callable[[Path], Iterator[str]]] = [calc, run, repayment, drought, alternatives, imbalance, growth]

if __name__ == "__main__":
    compileall.compile_dir(ROOT / "ratestudy", quiet=1)  # as pip has done for the baselines
    print("| Benchmark | Ours | Baseline | Ratio | Target |\n|---|--:|--:|--:|---|")
    for benchmark in (b for b in BENCHMARKS if b.__name__ in sys.argv[1:] or not sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            for line in benchmark(Path(scratch)):
                print(line, flush=True)

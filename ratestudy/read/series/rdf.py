"""RiverWare's RDF: a run after a run, each with its dates and then a column of values for each slot."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ratestudy.arrays import Floats
from ratestudy.errors import BadValue, Fault, InputError, listed
from ratestudy.read import values
from ratestudy.read.series.columns import reading


class Slot(NamedTuple):
    unit: str
    scale: float
    values: Floats  # as written, one for each month


class Run(NamedTuple):
    trace: str  # its own number, if it has one
    months: list[str]
    names: list[str]  # every slot, as Object.Slot
    slots: dict[str, Slot]  # the wanted ones


def is_rdf(head: str) -> bool:
    return "END_PACKAGE_PREAMBLE" in head or "number_of_runs:" in head


def slot_names(text: str) -> list[str]:
    pairs = re.findall(r"object_name: *(.*?)\s*\n(?:.*\n)*?slot_name: *(.*?)\s*\n", text.partition("END_RUN\n")[0])
    return list(dict.fromkeys(map(".".join, pairs))) or ["none"]


class _Reader:
    def __init__(self, file: str, text: str) -> None:
        self.file, self.at = file, 0
        self.lines = [line.strip() for line in text.rstrip().splitlines()]

    def fault(
        self, cause: str, remedy: str = "Export the file from RiverWare again", at: int | None = None
    ) -> InputError:
        return InputError(
            Fault(self.file, f"line {min(self.at if at is None else at, len(self.lines) - 1) + 1}", cause, remedy)
        )

    def until(self, mark: str) -> list[str]:
        try:
            end = self.lines.index(mark, self.at)
        except ValueError:
            raise self.fault(f"the file is truncated: it ends before {mark}", at=len(self.lines)) from None
        taken, self.at = self.lines[self.at : end], end + 1
        return taken

    def preamble(self, mark: str) -> dict[str, str]:
        return {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in self.until(mark))}

    def count(self, preamble: dict[str, str], *keys: str) -> int:
        text = next((preamble[key] for key in keys if key in preamble), "")
        if not (text.isascii() and text.isdigit() and len(text) < 9 and int(text)):
            raise self.fault(f"the preamble above gives no {keys[0]}")
        return int(text)

    def slot(self, name: str, start: int, body: list[str], steps: int) -> Slot:
        head = dict(line.partition(":")[::2] for line in body[:2])
        if set(head) != {"units", "scale"} or body[-1] != "END_COLUMN":
            raise self.fault(f"{name} is not a series with its units and scale", at=start)
        if len(body) - 3 != steps:
            raise self.fault(f"the file is ragged: {name} has {len(body) - 3} values for {steps} months", at=start)
        numbers = []
        for at, cell in enumerate((head["scale"], *body[2:-1]), start + 1):
            try:
                numbers.append(reading(cell))
            except BadValue as error:
                raise self.fault(f"in {name}, {error.cause}", at=at) from None
        if not numbers[0] > 0:
            raise self.fault(f"{name} has no scale above zero", at=start + 1)
        return Slot(head["units"].strip(), numbers[0], np.array(numbers[1:]))

    def run(self, wanted: Collection[str]) -> Run:
        preamble = self.preamble("END_RUN_PREAMBLE")
        if (preamble.get("time_step_unit"), preamble.get("unit_quantity", "1")) != ("month", "1"):
            raise self.fault("the run's time step is not one month", "Export monthly values")
        steps = self.count(preamble, "time_steps", "timesteps")
        run = Run(preamble.get("trace", ""), [], [], {})
        for line in self.lines[self.at : self.at + steps]:
            try:
                run.months.append(values.month(line))
            except BadValue as error:
                raise self.fault(f"{error.cause}, though the run has {steps} time steps") from None
            self.at += 1
        while self.lines[self.at : self.at + 1] != ["END_RUN"]:
            keys = self.preamble("END_SLOT_PREAMBLE")
            if "END_RUN_PREAMBLE" in keys or "END_SLOT" in keys:
                raise self.fault("the file is damaged: a run or a slot above does not end")
            name = f"{keys.get('object_name')}.{keys.get('slot_name')}"
            start, body = self.at, self.until("END_SLOT")
            if name in wanted:
                if name in run.slots:
                    raise self.fault(f"{name} stands twice in one run", at=start)
                run.slots[name] = self.slot(name, start, body, steps)
            run.names.append(name)
        self.at += 1
        return run


def read_runs(file: str, text: str, series: Collection[str]) -> Iterator[Run]:
    reader = _Reader(file, text)
    promised, found = reader.count(reader.preamble("END_PACKAGE_PREAMBLE"), "number_of_runs"), 0
    while reader.at < len(reader.lines):
        run, found = reader.run(series), found + 1
        if missing := [name for name in series if name not in run.slots] or ([] if series else ["to read"]):
            raise reader.fault(f"run {found} has no series {listed(missing)}", f"Name some of: {listed(run.names, 60)}")
        yield run
    if found != promised:
        raise reader.fault(f"the file is truncated or joined: it promises {promised} runs and has {found}")

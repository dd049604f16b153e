"""The chapters of one set of inputs, each calculated when it is first asked for."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ratestudy.chapters.registry import BILLING, CHAPTERS, VARYING, WITHHELD
from ratestudy.errors import BadValue, Doubt, Fault, InputError, listed, refuse, suggest
from ratestudy.read.study_file.model import Model
from ratestudy.units import YEAR
from ratestudy.worksheet.line import QUOTED, Line
from ratestudy.worksheet.report import Report
from ratestudy.worksheet.sheet import Charge, Sheet

T = TypeVar("T")
MOST_SUGGESTED = 20
Check: TypeAlias = Callable[["Book"], bool]  # whether another book has the same as a chapter read from its own


class Calculated(NamedTuple):
    sheet: Sheet
    worked: Any  # what else the chapter's report needs
    checks: list[Check]


def _figures(lines: dict[str, Line]) -> dict[str, object]:
    return {name: (line.value, line.illustrative) for name, line in lines.items()}


def first_amount(headlines: Mapping[str, Line]) -> str | None:
    """The headline that stands for the others: the first rate, or else the first amount."""
    amounts = [name for name, line in headlines.items() if isinstance(line.value, Decimal) and line.unit is not YEAR]
    return next((name for name in amounts if "/" in headlines[name].unit.name), next(iter(amounts), None))


class Book:
    """`earlier` has chapters that other books calculated. One stands here too, if all that it read is the same."""

    def __init__(
        self,
        sections: dict[str, Any],
        earlier: dict[str, list[Calculated]] | None = None,
        *,
        linked: Collection[str] = (),
        faults: dict[str, list[Fault]] | None = None,
    ) -> None:
        self.sections, self._earlier = sections, earlier or {}
        self.linked = linked  # the sections that have formulas among their inputs
        self.faults = faults or {}  # of such sections, while the formulas' values are still sought
        # What the study around this book gives it, once the book is open:
        self.chosen: Sequence[str] = ()  # its own headlines
        self.file_doubts: Sequence[Doubt] = ()
        self.variations: Any = None
        self._inputs: dict[str, dict[str, Line]] = {}
        self.chapters = [name for name, chapter in CHAPTERS.items() if {name, *chapter.follows} & set(sections)]
        if WITHHELD in sections and "statements" in self.chapters:
            self.chapters.remove("statements")  # they would lack the withheld charges
        self.calculated: dict[str, Calculated] = {}
        self._reports: dict[str, Report] = {}
        self._remedies: dict[str, str] = {}  # for each unknown name that was asked for
        self._illustrative: dict[str, bool] = {}
        self._checks: list[Check] = []  # of the chapter that is being calculated

    def _sheet(self, name: str) -> Sheet | None:
        if name in self.chapters and name not in self.calculated:
            same = (old for old in self._earlier.get(name, ()) if all(check(self) for check in old.checks))
            self.calculated[name] = next(same, None) or self._calculate(name)
        return self.calculated[name].sheet if name in self.chapters else None

    def _calculate(self, name: str) -> Calculated:
        outer, self._checks = self._checks, []
        try:
            sheet = Sheet(name, self)
            return Calculated(sheet, CHAPTERS[name].module.calculate(self.section(name), sheet), self._checks)
        finally:
            self._checks = outer

    def _read(self, read: Callable[["Book"], T], essence: Callable[[T], object] = id) -> T:
        found = read(self)
        self._checks.append(lambda other: essence(read(other)) == essence(found))
        return found

    def _result(self, name: str) -> Line | None:
        chapter, _, rest = name.partition(".")
        if chapter not in self.chapters:
            chapter, rest = WITHHELD, name
        sheet = self._sheet(chapter)
        return None if sheet is None else sheet.result(rest)

    def _unknown(self, name: str, names: Callable[[], list[str]]) -> BadValue:
        """The search for near names is slow, and a wrong one may be filled down a column."""
        if name not in self._remedies and len(self._remedies) < MOST_SUGGESTED:
            known = names()
            inside = [other for other in known if other.startswith(f"{name}.")]
            self._remedies[name] = f"Name one of: {listed(inside)}" if inside else suggest(name, known, 3)
        return BadValue(f"there is no result {name}", self._remedies.get(name, "`ratestudy calc` lists the names"))

    # What a chapter may ask of the others

    def section(self, name: str) -> Any:
        """A chapter's inputs, or None if the study has none."""
        refuse(self.faults.get(name, ()))
        return self._read(lambda book: book.sections.get(name))

    def sheet(self, name: str) -> Sheet:
        if (sheet := self._read(lambda book: book._sheet(name))) is None:
            raise KeyError(name)
        return sheet

    def worked(self, name: str) -> Any:
        """What a chapter's calculation left beside its lines."""
        self.sheet(name)
        return self.calculated[name].worked

    def find(self, name: str) -> Line | None:
        return self._read(lambda book: book._result(name), lambda line: line is None or _figures({name: line}))

    def branch(self, chapter: str, name: str) -> dict[str, Line]:
        """The results directly under a name."""

        def read(book: Book) -> dict[str, Line]:
            results = sheet.results if (sheet := book._sheet(chapter)) else {}
            return {path[1]: line for path, line in results.items() if path[0] == name and len(path) == 2}

        return self._read(read, _figures)

    def charges(self, before: str) -> list[Charge]:
        """What customers are billed by the chapters that come before one."""
        earlier = BILLING[: BILLING.index(before)] if before in BILLING else BILLING
        return [charge for name in earlier if self.section(name) for charge in self.sheet(name).charges]

    def is_illustrative(self, section: str) -> bool:
        if section not in self._illustrative:
            models = self.sections[section].walk() if self.sections.get(section) else ()
            self._illustrative[section] = any(model.has_illustrative for model in models)
        return self._illustrative[section]

    def varied(self) -> Any:
        """What calculates the study under other inputs. The study itself is calculated first."""
        if self.variations is None:
            raise BadValue(
                "an input cannot rest on the alternatives or the sensitivities", "Use the study's own result"
            )
        self.sheets(varying=False)
        return self.variations

    def own_lines(self) -> Any:
        """What makes the lines of the study's own worksheets, and of any other formula of the analyst's."""
        return self._read(lambda book: book._own_lines)

    @cached_property
    def _own_lines(self) -> Any:
        return CHAPTERS["worksheets"].module.Lines(self)

    def _inputs_of(self, chapter: str) -> dict[str, Line]:
        if chapter not in self._inputs:
            models = self.sections[chapter].walk() if self.sections.get(chapter) else ()
            self._inputs[chapter] = {line.key: line for model in models for line in model.figures()}
        return self._inputs[chapter]

    def figure(self, name: str) -> Line:
        """As `look_up`, for a formula: only that chapter is calculated, and its inputs stand even if it cannot be."""
        chapter, failure = name.partition(".")[0], None
        try:
            if (found := self._result(name)) is not None:
                return found
        except InputError as error:
            failure = error
        if name in self._inputs_of(chapter):
            return self._inputs[chapter][name]
        if failure:
            raise failure
        if chapter not in self.chapters:
            raise BadValue(
                f"there is no result {name}, for the study has no {chapter}", suggest(chapter, self.chapters)
            )
        results = self.sheet(chapter).results
        raise self._unknown(name, lambda: [*(".".join((chapter, *path)) for path in results), *self._inputs[chapter]])

    # The whole

    @property
    def has_illustrative(self) -> bool:
        return any(map(self.is_illustrative, self.sections))

    def sheets(self, *, varying: bool = True) -> dict[str, Sheet]:
        """Every chapter, or every chapter's faults. Those that calculate the others again may be left out."""
        names, faults = [name for name in self.chapters if varying or name not in VARYING], list[Fault]()
        for name in names:
            try:
                self._sheet(name)
            except InputError as error:
                faults += error.faults
        refuse(faults)
        return {name: self.calculated[name].sheet for name in names}

    def headlines(self, chosen: Sequence[str], *, strict: bool = True, varying: bool = True) -> dict[str, Line]:
        """The results that a reader sees first. Unless `strict`, a chosen one that this book lacks is left out."""
        sheets, found = self.sheets(varying=False), {}
        for name in (name for name in chosen if varying or name.partition(".")[0] not in VARYING):
            try:
                found[name] = self.figure(name)
            except BadValue as error:
                if strict:
                    raise InputError(error.at(str(getattr(name, "file", None) or "--set"), "headlines")) from None
        for name in () if chosen else sorted(sheets, key=lambda name: name != "firm_power"):
            found |= {f"{name}.{key}": line for key, line in CHAPTERS[name].headlines_of(sheets[name]).items()}
        return found

    def path_of(self, name: str) -> tuple[str, ...]:
        """A dotted name in its steps, any of which may have a dot of its own."""
        chapter, _, rest = name.partition(".")
        paths = self.sheet(chapter).results if chapter in self.chapters else {}
        return chapter, *next((path for path in paths if ".".join(path) == rest), rest.split("."))

    def report(self, name: str) -> Report:
        if name not in self._reports:
            report = Report(self.sheet(name))
            token = QUOTED.set(report.quoted)
            try:
                CHAPTERS[name].module.lay_out(report, self.section(name), self.calculated[name].worked)
            finally:
                QUOTED.reset(token)
            report.tables = {key: table for key, table in report.tables.items() if table.rows}
            self._reports[name] = report
        return self._reports[name]

    def reports(self) -> dict[str, Report]:
        return {name: self.report(name) for name in self.sheets()}

    def remarks(self) -> list[Doubt | str]:
        """The doubts and notices of the chapters calculated so far."""
        done = (self.calculated[name] for name in self.chapters if name in self.calculated)
        return [remark for chapter in done for remark in chapter.sheet.remarks]

    def models(self) -> Iterator[Model]:
        return (model for section in self.sections.values() for model in section.walk())

    def lines(self) -> dict[str, Line]:
        """Every result, by its dotted name."""
        return {".".join(path): line for path, line in self.results(self.sheets()).items()}

    def results(self, chapters: Iterable[str]) -> dict[tuple[str, ...], Line]:
        """Those of some chapters, by their whole paths."""
        found = ((name, self.sheet(name).results) for name in chapters if name in self.chapters)
        return {(*[name] * (name != WITHHELD), *path): line for name, own in found for path, line in own.items()}

    def inputs(self) -> dict[str, Line]:
        """Every input that is one number, flag or word, by its key."""
        self.sheets(varying=False)  # the chapters give the inputs their symbols
        return {key: line for name in self.sections for key, line in self._inputs_of(name).items()}

    def look_up(self, name: str) -> Line:
        """A result, or else an input."""
        if (found := self._result(name)) is not None:
            return found
        self.sheets(varying=False)  # the chapters give the inputs their symbols
        if (found := self._inputs_of(name.partition(".")[0]).get(name)) is not None:
            return found
        raise self._unknown(name, lambda: [*self.lines(), *self.inputs()])

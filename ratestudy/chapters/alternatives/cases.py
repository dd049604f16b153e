"""Each alternative's headlines and bills, from a calculation of the whole study."""

from typing import NamedTuple

from ratestudy.chapters.alternatives.inputs import Inputs
from ratestudy.chapters.book import Book
from ratestudy.chapters.differences import differences, in_words
from ratestudy.chapters.registry import VARYING
from ratestudy.chapters.variations import Variant, Variations, placed
from ratestudy.errors import Doubt, Fault, InputError, refuse
from ratestudy.worksheet.line import Line
from ratestudy.worksheet.sheet import Sheet


class Case(NamedTuple):
    headlines: dict[str, Line]
    bills: dict[str, Line]  # by customer
    words: list[str]


class Cases(NamedTuple):
    own: Case
    others: dict[str, Case]


def _bills(book: Book) -> dict[str, Line]:
    results = book.sheet("statements").results if "statements" in book.chapters else {}
    return {path[0]: line for path, line in results.items() if len(path) == 2}


def _add_case(inputs: Inputs, sheet: Sheet, name: str, own: Book, variant: Variant) -> Case:
    view, book, headlines = sheet.under(name, context=name), variant.book, {}
    for key, line in book.headlines(own.chosen, strict=False).items():
        *path, last = book.path_of(key)
        headlines[key] = view.under(*path).copy(last, line)
    bills = {customer: view.copy(None, line) for customer, line in _bills(book).items()}
    if not (changes := differences(own, book, VARYING)):
        cause = f"the alternative {name} changes no input"
        sheet.remarks.append(inputs.doubt(f"alternative/{name}", name, cause, "Check its keys and values"))
    if variant.stands_alone:
        cause = f"the alternative {name} has another base than this study, so it takes none of this study's changes"
        sheet.remarks.append(inputs.doubt(f"alternative-base/{name}", name, cause, "Give this study as its base"))
    return Case(headlines, bills, in_words(own, book, changes))


def calculate(inputs: Inputs, sheet: Sheet) -> Cases:
    variations: Variations = sheet.book.varied()
    own, faults = variations.own.book, list[Fault]()
    cases = Cases(Case(own.headlines(own.chosen, varying=False), _bills(own), []), {})
    told = {doubt.name for doubt in (*own.file_doubts, *own.remarks()) if isinstance(doubt, Doubt)}
    for name, given in inputs.cases.items():
        earlier = set(variations.files.doubts)
        try:
            variant = variations.changed(given) if isinstance(given, list) else variations.overlaid(given)
            variant.book.sheets()
            cases.others[name] = _add_case(inputs, sheet, name, own, variant)
        except InputError as error:
            faults += placed(error.faults, f"The alternative {name}").faults
            continue
        for doubt in (doubt for doubt in variations.doubts(variant) if doubt.name not in told and doubt not in earlier):
            place = f"The alternative {name}: {doubt.place}"
            sheet.remarks.append(doubt._replace(name=f"alternative/{name}/{doubt.name}", place=place))
    refuse(faults)
    return cases

"""A copy of a study's files, with its comments."""

import re
from contextlib import suppress

from ratestudy.errors import InputError
from ratestudy.read.files import decode
from ratestudy.study import Study

_PUBLISHED = re.compile(r"(?m)^published *:.*\n?(?:(?:(?:#.*|\r?)\n)*[ -].*\n?)*")


def copy_of(study: Study) -> tuple[dict[str, bytes], list[str]]:
    """The files, and what the user should be told."""
    with suppress(InputError):
        study.calculate()  # the alternatives read their files only now
    files, notes = study.files.copy(), []
    if study.front.published:
        text, count = _PUBLISHED.subn("", decode(files[study.path.name]))
        if count:
            files[study.path.name] = text.encode()
            for name in study.front.published[0].origin.table.file:
                if name.lower().endswith(".csv"):  # a workbook may hold other tables too
                    files.pop(study.files.name(study.files.locate(name)), None)
            notes.append("The published figures are left out: they would not tie out once an input is changed.")
        else:
            notes.append(
                "Remove `published`: those are the old order's figures, and the tie-out fails once they differ."
            )
    if study.overrides:
        notes.append(f"The copy is without the run's changes: {'; '.join(study.overrides)}")
    return files, notes

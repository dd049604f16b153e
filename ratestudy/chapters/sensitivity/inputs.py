"""The `sensitivity` section."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from ratestudy.errors import Fault
from ratestudy.read import values
from ratestudy.read.study_file.fields import Name, Share, about, reads
from ratestudy.read.study_file.model import Model, Row
from ratestudy.read.tables.rows import Rows

End = Annotated[Decimal, reads(values.fraction)]


class Moved(Row):
    identity = ("input",)
    input: Name = about("The key of a number, a row of years or a column, as for `KEY*=FACTOR`")
    share: Share | None = about("How far it moves each way; by default the section's share", None)
    low: End | None = about("The low end of a single number's range, in place of a share", None)
    high: End | None = about("The high end", None)

    def faults(self) -> Iterator[Fault]:
        if (self.low is None) != (self.high is None) or (self.low is not None and self.share is not None):
            yield self.fault("", "an input moves by a share, or from low to high", "Give share, or both ends")
        elif self.low is not None and self.high is not None and self.low > self.high:
            yield self.fault("low", "the low end is above the high one", "Swap them")


class Inputs(Model):
    headline: Name | None = about("The result to watch; by default the composite, or the first headline", None)
    share: Share = about("How far each input moves each way", Decimal("0.1"))
    inputs: Rows[Moved] = about("The inputs to move; by default the main ones of each chapter", [])

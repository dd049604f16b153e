"""How a study points at a table: a list of rows, a file name, or a mapping with options."""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from ratestudy.errors import BadValue
from ratestudy.read.study_file.fields import FileName, Flag, Name, Names, Positive, Zone, about, as_list, one_of, reads
from ratestudy.read.study_file.model import Model, Origin
from ratestudy.read.study_file.yaml_tree import COMMAND_LINE, Keys, Text

Hour25 = Literal["repeated", "last"]


def carried(options: Keys | None, *names: str) -> list[str]:
    return [key for key in options or () if key in names and getattr(key, "carried", False)]


def _files(given: Any) -> list[str]:
    if not all(isinstance(name, str) for name in as_list(given)):
        raise BadValue("file must be a file name, or a list of them", "Name the file")
    return as_list(given)


def _rows(given: Any) -> list[Keys]:
    if not isinstance(given, list) or not all(isinstance(row, Keys) and row for row in given):
        raise BadValue("a table is a list of rows, or a file name", "Write each row as - {column: value, ...}")
    return given


class TableSpec(Model):
    is_verbatim = True
    file: Annotated[list[FileName], reads(_files)] = about(
        "A CSV, text, zip or Excel file, a folder of them, or a list", []
    )
    rows: Annotated[list[Any], reads(_rows)] = about("The rows themselves, in place of a file", [])
    sheet: Names = about("The workbook's sheet, if more than one has the columns; or all that the table runs over", [])
    columns: dict[str, Name] = about("Our name for a column, and the heading that the file gives it", {})
    column_units: dict[str, Name] = about("Our name for a column, and its unit; this holds over what the file says", {})
    scale: Positive = about("Multiplies every money column whose unit the file does not give, prices too", Decimal(1))
    skip_columns: Names = about("Headings of columns that are not to be read", [])
    skip_rows: Names = about("Labels or numbers of rows that are not to be read", [])
    keep_rows: Names = about("Labels or numbers of rows that are items, although they look like totals", [])
    negative_offsets: Flag | None = about("Whether the file writes offsets and credits as negative amounts", None)
    time_zone: Zone | None = about("The zone of times that have no offset, if not the section's", None)
    hour_25: Annotated[Hour25, one_of(Hour25)] | None = about("Where hour ending 25 falls on the long day", None)
    node: Name | None = about("The price node to take from a file that has several", None)
    set: dict[str, Any] = about("Cells to change, as ROW.COLUMN: value; the values are not scaled", {})

    def carried(self, *options: str) -> list[str]:
        """Those of these options that a base study gave for another file."""
        return carried(self.origin.keys, *options)

    def carried_columns(self) -> list[str]:
        return carried((self.origin.keys or Keys()).get("columns"), *self.columns)

    @staticmethod
    def names_files(given: Any) -> bool:
        return bool(given) and all(isinstance(name, Text) for name in as_list(given))

    @classmethod
    def of(cls, given: Any) -> Self:
        if not isinstance(given, Keys):
            given = Keys({"file" if cls.names_files(given) else "rows": given})
        first = next(iter(as_list(given.get("file") or given.get("rows")) or [None]), None)
        first = next(iter(first), None) if isinstance(first, Keys) else first
        author = str(first.file or COMMAND_LINE) if isinstance(first, Text) else ""
        spec = cls.read(given, Origin(file="", keys=given))
        spec.origin.file = author
        if ("file" in spec.model_fields_set) == ("rows" in spec.model_fields_set):
            raise BadValue("a table needs either file or rows", "Give one of the two")
        return spec

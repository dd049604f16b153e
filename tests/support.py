"""Inputs and helpers that several test files use."""

import io
import subprocess
import sys
from pathlib import Path

import xlsxwriter
from click.testing import CliRunner

from ratestudy.cli import main

ROOT = Path(__file__).resolve().parent.parent
STARTERS = ("example-formula-rate", "example-true-up-interest", "example-drought-adder", "example-annual-charge")
BUNDLED = ("example-basin", "example-outlook", "wapa-190", "wapa-194", "wapa-207")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

# WAPA-190 brochure, Table 11.
CRC = {
    "beginning_balance_usd": 117508000,
    "revenue_usd": 190628000,
    "expenses_usd": 249187000,
    "allocation_gwh": 5135,
    "hydro_gwh": 4459,
    "price_usd_mwh": 30.57,
    "energy_rate_mills": 12.19,
}
LINES = "group,item,current,proposed\nexpense,O&M,1200,1500.5\nexpense,Peña refund,-200,0\noffset,Wheeling,100,300\n"


def firm_power(lines="lines.csv", **more):
    sales = {"energy_sales_mwh": {"current": 100, "proposed": 50}, "capacity_sales_kw": {"current": 10, "proposed": 10}}
    return {"lines": lines, "design": {"energy_share": "50%"}} | sales | more


def invoke(*arguments):
    """A command in this process."""
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def module(name, *arguments, **options):
    """A module's command in a process of its own."""
    command = [sys.executable, "-m", name, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", timeout=600, **options)


def workbook(**sheets):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return saved.getvalue()


def through_libreoffice(program, paths, folder):
    """Open files in LibreOffice, recalculating every formula, and save them as workbooks in a folder."""
    user = folder / "profile" / "user"
    user.mkdir(parents=True, exist_ok=True)
    (user / "registrymodifications.xcu").write_text(
        '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
        '<item oor:path="/org.openoffice.Office.Calc/Formula/Load">'
        '<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>'
    )
    options = ["--infilter=CSV:44,34,76"] if paths[0].suffix == ".csv" else []
    command = [program, f"-env:UserInstallation={user.parent.as_uri()}", "--headless", *options, "--convert-to", "xlsx"]
    subprocess.run([*command, "--outdir", folder, *paths], check=True, capture_output=True, timeout=600)
    return [folder / f"{path.stem}.xlsx" for path in paths]


def cell(book, name, listing="Inputs"):
    """The cell of an input or a result in a run's workbook."""
    address = next(row[5] for row in book[listing].iter_rows(min_row=4, values_only=True) if row[0] == name)
    sheet, _, place = address.rpartition("!")
    return book[sheet.strip("'")][place]


def contents(place):
    return {path.relative_to(place).as_posix(): path.read_bytes() for path in place.rglob("*") if path.is_file()}

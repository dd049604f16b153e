"""The documents of a real order with 130 made-up customers, as an agency would send them out."""

import io
import json
import re
import zipfile

import docx
import pypdf
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import sync_playwright
from support import QUIET, invoke, module

import ratestudy
from ratestudy.publish import document, outline, pdf, statements, trace, word
from ratestudy.publish.outline import Part
from ratestudy.show import blocks, markdown

HOSTILE = "</script><img src=x onerror=alert(1)> \ue0000\ue001"
FRONT = {
    "issuer": "Example Agency",
    "order": "EX-7",
    "date": "2020-01-21",
    "effective": "2020-10-01",
    "contact": "The rates desk",
}


def template():
    made, saved = docx.Document(), io.BytesIO()
    made.add_paragraph("Left in the template")
    made.styles["Heading 1"].font.name = "Agency Sans"
    made.styles["Caption"].delete()
    made.sections[0].header.paragraphs[0].text = "Agency letterhead"
    made.save(saved)
    return saved.getvalue()


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    root = tmp_path_factory.mktemp("order")
    names = [HOSTILE, *(f"Town {at}" for at in range(129))]
    rows = (
        f"{name},2021-{month:02},{1000 + at},900,{9000 * (at + 9)}\n"
        for at, name in enumerate(names)
        for month in range(1, 13)
    )
    (root / "usage.csv").write_text("customer,month,crod_kw,peak_kw,energy_kwh\n" + "".join(rows), "utf-8")
    (root / "agency.docx").write_bytes(template())
    Image.new("RGB", (300, 100), "navy").save(root / "logo.jpg")
    (root / "why.md").write_text("# Why\n\nThe charge is {{ crc.CRC }}.\n")
    keys = {"logo": "logo.jpg", "word_template": "agency.docx", "prose": ["why.md"]}
    bills = {"firm_bills": {"illustrative": True, "usage": "usage.csv"}}
    (root / "order.yaml").write_text(
        json.dumps({"format": 1, "title": "An order", "base": "wapa-190"} | FRONT | keys | bills)
    )
    done = module("ratestudy", "run", "order.yaml", "--formats", "html,pdf,docx", cwd=root)
    assert done.returncode == 0, done.stderr
    return root / "outputs/order"


@pytest.fixture(scope="module")
def pages(run):
    return [page.extract_text() for page in pypdf.PdfReader(run / "study.pdf").pages]


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


def opened(browser, run, **options):
    page = browser.new_context(offline=True, **options).new_page()
    page.goto((run / "study.html").as_uri())
    return page


def test_the_first_page_says_who_what_when_and_why_with_no_made_up_figure(pages):
    first = " ".join(pages[0].split())
    said = ("Example Agency", "Rate Order EX-7", "January 21, 2020", "The rates desk", "take effect on October 1, 2020")
    figures = ("12.19 11.79 (0.40)", "5.18 5.01 (0.17)", "Replacements 1.93", "WAPA O&M 1.49", "Irrigation (1.11)")
    assert [text for text in (*said, *figures) if text not in first] == []
    assert not re.search(r"\(Illustrative\.\)|\(illustrative\)|independent calculation", first)


def test_made_up_chapters_follow_the_real_ones_and_each_opens_with_its_finding(run):
    paragraphs = docx.Document(run / "study.docx").paragraphs
    titles = {p.text: paragraphs[at + 1].style.name for at, p in enumerate(paragraphs) if p.style.name == "Heading 1"}
    names = list(titles)
    apart, appendix = names.index("Illustrative chapters"), names.index("Appendix A. Revenue requirement")
    assert names[:apart] == ["Summary", "Why", "Revenue requirement", "Firm power rates", "Cost Recovery Charge"]
    assert all(name.endswith("(illustrative)") for name in names[apart + 1 : appendix])
    assert {titles[name] for name in (*names[2:apart], *names[apart + 1 : appendix])} == {"Finding"}
    assert names[-1] == "Glossary"


def test_the_documents_do_not_grow_with_the_customers_and_have_no_code_or_empty_pages(pages):
    assert len(pages) < 30
    assert sum(text.count("Town ") for text in pages) < 10
    assert not re.search(r"(?i)\b(if|max|min|round|sum|abs)\(", "\n".join(pages))
    assert min(len(text) for text in pages[:-1]) > 600


def test_a_figure_opens_by_keyboard_down_to_its_cell(browser, run):
    page, errors = opened(browser, run), []
    page.on("pageerror", errors.append)
    figure = page.get_by_role("row", name="Composite rate (mills/kWh)").first.get_by_role("button", name="28.17")
    figure.focus()
    page.keyboard.press("Enter")
    dialog = page.get_by_role("dialog")
    assert "28.1741 mills/kWh, rounded to 2 decimals" in dialog.inner_text()
    for step in (
        "Unrounded composite",
        "Net revenue requirement",
        "Total revenue requirement",
        "Expenses",
        "Proposed amount, WAPA O&M",
    ):
        dialog.locator("summary", has_text=step).last.focus()
        page.keyboard.press("Enter")
    dialog.get_by_text('An input, in lines.csv, row 2, column "proposed"').wait_for()
    assert "$147,178,000 ÷ 5,223,885 MWh" in dialog.inner_text()
    assert Axe().run(page).generate_snapshot() == ""
    page.keyboard.press("Escape")
    assert (figure.evaluate("own => own === document.activeElement"), errors) == (True, [])


def test_every_figure_of_a_table_opens_and_so_do_those_of_sentences(browser, run):
    page = opened(browser, run)
    untraced = page.locator("td.figure:not(:has(button))").evaluate_all(
        "all => all.filter(td => /\\d/.test(td.textContent)).map(td => td.closest('table').caption.textContent)"
    )
    assert {title for title in untraced if not re.search("(?i)differences|printed|fitted", title)} == set()
    page.locator("p", has_text="The charge is 2.25").get_by_role("button").click()
    assert "Cost Recovery Charge (CRC): 2.25 mills/kWh" in page.get_by_role("dialog").inner_text()
    assert page.locator("p.finding button").count() > 10


def test_a_name_stays_text_in_the_trace_on_a_phone(browser, run):
    page = opened(browser, run, viewport={"width": 360, "height": 640}, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert Axe().run(page).generate_snapshot() == ""
    page.locator("p.finding", has_text="The firm power bills come to").get_by_role("button").first.tap()
    dialog = page.get_by_role("dialog")
    assert f"All bills of {HOSTILE}" in dialog.inner_text()
    assert (dialog.locator("img").count(), dialog.bounding_box()["width"] <= 360) == (0, True)


def test_the_page_reads_without_scripts(browser, run):
    page = opened(browser, run, java_script_enabled=False)
    assert "28.17" in page.get_by_role("row", name="Composite rate (mills/kWh)").first.inner_text()
    assert page.locator("button").count() == 0


def test_the_trace_grows_with_the_lines_and_not_with_the_paths(write):
    lines = [
        {"name": "n0", "value": 1},
        *({"name": f"n{at}", "value": f"=(n{at - 1}+n{at - 1})/2"} for at in range(1, 200)),
    ]
    study = ratestudy.load(write(worksheets={"chain": {"title": "Chain", "lines": lines}}))
    shown = blocks.working(study.look_up("worksheets.chain.n199"))
    assert len(trace.of(study, document.Document("", "", [], [shown])).lines) == 200


def test_word_takes_the_agencys_template_and_asks_for_its_page_numbers(run):
    made = docx.Document(run / "study.docx")
    assert (made.styles["Heading 1"].font.name, made.sections[0].header.paragraphs[0].text) == (
        "Agency Sans",
        "Agency letterhead",
    )
    assert "Left in the template" not in [paragraph.text for paragraph in made.paragraphs]
    assert (made.settings.element.xpath("w:updateFields/@w:val"), "Caption" in made.styles) == (["true"], True)


@pytest.mark.parametrize("own", [None, template()], ids=["our styles", "a template"])
def test_each_numbered_list_starts_again_in_word(own):
    found = markdown.parse("# A\n\n1. one\n2. two\n\ntext\n\n1. again\n\ntext\n\n7. seventh\n")
    data = word.render(document.Document("Lists", "", [], document.arranged(found)), own)
    made = docx.Document(io.BytesIO(data))
    numbering, ids = made.part.numbering_part.element, made.element.xpath("//w:numId/@w:val")
    kinds = [numbering.xpath(f"w:num[@w:numId={each}]/w:abstractNumId/@w:val")[0] for each in ids]
    starts = [numbering.xpath(f"w:abstractNum[@w:abstractNumId={each}]/w:lvl/w:start/@w:val")[0] for each in kinds]
    assert (starts, len(set(kinds))) == (["1", "1", "1", "7"], 3)
    assert {entry.date_time[0] for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()} == {1980}


def test_a_long_table_goes_to_an_appendix():
    long = blocks.text_table("Years", ["Year"], ([str(year)] for year in range(60)))
    parts = [
        Part([blocks.Heading(title, 1), *more], [])
        for title, more in (("Summary", []), ("Debt", [long]), ("Inputs", []))
    ]
    texts = [
        getattr(b, "title", None) or blocks_text(b) for b in outline.document(ratestudy.load("wapa-190"), parts).blocks
    ]
    assert texts[:6] == [
        "Summary",
        "Debt",
        "“Years” is in Appendix A.",
        "Appendix A. Debt",
        "Years",
        "Appendix B. Inputs",
    ]


def blocks_text(block):
    return block.text if isinstance(block, blocks.Heading) else block.runs[0].text


def test_a_statement_has_no_line_of_nothing():
    pages = dict(statements.render(ratestudy.load("example-basin")))
    assert len(pages) == 3
    assert not any(re.search(rb">0\.00<", page) for page in pages.values())


@pytest.mark.parametrize("key", ["logo", "word_template"])
def test_a_logo_or_template_that_is_none_is_refused(write, key):
    done = invoke("check", write({"x.png": "text"}, base="wapa-190", **{key: "x.png"}))
    assert (done.exit_code, f"{key}: this is no" in done.stderr) == (2, True)


def test_tables_that_are_too_much_for_the_pdf_are_cut_and_say_so(monkeypatch):
    monkeypatch.setattr(pdf, "MOST_CELLS", 350)
    tables = [blocks.text_table("T", ["Item"], ([f"n{size}-{at}."] for at in range(size))) for size in (120, 900)]
    data = pdf.render(document.Document("Long", "", [], document.arranged(tables)))
    text = " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages)
    assert [each in text for each in ("n120-119.", "n900-199.", "n900-200.", "first 200 of 900")] == [1, 1, 0, 1]

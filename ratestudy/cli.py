"""The commands. Exit 0 is success, 1 a check that fails, and 2 bad input. Each imports only what it uses."""

import atexit
import codecs
import gc
import json
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from ratestudy import bundle
from ratestudy.errors import Fault, InputError, is_out_of_space, refuse
from ratestudy.read import manifest
from ratestudy.review import tie_out
from ratestudy.study import Study, load, nested

FORMATS = ("html", "pdf", "docx", "xlsx", "csv")
TEMPLATE = "example-basin"
STAND_IN = "ratestudy"
PLAIN_SIGNS = str.maketrans(
    dict(zip("−–×÷·’“”", '--x/-\'""', strict=True)) | {"≥": ">=", "≤": "<=", "≠": "<>", "…": "..."}
)

overriding = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change an input, as in crc.hydro_gwh=4000 or crc.hydro_gwh*=0.9.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def _stand_in(error: Any) -> tuple[str, int]:
    """For what an encoding lacks. Windows writes to a file or a pipe in one that has no minus sign."""
    text = error.object[error.start : error.end].translate(PLAIN_SIGNS)
    return text.encode("ascii", "backslashreplace").decode(), error.end


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        gc.set_threshold(100_000)  # a large study makes many objects, and hardly any garbage to look for
        atexit.register(gc.freeze)
        os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it searches every installed package for them
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads keep a core busy, and we use no matrix
        codecs.register_error(STAND_IN, _stand_in)
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors=STAND_IN)
        try:
            return super().invoke(context)
        except InputError as error:
            click.echo(error, err=True)
        except BrokenPipeError:
            raise
        except OSError as error:
            remedy = "Free some space" if is_out_of_space(error) else "Check the path and its access"
            click.echo(Fault(str(error.filename or "The output"), "", error.strerror or str(error), remedy), err=True)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            context.exit(130)
        context.exit(2)


@click.group(cls=_Commands)
@click.version_option(package_name="ratestudy")
def main() -> None:
    """Turn a folder of inputs into a rate study that can be checked.

    STUDY is a folder, a YAML file, a finished run, or a bundled study: wapa-190, wapa-194, wapa-207, example-basin,
    example-outlook, example-alternatives, example-formula-rate, example-true-up-interest, example-drought-adder or
    example-annual-charge.
    """


@contextmanager
def _opened(name: str, overrides: tuple[str, ...]) -> Iterator[Study]:
    """A study. What there is to say of its inputs comes last, when the block has calculated what it needs."""
    study = load(name, overrides)
    try:
        yield study
    finally:
        for notice in study.notices():
            click.echo(f"Note: {notice}", err=True)
        for doubt in study.doubts():
            accept = f"accept: {{{json.dumps(doubt.name, ensure_ascii=False)}: YOUR REASON}}"
            click.echo(f"Doubt: {doubt} If it is right as it stands, add to the study: {accept}", err=True)


@contextmanager
def _progress(name: str, steps: int) -> Iterator[Callable[[str], None]]:
    """A bar on a terminal, and plain lines elsewhere."""
    if not sys.stderr.isatty():
        yield lambda step: click.echo(f"{name}: ran {step}", err=True)
        return
    from tqdm import tqdm

    with tqdm(desc=name, total=steps + 1, leave=False, unit="step") as bar:  # the documents are the last step

        def done(step: str) -> None:
            bar.set_postfix_str(f"ran {step}", refresh=False)
            bar.update()

        yield done


def _formats(context: click.Context, parameter: click.Parameter, given: str) -> list[str]:
    kind = click.Choice(FORMATS, case_sensitive=False)
    return [kind.convert(name.strip(), parameter, context) for name in given.split(",") if name.strip()]


def _prepared(name: str, overrides: tuple[str, ...], scratch: Path | None) -> tuple[str, Study]:
    """A study's name, and what to run: the study itself, or with a `scratch` folder its public form."""
    with _opened(name, overrides) as study:
        study.calculate()
    if scratch is None:
        return study.name, study
    from ratestudy.publish.public.redaction import public_study

    public, notes = public_study(study, scratch / study.name)
    for note in notes:
        click.echo(f"Note: {note}", err=True)
    return study.name, public


@main.command()
@click.argument("names", metavar="STUDY...", nargs=-1, required=True)
@click.option("--out", type=click.Path(path_type=Path), default="outputs", show_default=True, help="Where to write.")
@click.option("--formats", default=",".join(FORMATS), show_default=True, callback=_formats, help="What to write.")
@click.option("--public", is_flag=True, help="Leave out all that is marked confidential, and the statements.")
@click.option(
    "--notebook",
    "paths",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Also run a notebook of your own, as a chapter. It is code: name one only if you trust it.",
)
@overriding
def run(
    names: tuple[str, ...],
    out: Path,
    formats: list[str],
    public: bool,
    paths: tuple[Path, ...],
    overrides: tuple[str, ...],
) -> None:
    """Run the notebooks, and write each study's documents to a folder under --out."""
    from ratestudy.publish import moves, own_notebooks
    from ratestudy.publish import run as runs
    from ratestudy.publish.execute import NotebookError
    from ratestudy.show import brief

    if public and paths:
        raise click.UsageError("--public takes no --notebook, since a notebook can show whatever it reads.")
    scratch = Path(click.get_current_context().with_resource(TemporaryDirectory())) if public else None
    studies: dict[str, Study] = {}
    faults: list[Fault] = []
    for given in names:
        try:
            name, study = _prepared(given, overrides, scratch)
            if name.casefold() in map(str.casefold, studies):
                raise InputError(Fault(given, "", f"two studies are named {name}", "Run them with different --out"))
            runs.check_target(study, out / name, formats)
            for copy in () if paths else own_notebooks.kept_with(study):
                click.echo(f"Note: the finished run has {copy}, which only --notebook runs.", err=True)
            studies[name] = study
        except InputError as error:
            faults += error.faults
    refuse(faults)
    own = own_notebooks.read(paths, any(study.overrides for study in studies.values()))
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    for name, study in studies.items():
        before = moves.digest_of(out / name / manifest.NAME)
        try:
            with _progress(name, len(runs.notebooks(study)) + len(own)) as done:
                notes = runs.run(study, own, out / name, formats, done, partial(click.echo, err=True), public=public)
        except (NotebookError, KeyboardInterrupt) as error:
            outcome = f"The earlier outputs in {out / name} are unchanged" if before else "Nothing was written"
            if manifest.is_unsettled(out / name) or before != moves.digest_of(out / name / manifest.NAME):
                outcome = f"A complete new run is in {out / name}"
            click.echo(f"{str(error) or 'Interrupted.'}\n{outcome}.", err=True)
            sys.exit(1 if isinstance(error, NotebookError) else 130)
        wrote = f"Wrote {out / name}. {tie_out.verdict(study.ties) if study.ties else ''}".strip()
        click.echo("\n".join((*notes, wrote, brief.after_run(study, out / name, formats))))


@main.command()
@click.argument("study")
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--brief", "is_brief", is_flag=True, help="Print only the headlines, findings and open doubts.")
@as_json
@overriding
def calc(study: str, names: tuple[str, ...], is_brief: bool, as_json: bool, overrides: tuple[str, ...]) -> None:
    """Print the results, without running a notebook. A NAME is one result, or a branch such as crc.scenarios."""
    if is_brief and (names or as_json):
        raise click.UsageError("--brief takes neither names nor --json.")
    if is_brief:
        from ratestudy.show import brief

        click.echo(brief.summary(load(study, overrides)))
        return
    with _opened(study, overrides) as opened:
        lines = opened.branches(names)
        if as_json:
            click.echo(json.dumps(nested(lines), indent=1) + "\n" if names else opened.json(), nl=False)
            return
        shown = (f"{'.'.join(path)} = {line}{' (illustrative)' * line.illustrative}" for path, line in lines.items())
        click.echo("\n".join(shown))


@main.command()
@click.argument("study")
@click.option("--strict", is_flag=True, help="Also fail while a doubt is open.")
@overriding
def check(study: str, strict: bool, overrides: tuple[str, ...]) -> None:
    """Validate the inputs and print the tie-out. Fails if a published figure differs and the study does not say so."""
    with _opened(study, overrides) as opened:
        opened.calculate()
        for tie in sorted(opened.ties, key=lambda tie: tie_out.RATINGS.index(tie.rating)):
            figure, cause = tie.figure, f"\n{'':21}{tie.cause}" if tie.cause else ""
            values = f"printed {figure.printed}, recomputed {tie.computed}"
            click.echo(f"{tie.rating:20} {figure.where}: {values} [{figure.name}]{cause}")
    doubts = len(opened.doubts())
    valid = f"The inputs can be read. Open doubts: {doubts}." if doubts else "The inputs are valid."
    click.echo(f"{valid} {tie_out.verdict(opened.ties)}")
    sys.exit(any(tie.rating == tie_out.UNEXPLAINED for tie in opened.ties) or (strict and doubts > 0))


@main.command()
@click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--from", "source", default=TEMPLATE, show_default=True, metavar="STUDY", help="The study to copy.")
def new(directory: Path, source: str) -> None:
    """Start a study from a commented copy of another, without that one's published figures."""
    from ratestudy.publish import folder
    from ratestudy.start import copy

    study = load(source)
    files, notes = copy.copy_of(study)
    folder.add(directory, files)
    start = directory if study.path.name == "study.yaml" else directory / study.path.name
    click.echo(f'Wrote {directory}. Edit {directory / study.path.name}, then: ratestudy run "{start}"')
    for note in notes:
        click.echo(note)


@main.command("next")
@click.argument("study")
@click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
@overriding
def next_order(study: str, directory: Path, overrides: tuple[str, ...]) -> None:
    """Start the following rate order: proposed becomes current, and the ledger moves a year on."""
    from ratestudy.publish import folder
    from ratestudy.start import following

    with _opened(study, overrides) as opened:
        files, notes = following.following(opened)
    folder.add(directory, files)
    click.echo("\n".join((f"Wrote {directory}.", *notes)))
    try:
        (made := load(directory)).calculate()
    except InputError as error:
        click.echo(f"It cannot be calculated until this is mended:\n{error}", err=True)
        sys.exit(1)
    click.echo(
        f'Open doubts: {len(made.doubts())}. To list what is still to be replaced: ratestudy check "{directory}"'
    )


@main.command()
@click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
def notebooks(directory: Path) -> None:
    """Copy the notebooks, to open in JupyterLab. starter.ipynb begins a chapter of your own."""
    from ratestudy.publish import folder

    folder.add(directory, {path.name: path.read_bytes() for path in bundle.NOTEBOOKS.glob("*.ipynb")})
    click.echo(f'Wrote {directory}. Open it with: jupyter lab "{directory}"')


@main.command()
@click.argument("file", type=click.Path(path_type=Path))
def inspect(file: Path) -> None:
    """Say what tables a file seems to hold, how each would be read, and what to put in a study."""
    from ratestudy.review.inspect import inspect as lines

    for line in lines(file):
        click.echo(line)


@main.command()
@click.argument("study")
@click.argument("name")
@overriding
def explain(study: str, name: str, overrides: tuple[str, ...]) -> None:
    """Trace a result, such as crc.FARR, down to its inputs and their sources."""
    with _opened(study, overrides) as opened:
        click.echo(opened.explain(name))


@main.command()
@click.argument("a")
@click.argument("b")
@as_json
@click.option("--html", "page", type=click.Path(dir_okay=False, path_type=Path), help="Also write this page.")
@click.option(
    "--overlay",
    type=click.Path(dir_okay=False, path_type=Path),
    help="If B is a workbook, also write its changes as this study file.",
)
@overriding
def compare(a: str, b: str, as_json: bool, page: Path | None, overlay: Path | None, overrides: tuple[str, ...]) -> None:
    """Show what changed from study A to study B. --set changes B.

    B may be the workbook of the run A, as a reviewer edited and saved it.
    """
    from ratestudy.publish import document, folder, returned, web
    from ratestudy.review import compare as comparing
    from ratestudy.show import overview, render

    edits = returned.read(a, Path(b)) if Path(b).suffix.lower() in returned.ENDINGS else None
    if overlay and not edits:
        raise click.UsageError("--overlay needs a workbook as B.")
    changes = (*edits.changes, *overrides) if edits else overrides
    with returned.at_cells(edits), _opened(a if edits else b, changes) as second, _opened(a, ()) as first:
        found = comparing.compare(first, second) | (
            {"not_applied": edits.not_applied, "doubts": edits.doubts} if edits else {}
        )
    if edits:
        found["b"] = {"title": f"{Path(b).name}, recomputed from its inputs", "overrides": list(overrides)}
    report = comparing.report(found)
    if overlay:
        folder.add(overlay.parent, {overlay.name: returned.as_overlay(second, Path(b), overlay)})
        click.echo(f"Wrote {overlay}.", err=True)
    if page:
        shown = document.Document("What changed", "", [overview.DISCLAIMER], document.arranged(report))
        folder.put(page, web.render(shown))
    click.echo(json.dumps(found, indent=1) if as_json else render.on_terminal(report))


@main.command()
@click.argument("output_dir", type=click.Path(path_type=Path))
def verify(output_dir: Path) -> None:
    """Recompute a finished run from the inputs kept in it, and name whatever differs, corrections apart."""
    from ratestudy.publish.folder import settle
    from ratestudy.review import verify as verifying

    settle(output_dir)
    found = verifying.verify(output_dir)
    click.echo(verifying.report(found))
    sys.exit(bool(found.faults))

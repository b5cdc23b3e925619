"""`natmort import` and `natmort template`."""

from pathlib import Path

import click

from db.errors import InvalidInputError
from db.importers.formats import FORMATS
from db.releases.package_import import is_package
from db.validation import validated
from service.cli import common
from service.cli.outcomes import print_outcome
from service.cli.releases import import_release
from service.usecases import curation, imports
from service.usecases.schema import Upload


@click.command("import")
@click.argument("file")
@click.option("--format", type=click.Choice(list(FORMATS)), help="By default told from the header.")
@click.option("--compilation", help="Where the records go. By default the format's or file's name.")
@click.option(
    "--taxa", type=common.existing_file, help="FishBase's taxa file, if it is not beside FILE."
)
@click.option("--method", help="The method of rows that give none, such as age_catch_curve.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="HEADER=FIELD",
    help="What a column holds, as in 'Asymptote=linf (mm)' or 'Code=ignore'. Repeatable.",
)
@click.option("--length-unit", help="The unit of lengths whose header names none: mm, cm, m or in.")
@click.option("--weight-unit", help="The unit of weights whose header names none: mg, g, kg or lb.")
@click.option("--sheet", help="A workbook's sheet, by name or number.")
@click.option("--encoding", help="Such as utf-8 or cp1252, where it cannot be detected.")
@click.option("--delimiter", help="One character, or comma, semicolon, tab, pipe or space.")
@click.option("--decimal", help="The decimal mark: point or comma.")
@click.option("--citation", help="How to cite the table.")
@click.option("--licence", help="The table's licence, such as CC-BY-4.0.")
@click.option(
    "--reuse", help="open, non-commercial or unstated; exports can leave out the last two."
)
@click.option(
    "--existing",
    help="If the compilation has rows that FILE lacks: refuse (the default), append or replace.",
)
@click.option("--reason", help="Why, for the history.")
@click.option("--dry-run", is_flag=True, help="Show what would change, and change nothing.")
@common.json_option
def import_(file: str, taxa: Path | None, as_json: bool, **options: object) -> None:
    """Import FILE, all or nothing. `natmort import then2015` downloads Then et al.'s database."""
    request = validated(
        imports.ImportRequest, {name: given for name, given in options.items() if given}
    )
    path = Path(file)
    is_download = file == "then2015" and not path.is_file()
    if not is_download and not path.is_file():
        raise InvalidInputError(f"There is no file {file}.")
    if not is_download and is_package(path):
        if request.model_fields_set or taxa:
            raise click.UsageError("This is an exported release; its only option is --json.")
        click.get_current_context().invoke(import_release, file=path, as_json=as_json)
        return
    context = common.open_context()
    with common.working(f"Importing {file}"):
        upload = imports.download_then2015(context) if is_download else _read(path)
        taxa = taxa or _taxa_beside(path, request.format)
        submission = imports.submission_for(request, upload, _read(taxa) if taxa else None)
        outcome = curation.submit(
            context, common.command_line_user(), submission, request.handling()
        )
    print_outcome(outcome, as_json)


def _read(path: Path) -> Upload:
    return Upload(path.name, path.read_bytes())


def _taxa_beside(path: Path, file_format: str | None) -> Path | None:
    """FishBase's archive names its two files alike."""
    beside = path.with_name(path.name.replace("popgrowth", "taxa"))
    is_pair = beside != path and beside.is_file()
    return beside if is_pair and file_format in (None, "fishbase") else None


@click.command()
@click.option("--output", "-o", type=common.new_file, help="Where to save it.")
@click.option("--semicolons", is_flag=True, help="For an Excel whose decimal mark is a comma.")
def template(output: Path | None, semicolons: bool) -> None:
    """Print an empty table to fill in and import."""
    common.write_download(imports.template(imports.TemplateRequest(semicolons=semicolons)), output)

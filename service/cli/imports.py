"""`natmort import` and `natmort template`."""

from pathlib import Path

import click

from db.errors import InvalidInputError
from db.releases.package_import import is_package
from service.cli import common
from service.cli.options import options_from, request_from
from service.cli.outcomes import print_outcome
from service.cli.releases import import_release
from service.usecases import curation, imports
from service.usecases.schema import Upload


@click.command("import")
@click.argument("file")
@click.option(
    "--taxa", type=common.existing_file, help="FishBase's taxa file, if it is not beside FILE."
)
@options_from(imports.ImportRequest, without=["propose"])
@common.json_option
def import_(file: str, taxa: Path | None, as_json: bool, **options: object) -> None:
    """Import FILE, all or nothing. `natmort import then2015` downloads Then et al.'s database."""
    request = request_from(imports.ImportRequest, {k: v for k, v in options.items() if v})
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
@options_from(imports.TemplateRequest)
def template(output: Path | None, semicolons: bool) -> None:
    """Print an empty table to fill in and import."""
    common.write_download(imports.template(imports.TemplateRequest(semicolons=semicolons)), output)

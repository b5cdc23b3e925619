"""`natmort records`."""

from pathlib import Path

import click

from db.validation import validated
from service.cli import common
from service.usecases import records as use_cases
from service.usecases.csv_text import for_excel

_COLUMNS = ("id", "species", "m", "tmax", "k", "linf_cm", "length_cm", "compilation", "source")


@click.command()
@common.where_option
@click.option("--sort", help="Fields separated by commas; -m sorts downwards.")
@click.option("--limit", type=int, help="Records in a page (default 1000).")
@click.option("--offset", type=int, help="Records to skip.")
@click.option("--csv", "as_csv", is_flag=True, help="Print every match, with all fields, as CSV.")
@click.option("--output", "-o", type=common.new_file, help="Write that CSV to a file, for Excel.")
@common.json_option
def records(
    where: tuple[str, ...], as_csv: bool, output: Path | None, as_json: bool, **paging: object
) -> None:
    """List the records that pass a filter."""
    wanted = common.parse_filter(where)
    given = {name: value for name, value in paging.items() if value is not None}
    if as_csv or output:
        if as_json or given.keys() - {"sort"}:
            raise click.UsageError("CSV holds every match: leave out --json, --limit and --offset.")
        sorting = validated(use_cases.Sorting, given)
        download = use_cases.records_csv(common.open_context(), wanted, sorting)
        common.write_download(for_excel(download) if output else download, output)
        return
    request = validated(use_cases.RecordsRequest, given)
    page = use_cases.list_records(common.open_context(), wanted, request)
    if as_json:
        common.print_json(page)
        return
    common.print_table(_COLUMNS, ([item[name] for name in _COLUMNS] for item in page.items))
    common.say(f"\n{len(page.items)} shown of {page.total} matching: {page.description}.")
    common.warn(page.warnings)

"""`natmort backup` and `natmort restore`."""

from pathlib import Path

import click

from service.cli import common
from service.usecases import backup as backups


@click.command()
@click.argument("file", type=click.Path(path_type=Path), default=".")
@common.json_option
def backup(file: Path, as_json: bool) -> None:
    """Save everything, users and history included, as FILE.

    Given a folder, or nothing, the file is named after the time. The service can stay running.
    """
    # The backup made before an upgrade must not be what does the upgrade.
    context = common.open_context(prepare=False)
    if backups.is_new(context):
        common.warn(
            [f"There was no database at {context.database}, so this backup is of a new one."]
        )
        context.prepare()
    with common.working("Backing up"):
        made = backups.back_up(context, file / backups.dated_name() if file.is_dir() else file)
    if as_json:
        common.print_json(made)
    else:
        common.say(f"Saved revision {made.revision} as {made.file}")


@click.command()
@click.argument("file", type=common.existing_file)
@click.option(
    "--replace", is_flag=True, help="Replace a database that is in use, saving it beside FILE."
)
@common.json_option
def restore(file: Path, replace: bool, as_json: bool) -> None:
    """Fill a new database from the backup FILE, all or nothing. Stop the service first."""
    with common.working(f"Restoring {file}"):
        done = backups.restore(common.open_context(prepare=False), file, replace=replace)
    if as_json:
        common.print_json(done)
        return
    if done.replaced_saved_as:
        common.say(f"What the database held before is saved as {done.replaced_saved_as}")
    common.say(f"Restored {done.file}. The database is at revision {done.revision}.")

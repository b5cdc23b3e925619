"""An import as a change, so that it is previewed and reviewed like any other."""

from collections.abc import Callable, Mapping

from db.curation.change import Change, Result
from db.importers.formats import read_batch
from db.importers.loading import load
from db.importers.request import ImportFile, ImportOptions
from db.spreadsheets import Limits
from db.versioning.revisions import Revision


class ImportRecords(Change):
    action = "import"

    filename: str
    options: ImportOptions

    def prepared(
        self, target: int, files: Mapping[str, bytes], limits: Limits
    ) -> Callable[[Revision], Result]:
        file = ImportFile(files["file"], self.filename, self.options, files.get("taxa"), limits)
        batch = read_batch(file)
        return lambda revision: load(revision, batch, self.options.existing)

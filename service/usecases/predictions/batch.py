"""Many stocks at once. Results are made and sent a block at a time, so memory stays flat."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import pandas as pd
from pydantic import ConfigDict, Field, SkipValidation

from db.engine.database import batches
from db.errors import Fault, InvalidInputError
from db.spreadsheets import ReadOptions
from db.spreadsheets.reading import Reading
from db.validation import validated
from estimators.errors import InputError
from estimators.predictor import Predictor, with_candidates
from estimators.published.accuracy import Accuracy
from estimators.published.inputs import SPREAD_FIELDS
from estimators.published.propagation import DRAWS
from estimators.taxonomic.tree import TREE_RANKS
from service.context import Context
from service.usecases.names import Placements, lowest_name, scientific_names
from service.usecases.predictions import sheet
from service.usecases.predictions.requests import Choice, Simulation, StockInputs
from service.usecases.predictions.sheet import Entry
from service.usecases.predictions.single import StockPrediction, summarise
from service.usecases.reference_data import EvidenceSummary, reference_for
from service.usecases.schema import Download, Reply, csv_download, rows_of
from service.usecases.sheets import output_names, reading_text

_BLOCK = 1000
_SPREADS = frozenset(SPREAD_FIELDS)
_TAXA = frozenset(TREE_RANKS)
_CSV_COLUMNS = ("row", "name", "species", "recommended", "m", "low", "high", "log_sd")
_CSV_NOTES = ("derived", "warnings", "error")
_OTHER_KEYS = ("advice", "kept", "names", "taxon")
_PER_ESTIMATOR = ("", "_low", "_high", "_notes")
_NO_RESULTS = StockPrediction(recommended=None, items=[], skipped=[], derived=[], warnings=[])


class NamedStock(StockInputs):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str | None = Field(None, max_length=500, description="Returned with the result.")


class BatchOptions(Simulation):
    estimator: list[str] = Field(
        [],
        max_length=200,
        description="Ids of estimators, taxonomic, or headline (the default), all or recommended.",
    )


class BatchRequest(BatchOptions):
    # Each stock is validated on its own, so that a bad one does not stop the others.
    stocks: list[Annotated[NamedStock, SkipValidation]] = Field(min_length=1)


class SheetRequest(BatchOptions, ReadOptions):
    keep: list[str] = Field(
        [], max_length=200, description="A column, such as region, to pass through to the results."
    )


class RowError(Reply):
    message: str
    field: str | None


class BatchItem(StockPrediction):
    row: int = Field(description="The row of the sheet, or the place in `stocks`, from 1.")
    name: str | None
    species: str | None
    taxon: str | None = Field(description="The lowest taxon that its names were resolved to.")
    kept: dict[str, str] = Field(description="The cells of the columns that were passed through.")
    error: RowError | None = Field(description="Why this stock has no results.")


class BatchHeader(Reply):
    total: int
    estimators: list[str]
    accuracy: dict[str, Accuracy]
    evidence: EvidenceSummary
    seed: int
    notes: list[str] = Field(description="What was detected, converted or left out of a sheet.")
    reading: Reading | None = Field(None, description="What each column of a sheet became.")


class BatchPrediction(BatchHeader):
    stocks: list[BatchItem]
    failed: int = Field(description="How many stocks have an error.")


@dataclass
class Batch:
    """Results that are computed as they are read, once. Reading them adds to the three lists."""

    header: BatchHeader
    chosen: Choice
    rows: Iterator[dict[str, Any]]  # as `Predictor.predict` gives them, with row, name and species
    failures: list[Fault] = field(default_factory=list)
    left_out: list[Fault] = field(default_factory=list)  # cells that cost only themselves
    without_m: list[int] = field(default_factory=list)
    kept_columns: dict[str, str] = field(default_factory=dict)  # each header's name in a table

    def tally(self, entry: Entry, row: dict[str, Any]) -> None:
        """Note whatever a stock that has just been computed lacks."""
        if row["error"]:
            self.failures.append(Fault(str(row["error"]), row["error"].field, entry.row))
        self.left_out += [Fault(text, row=entry.row) for text in entry.warnings]
        if row["m"] is None and not self._results(row).items:
            self.without_m.append(entry.row)

    def _results(self, row: dict[str, Any]) -> StockPrediction:
        return summarise(row["advice"], self.chosen) if row["advice"] else _NO_RESULTS

    @property
    def stocks(self) -> Iterator[BatchItem]:
        for row in self.rows:
            names = {key: row[key] for key in ("row", "name", "species", "names", "taxon", "kept")}
            error = row["error"] and RowError(message=str(row["error"]), field=row["error"].field)
            yield BatchItem(**vars(self._results(row)) | names, error=error)

    @property
    def estimator_columns(self) -> list[str]:
        return [name + suffix for name in self.header.estimators for suffix in _PER_ESTIMATOR]

    def flat_rows(self) -> Iterator[dict[str, Any]]:
        """Give a row for each stock: the recommendation, then the `estimator_columns`."""
        for row in self.rows:
            results = self._results(row)
            row["derived"] = [f"{each.field} = {each.value:.4g}" for each in results.derived]
            row |= {name: row["kept"][header] for header, name in self.kept_columns.items()}
            row["error"] = row["error"] and str(row["error"])
            row["warnings"] = row["warnings"] or []
            for item in results.items:
                cells = (item.m, item.low, item.high, item.warnings)
                row.update(
                    zip((item.estimator + end for end in _PER_ESTIMATOR), cells, strict=True)
                )
            yield row | {f"{each.estimator}_notes": each.reason for each in results.skipped}

    def as_json(self) -> Download:
        """Give the text of a `BatchPrediction`, in pieces."""

        def chunks() -> Iterator[bytes]:
            yield self.header.as_json().removesuffix("}").encode() + b',"stocks":['
            for index, block in enumerate(batches(self.stocks, 100)):
                yield (("," if index else "") + ",".join(each.as_json() for each in block)).encode()
            yield b'],"failed":%d}' % len(self.failures)

        return Download("predictions.json", "application/json", chunks())

    def as_csv(self) -> Download:
        """Give the `flat_rows` as CSV. The first says, under `reading`, how a sheet was read."""
        columns = [*_CSV_COLUMNS, *_CSV_NOTES, *self.estimator_columns, "taxon"]
        columns += self.kept_columns.values()
        if not self.header.reading:
            return csv_download("predictions.csv", columns, self.flat_rows())
        first = {"reading": reading_text(self.header.reading, self.header.notes)}
        rows = (row if at else row | first for at, row in enumerate(self.flat_rows()))
        return csv_download("predictions.csv", [*columns, "reading"], rows)


def predict_many(context: Context, request: BatchRequest) -> Batch:
    """Predict M for each stock of a list."""
    context.limits.check("rows", len(request.stocks), "stocks")
    stocks: Sequence[object] = request.stocks
    return _batch(context, request, lambda: (Entry(i, s) for i, s in enumerate(stocks, start=1)))


def predict_sheet(context: Context, request: SheetRequest, data: bytes | pd.DataFrame) -> Batch:
    """Predict M for each stock of a file or a DataFrame."""
    table, kept = sheet.read_stocks(data, request, request.keep, context.limits.for_tables)
    table = sheet.with_species_from_names(
        table, request, lambda names: scientific_names(context, request.release, names)
    )
    batch = _batch(context, request, lambda: (sheet.entry_of(r, table, kept) for r in table.rows))
    batch.header.notes, batch.header.reading = list(table.notes), table.reading
    batch.kept_columns = output_names(
        kept, (*_CSV_COLUMNS, *_CSV_NOTES, *_OTHER_KEYS, *batch.estimator_columns)
    )
    return batch


def _batch(
    context: Context, options: BatchOptions, entries: Callable[[], Iterable[Entry]]
) -> Batch:
    """Whatever refuses the whole request does so here, before any result is sent."""
    chosen = Choice.of(options.estimator, default="headline")
    kinds = [(_has_any(each.data, _SPREADS), _has_any(each.data, _TAXA)) for each in entries()]
    simulated = [has_spread for has_spread, _ in kinds]
    context.limits.check("resampled_records", sum(simulated) * DRAWS, "stocks")
    reference, places = reference_for(context, options.release, (each.data for each in entries()))
    predictor = reference.predictor
    header = BatchHeader(
        total=len(simulated),
        estimators=chosen.ids(any(has_taxon for _, has_taxon in kinds)),
        accuracy=predictor.evidence.of(each.id for each in with_candidates(chosen.published)),
        evidence=reference.summary,
        seed=options.seed,
        notes=[],
    )

    def rows() -> Iterator[dict[str, Any]]:
        for block in batches(entries(), _BLOCK):
            results = _predict_block(predictor, places, block, chosen, options.seed)
            for entry, row in zip(block, results, strict=True):
                batch.tally(entry, row)
                yield row

    batch = Batch(header, chosen, rows())
    return batch


def _has_any(data: object, names: frozenset[str]) -> bool:
    return isinstance(data, dict) and any(data[name] is not None for name in names & set(data))


def _predict_block(
    predictor: Predictor, places: Placements, entries: Sequence[Entry], chosen: Choice, seed: int
) -> Iterator[dict[str, Any]]:
    checked = [_checked(entry) for entry in entries]
    stocks = pd.DataFrame(
        [places.placed(each) if isinstance(each, dict) else {} for each in checked]
    )
    results = rows_of(predictor.predict(stocks, chosen.published, seed))
    for entry, stock, row in zip(entries, checked, results, strict=True):
        data = entry.data if isinstance(entry.data, dict) else {}
        row |= {key: _text(data.get(key)) for key in ("name", "species")}
        row["names"] = places.matches(data)
        row["taxon"] = lowest_name(row["advice"].stock.taxonomy) if row["advice"] else None
        if isinstance(stock, InputError):
            row["error"] = stock
        if entry.warnings and row["advice"]:
            row["advice"].warnings.extend(entry.warnings)
            row["warnings"] = list(dict.fromkeys([*entry.warnings, *row["warnings"]]))
        yield row | {"row": entry.row, "kept": entry.kept}


def _checked(entry: Entry) -> dict[str, Any] | InputError:
    if fault := entry.fault:
        return InputError(str(Fault(fault.message, fault.field)), fault.field)
    try:
        return validated(NamedStock, entry.data).model_dump(exclude_none=True)
    except InvalidInputError as error:
        return InputError(_text(str(error)) or "", _text(error.field))


def _text(value: object) -> str | None:
    """Text from a stock that may have failed validation, made fit to send back."""
    if not isinstance(value, str | int | float):
        return None
    return str(value)[:500].encode("utf-8", "replace").decode()

"""Many stocks at once. Results are made and sent a block at a time, so memory stays flat."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import ConfigDict, Field, SkipValidation

from db.engine.database import batches
from db.errors import Fault, InvalidInputError
from db.spreadsheets import ReadOptions
from db.validation import validated
from estimators.errors import InputError
from estimators.published.accuracy import Accuracy
from estimators.published.inputs import SPREAD_FIELDS
from estimators.published.prediction import Stock, predict_stocks
from estimators.published.propagation import DRAWS
from estimators.taxonomic.tree import RANKS
from service.context import Context
from service.usecases.csv_text import csv_download
from service.usecases.predictions import sheet
from service.usecases.predictions.reference_data import EvidenceSummary, Knowledge, knowledge_of
from service.usecases.predictions.requests import Choice, Simulation, StockInputs
from service.usecases.predictions.single import (
    StockPrediction,
    as_stock,
    summarise,
    with_candidates,
)
from service.usecases.schema import Download, Reply, Upload
from service.usecases.taxonomic.estimates import advise

_BLOCK = 1000
_SPREADS = frozenset(SPREAD_FIELDS)
_TAXA = frozenset(RANKS)
_CSV_COLUMNS = ("row", "name", "species", "recommended", "m", "low", "high", "log_sd")
_CSV_NOTES = ("derived", "warnings", "error")
_PER_ESTIMATOR = ("", "_low", "_high", "_notes")


class NamedStock(StockInputs):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str | None = Field(None, max_length=500, description="Returned with the result.")


class BatchOptions(Simulation):
    estimator: list[str] = Field(
        default_factory=list,
        max_length=200,
        description="Ids of estimators, taxonomic, or headline (the default), all or recommended.",
    )


class BatchRequest(BatchOptions):
    # Each stock is validated on its own, so that a bad one does not stop the others.
    stocks: list[Annotated[NamedStock, SkipValidation]] = Field(min_length=1)


class SheetRequest(BatchOptions, ReadOptions):
    pass


class RowError(Reply):
    message: str
    field: str | None


class BatchItem(StockPrediction):
    row: int = Field(description="The row of the sheet, or the place in `stocks`, from 1.")
    name: str | None
    species: str | None
    error: RowError | None = Field(description="Why this stock has no results.")


class BatchHeader(Reply):
    total: int
    estimators: list[str]
    accuracy: dict[str, Accuracy]
    evidence: EvidenceSummary
    seed: int
    notes: list[str] = Field(description="How the sheet was read.")


class BatchPrediction(BatchHeader):
    stocks: list[BatchItem]
    failed: int = Field(description="How many stocks have an error.")


@dataclass(frozen=True)
class _Entry:
    row: int
    data: object
    fault: Fault | None = None


@dataclass
class Batch:
    """`stocks` computes as it is read, and can be read once. It adds to `failures` as it goes."""

    header: BatchHeader
    stocks: Iterator[BatchItem]
    failures: list[Fault] = field(default_factory=list)

    def collected(self) -> BatchPrediction:
        """All results in memory, for a batch small enough to show."""
        stocks = list(self.stocks)
        return BatchPrediction(**dict(self.header), stocks=stocks, failed=len(self.failures))

    def as_json(self) -> Download:
        """The text of `collected().as_json()`, in pieces."""

        def chunks() -> Iterator[bytes]:
            yield self.header.as_json().removesuffix("}").encode() + b',"stocks":['
            for index, block in enumerate(batches(self.stocks, 100)):
                yield ("," * (index > 0) + ",".join(stock.as_json() for stock in block)).encode()
            yield b'],"failed":%d}' % len(self.failures)

        return Download("predictions.json", "application/json", chunks())

    def as_csv(self) -> Download:
        """One row a stock: the recommendation, then four columns for each estimator."""
        each = (name + suffix for name in self.header.estimators for suffix in _PER_ESTIMATOR)
        columns = (*_CSV_COLUMNS, *_CSV_NOTES, *each)
        return csv_download("predictions.csv", columns, map(flat_row, self.stocks))


def predict_many(context: Context, request: BatchRequest) -> Batch:
    context.limits.check("rows", len(request.stocks), "stocks")
    stocks: Sequence[object] = request.stocks
    return _batch(context, request, lambda: (_Entry(i, s) for i, s in enumerate(stocks, start=1)))


def predict_sheet(context: Context, request: SheetRequest, file: Upload) -> Batch:
    table = sheet.read_sheet(file.data, sheet.COLUMNS, request, context.limits.for_tables)

    def entries() -> Iterator[_Entry]:
        return (_Entry(row.number, *sheet.stock_of(row)) for row in table.rows)

    return _batch(context, request, entries, table.notes)


def flat_row(stock: BatchItem) -> dict[str, Any]:
    row: dict[str, Any] = {"row": stock.row, "name": stock.name, "species": stock.species}
    row["derived"] = [f"{each.field} = {each.value:.4g}" for each in stock.derived]
    row["error"] = stock.error and stock.error.message
    row["warnings"] = stock.warnings
    if best := stock.recommended:
        row |= {"recommended": best.estimator, "m": best.m, "low": best.low, "high": best.high}
        row["log_sd"] = best.log_sd
        row["warnings"] = list(dict.fromkeys(stock.warnings + best.warnings))
    for item in stock.items:
        cells = (item.m, item.low, item.high, item.warnings)
        row.update(zip((item.estimator + end for end in _PER_ESTIMATOR), cells, strict=True))
    for skipped in stock.skipped:
        row[f"{skipped.estimator}_notes"] = skipped.reason
    return row


def _batch(
    context: Context,
    options: BatchOptions,
    entries: Callable[[], Iterable[_Entry]],
    notes: Sequence[str] = (),
) -> Batch:
    """Whatever refuses the whole request does so here, before any result is sent."""
    chosen = Choice.of(options.estimator, default="headline")
    kinds = [(_has_any(each.data, _SPREADS), _has_any(each.data, _TAXA)) for each in entries()]
    simulated = [has_spread for has_spread, _ in kinds]
    context.limits.check("resampled_records", sum(simulated) * DRAWS, "stocks")
    knowledge = knowledge_of(context, options.release)
    header = BatchHeader(
        total=len(simulated),
        estimators=chosen.ids(any(has_taxon for _, has_taxon in kinds)),
        accuracy=knowledge.evidence.of(each.id for each in with_candidates(chosen.published)),
        evidence=knowledge.summary,
        seed=options.seed,
        notes=list(notes),
    )
    failures: list[Fault] = []

    def stocks() -> Iterator[BatchItem]:
        for block in batches(entries(), _BLOCK):
            for item in _predict_block(context, block, chosen, knowledge, options.seed):
                if item.error:
                    failures.append(Fault(item.error.message, row=item.row))
                yield item

    return Batch(header, stocks(), failures)


def _has_any(data: object, names: frozenset[str]) -> bool:
    return isinstance(data, dict) and any(data[name] is not None for name in names & set(data))


def _predict_block(
    context: Context, entries: Sequence[_Entry], chosen: Choice, knowledge: Knowledge, seed: int
) -> Iterator[BatchItem]:
    prepared = [_prepare(entry, knowledge) for entry in entries]
    valid = [each[0] for each in prepared if not isinstance(each, RowError)]
    published = predict_stocks(valid, with_candidates(chosen.published), knowledge.evidence, seed)
    sound = [(s, r) for s, r in zip(valid, published, strict=True) if not isinstance(r, InputError)]
    results, advised = (
        iter(published),
        iter(advise(context, knowledge.summary.revision, sound, seed)),
    )
    for entry, each in zip(entries, prepared, strict=True):
        if isinstance(each, RowError):
            yield _item(entry, error=each)
        elif isinstance(result := next(results), InputError):
            yield _item(entry, error=RowError(message=str(result), field=result.field))
        else:
            yield _item(entry, summarise(each[0], next(advised), chosen, each[1]))


def _prepare(entry: _Entry, knowledge: Knowledge) -> tuple[Stock, list[str]] | RowError:
    if fault := entry.fault:
        return RowError(message=str(Fault(fault.message, fault.field)), field=fault.field)
    try:
        return as_stock(validated(NamedStock, entry.data), knowledge, taxon_suffices=True)
    except InvalidInputError as error:
        return RowError(message=_text(str(error)) or "", field=_text(error.field))


_NO_RESULTS = StockPrediction(recommended=None, items=[], skipped=[], derived=[], warnings=[])


def _item(
    entry: _Entry, results: StockPrediction = _NO_RESULTS, error: RowError | None = None
) -> BatchItem:
    data = entry.data if isinstance(entry.data, dict) else {}
    name, species = _text(data.get("name")), _text(data.get("species"))
    return BatchItem(**vars(results), row=entry.row, name=name, species=species, error=error)


def _text(value: object) -> str | None:
    """Text from a stock that may have failed validation, made fit to send back."""
    if not isinstance(value, str | int | float):
        return None
    return str(value)[:500].encode("utf-8", "replace").decode()

"""FishBase's growth table (POPGROWTH), joined to its taxa file."""

from functools import partial

from db.errors import InvalidInputError
from db.importers import published
from db.importers.published import CellError, Cells, coded, number, text
from db.importers.request import ImportFile
from db.importers.rows import Batch, Citation, Compilation, RecordRow, Value

COLUMNS = ("SpecCode", "PopGrowthRef", "Loo", "K", "M", "MethodM", "Mquality", "GrowthEnviron")
_TAXA_COLUMNS = ("SpecCode", "Genus", "Species", "Family", "Order", "Class")
_VALUES = {
    **{"linf_cm": "Loo", "k": "K", "t0": "to", "winf_g": "Winfinity", "lw_b": "b"},
    **{"tmax": "tmax", "tmat": "tm", "lmat_cm": "Lm", "temperature_c": "Temperature"},
}
_REFERENCES = {
    "PopGrowthRef": ("linf_cm", "k", "t0"),
    "tmaxRef": ("tmax",),
    "TempRef": ("temperature_c",),
}
# FishBase's wording -> method and exploitation. Any other wording is an unknown method.
_METHODS = {
    "age-structured catch curve in unexploited population": ("age_catch_curve", "unexploited"),
    "length-converted catch curve in unexploited population": ("length_catch_curve", "unexploited"),
    "mean length in unexploited population": ("mean_length", "unexploited"),
    "tagging-recapture data": ("tagging", None),
    "plot of z on effort": ("z_on_effort", None),
    "parabolic plot of z on catch": ("z_on_catch", None),
    "from tmax & hoenig's model": ("from_tmax", None),
    "other non-independent estimates": ("from_life_history", None),
}
_SEXES = {"unsexed": "combined", "mixed": "combined", "female": "female", "male": "male"}
_ENVIRONMENTS = {"open waters": "wild", "captivity": "captive"}
_LENGTH_TYPES = {"TL": "total", "FL": "fork", "SL": "standard", "WD": "other", "OT": "other"}
_DOUBT = "FishBase has Mquality = Yes, which appears to mean doubtful (model-labelled reading)."


def read(file: ImportFile) -> Batch:
    """Read the growth table, with the names of its species from the taxa file."""
    if file.taxa is None:
        raise InvalidInputError(
            "FishBase's growth table names species by number, so its taxa file is needed too.",
            "taxa",
        )
    read_cells = partial(published.read_cells, options=file.options, limits=file.limits)
    growth = read_cells(file.data, COLUMNS, "FishBase's growth table")
    taxa = read_cells(file.taxa, _TAXA_COLUMNS, "FishBase's taxa file")
    by_code = {text(cells, "SpecCode"): cells for _, cells in taxa}
    compilation = Compilation(
        name="fishbase",
        citation="Froese R, Pauly D (eds). FishBase. Table POPGROWTH.",
        licence="CC-BY-NC-3.0",
        reuse="non-commercial",
        file_sha256=published.checksum(file.data),
        notes=f"Taxa file: SHA-256 {published.checksum(file.taxa)}. References are numbers only.",
    )
    rows = published.convert_rows(growth, partial(_row, by_code))
    return Batch(compilation, rows, keeps_rows_without_m=True)


def _row(taxa: dict[str | None, Cells], line: int, cells: Cells) -> RecordRow:
    code = text(cells, "SpecCode")
    if code is None or code not in taxa:
        raise CellError("SpecCode", f"the taxa file has no species {code}")
    taxon = taxa[code]
    fields: dict[str, object] = {
        "species": " ".join(filter(None, (text(taxon, "Genus"), text(taxon, "Species")))),
        **{rank.lower(): text(taxon, rank) for rank in ("Family", "Order", "Class")},
        "common_name": text(taxon, "FBname"),
        "locality": text(cells, "Locality"),
        "environment": coded(cells, "GrowthEnviron", _ENVIRONMENTS),
        "sex": coded(cells, "Sex", _SEXES),
    }
    if "M" not in cells:
        return RecordRow(line, fields, _life_history(cells))
    fields |= _mortality(cells)
    return RecordRow(line, fields, _life_history(cells), _reference(cells, "MRef"), printed=cells)


def _mortality(cells: Cells) -> dict[str, object]:
    method, exploitation = _METHODS.get((text(cells, "MethodM") or "").lower(), ("unknown", None))
    m, low, high = (number(cells, column) for column in ("M", "LCL_M", "UCL_M"))
    # A few rows have limits that do not bracket their M; those stay only as printed.
    brackets = m is not None and low is not None and high is not None and low <= m <= high
    return {
        "m": m,
        "m_low": low if brackets else None,
        "m_high": high if brackets else None,
        "m_se": number(cells, "SE_M"),
        "method": method,
        "exploitation": exploitation,
        "doubt": _DOUBT if (text(cells, "Mquality") or "").lower() == "yes" else None,
        "notes": text(cells, "Comment"),
    }


def _life_history(cells: Cells) -> dict[str, Value]:
    values = published.life_history(cells, _VALUES)
    for column, parameters in _REFERENCES.items():
        published.cite(values, parameters, _reference(cells, column))
    for parameter, column in (("linf_cm", "Type"), ("lmat_cm", "TypeLm")):
        if parameter in values:
            values[parameter].length_type = _LENGTH_TYPES.get(text(cells, column) or "")
    return values


def _reference(cells: Cells, column: str) -> Citation | None:
    reference = text(cells, column)
    return Citation(f"FishBase reference {reference}") if reference else None

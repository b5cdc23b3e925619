"""M at age as assessment models read it, each form with what else in the model must change."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from estimators.errors import InputError
from estimators.priors import Prior
from estimators.stock_synthesis import (
    PARAMETER_HEADER,
    m_at_age_rows,
    male_line,
    parameter_line,
    row_of,
)

Format = Literal["ss3_2", "ss3_3", "ss3_6", "sam", "asap"]
TITLES: dict[Format, str] = {
    "ss3_2": "Stock Synthesis, type 2 (M at one age)",
    "ss3_6": "Stock Synthesis, type 6 (mean M over ages)",
    "ss3_3": "Stock Synthesis, type 3 (fixed M at age)",
    "sam": "SAM, nm.dat",
    "asap": "ASAP and WHAM, M matrix",
}
# Stock Synthesis draws this curve itself under types 2 and 6.
LORENZEN = "length_inverse"
BY_PARAMETER = ("ss3_2", "ss3_6")


@dataclass(frozen=True)
class Schedule:
    """One sex's M from age 0 to the plus group, and the SD of ln M if that is known."""

    m: Sequence[float | None]
    log_sd: float | None

    def between(self, first: int, last: int) -> list[float]:
        """Give M at these ages and those between, or refuse if one has none."""
        if not 0 <= first <= last < len(self.m):
            raise InputError(f"Age {max(first, last)} is beyond max_age, the last age.", "max_age")
        m = [value for value in self.m[first : last + 1] if value is not None]
        if len(m) <= last - first:
            raise InputError(f"The model needs an M at every age from {first} to {last}.", "export")
        return m


@dataclass(frozen=True)
class ModelInput:
    """`text` is ready to paste or save. `instructions` says what else must change."""

    format: Format
    title: str
    filename: str
    text: str
    instructions: list[str]


def fixed_rows(estimator: str, sexes: Sequence[Schedule]) -> ModelInput:
    """Write Stock Synthesis's type 3: a row of M for each sex, females first."""
    last = len(sexes[0].m) - 1
    rows = [each.between(0, last) for each in sexes]
    instructions = [
        "Replace the natM_type line, and any M settings below it, with this block.",
        "Delete every NatM parameter line. This type takes no parameter, and so no prior.",
        f"The data file must have Nages = {last} and {_sexes(sexes)}. Otherwise change max_age or "
        "sexes here.",
        "With several growth patterns, repeat each sex's row once for each.",
    ]
    text = m_at_age_rows(rows[0], estimator, 1, *rows[1:])
    return _stock_synthesis("ss3_3", text.split("\n"), instructions)


def lorenzen_parameters(
    kind: Format, sexes: Sequence[Schedule], ages: tuple[int, int], phase: int, offset_method: int
) -> ModelInput:
    """Write type 2, for M at the first of `ages`, or type 6, for its mean between the two."""
    first, last = ages if kind == "ss3_6" else (ages[0], ages[0])
    female, *male = (_prior(each, first, last) for each in sexes)
    lines = [f"{kind[-1]} #_natM_type: Lorenzen"]
    if kind == "ss3_2":
        lines.append(f"{first} #_reference age")
    else:
        lines += [f"{first} #_first age of the mean", f"{last} #_last age of the mean"]
    lines += [
        PARAMETER_HEADER,
        f"{parameter_line(female, phase)} #_NatM{', females' if male else ''}",
        *(f"{male_line(each, female, phase, offset_method)} #_NatM, males" for each in male),
    ]
    instructions = [
        "Replace the natM_type line, and any M settings below it, with the type and its ages.",
        "Further down, replace the NatM lines of each sex and growth pattern with its one line.",
        f"The data file must have {_sexes(sexes)}, and Nages of at least {last}.",
        "The model draws the curve from its own growth parameters. Compare Natural_Mortality in "
        "Report.sso with the M at age given here.",
    ]
    if male and offset_method == 1:
        instructions.append("parameter_offset_approach must be 1. Otherwise give offset_method.")
    elif male:
        instructions.append(
            f"parameter_offset_approach must be {offset_method}. The males' line is "
            "ln(male M / female M), and is fixed: give it a positive phase to estimate it."
        )
    if kind == "ss3_6":
        instructions.append(
            "Some versions of Stock Synthesis have e^-K in type 6 where type 2 has e^K, and so "
            "another curve. If the two differ, use type 2."
        )
    return _stock_synthesis(kind, lines, instructions)


def sam_file(schedule: Schedule, first_age: int, years: tuple[int, int]) -> ModelInput:
    """Write SAM's nm.dat, which is in the Lowestoft format."""
    last = len(schedule.m) - 1
    # 2 means one row for all years, which SAM's reader cannot repeat just once.
    layout = "2" if years[0] < years[1] else "1"
    lines = ["Natural mortality, from natmort", "1 5", f"{years[0]} {years[1]}"]
    lines += [f"{first_age} {last}", layout, row_of(schedule.between(first_age, last))]
    instructions = [
        "Save this as nm.dat, and pass read.ices of it to setup.sam.data as natural.mortality.",
        _matching_ages(first_age, last),
        "The years must reach the last year of the data, a survey after the last catch included.",
        "Leave mortalityModel at 0 in the configuration, to take this M as known.",
    ]
    return ModelInput("sam", TITLES["sam"], "nm.dat", "\n".join([*lines, ""]), instructions)


def asap_matrix(schedule: Schedule, first_age: int, years: tuple[int, int]) -> ModelInput:
    """Write the M matrix of an ASAP 3 data file, which WHAM reads too."""
    last, count = len(schedule.m) - 1, years[1] - years[0] + 1
    m = schedule.between(first_age, last)
    instructions = [
        "Replace the M matrix of the ASAP data file with this one. Add no comment inside it.",
        f"The file must have {count} years from {years[0]}, and {len(m)} ages.",
        _matching_ages(first_age, last),
        "WHAM takes this M as known, unless prepare_wham_input is given an M option.",
    ]
    text = "\n".join(["# M matrix", *[row_of(m)] * count, ""])
    return ModelInput("asap", TITLES["asap"], "m_matrix.dat", text, instructions)


def _prior(schedule: Schedule, first: int, last: int) -> Prior:
    if schedule.log_sd is None:
        raise InputError("A parameter line needs a prior. With adult_m, give log_sd too.", "log_sd")
    return Prior(fmean(schedule.between(first, last)), schedule.log_sd)


def _stock_synthesis(kind: Format, lines: list[str], instructions: list[str]) -> ModelInput:
    """The instructions go along as comments, since the block is often all that is passed on."""
    text = "\n".join([*lines, *(f"#_{each}" for each in instructions), ""])
    return ModelInput(kind, TITLES[kind], "natural_mortality.ss", text, instructions)


def _sexes(sexes: Sequence[Schedule]) -> str:
    return "two sexes" if sexes[1:] else "one sex"


def _matching_ages(first: int, last: int) -> str:
    return (
        f"The model's ages must be {first} to {last}. Otherwise change first_age or max_age here."
    )

import subprocess

import numpy as np
import pytest

from estimators.smoothing import log_density, lowess
from tests.shared_files import program


def in_r(code, **vectors):
    given = "".join(f"{n} <- c({','.join(map(repr, v.tolist()))})\n" for n, v in vectors.items())
    script = f"{given}cat(format({code}, digits = 15))"
    done = subprocess.run(
        [program("Rscript"), "-"], input=script, capture_output=True, text=True, check=True
    )
    return np.array(done.stdout.split(), dtype=float)


@pytest.mark.parametrize(("n", "digits"), [(7, 9), (40, 9), (400, 9), (200, 0)])
def test_the_line_is_rs_lowess_with_outliers_and_ties(n, digits):
    generator = np.random.default_rng(n)
    x = generator.normal(0, 3, n).round(digits)
    y = np.sin(x / 2) + generator.standard_t(2, n) / 4
    found = np.interp(np.sort(x), *np.transpose(lowess(x, y)))
    assert found == pytest.approx(in_r("lowess(x, y)$y", x=x, y=y), abs=1e-4)


def test_the_density_is_rs():
    values = np.random.default_rng(1).lognormal(0, 1, 150)
    code = "density(log(x), from = min(log(x)), to = max(log(x)), n = 60)$y"
    assert [y for _, y in log_density(values)] == pytest.approx(in_r(code, x=values), abs=2e-3)


def test_too_few_points_give_no_line():
    assert lowess(np.arange(4.0), np.arange(4.0)) == lowess(np.ones(9), np.arange(9.0)) == []

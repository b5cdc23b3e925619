"""Numerical building blocks that work on many weightings of the records at once.

Weights have one row a replicate. A replicate that cannot be solved comes back as NaN.
"""

from collections.abc import Callable, Iterator

import numpy as np

from estimators.refit.sample import Flags, Floats, Integers

# Designs are whitened first, so a pivot this small means collinear data, not awkward units.
SINGULAR = 1e-11
# Newton's error after a step is about the square of that step.
LAST_NEWTON_STEP = 1e-4
LAST_OTHER_STEP = 1e-9
LONGEST_STEP = 1.0
MOST_STEPS = 200
ROUNDING = 1e-13


def slices(total: int, size: int) -> Iterator[slice]:
    """Split `total` items into slices of at most `size`."""
    size = max(size, 1)
    return (slice(start, min(start + size, total)) for start in range(0, total, size))


def solve_positive_definite(matrices: Floats, vectors: Floats, scale: Floats | float) -> Floats:
    """Solve (p, p, replicates) systems for (p, replicates) right-hand sides, by elimination.

    LAPACK would refuse the whole batch for one singular matrix, and is slower at these sizes.
    """
    upper, solution = matrices.copy(), vectors.copy()
    for j in range(len(solution)):
        upper[j, j] = np.where(upper[j, j] > SINGULAR * scale, upper[j, j], np.nan)
        factors = upper[j + 1 :, j] / upper[j, j]
        upper[j + 1 :, j + 1 :] -= factors[:, None] * upper[j, j + 1 :]
        solution[j + 1 :] -= factors * solution[j]
    for j in reversed(range(len(solution))):
        solution[j] /= upper[j, j]
        solution[:j] -= upper[:j, j] * solution[j]
    return solution


def whitening(design: Floats) -> Floats:
    """The upper triangular T for which `design @ T` has orthogonal columns of mean square 1."""
    triangle = np.linalg.qr(design / np.sqrt(len(design)), mode="r")
    return np.linalg.inv(triangle * np.sign(np.diag(triangle))[:, None]).astype(float)


def unscaled_covariance(design: Floats) -> Floats:
    """(X'X)^-1, without squaring the condition number on the way."""
    transform = whitening(design)
    return transform @ transform.T / len(design)


def least_squares(design: Floats, response: Floats, weights: Floats) -> Floats:
    """Weighted least-squares coefficients, one row a replicate."""
    transform = whitening(design)
    white = design @ transform
    gram = np.stack([(white.T * column) @ weights.T for column in white.T])
    solved = solve_positive_definite(gram, (white.T * response) @ weights.T, gram[0, 0])
    return solved.T @ transform.T


def weighted_median(values: Floats, counts: Floats) -> Floats:
    """The median of each row of `values` (or of its one row), repeated `counts` times."""
    values = np.atleast_2d(values)
    order = np.argsort(values, axis=1)
    ranked = np.take_along_axis(values, order, axis=1)
    reached = np.take_along_axis(counts, order, axis=1).cumsum(axis=1)
    half = reached[:, -1:] / 2
    middle = np.column_stack([(reached >= half).argmax(axis=1), (reached > half).argmax(axis=1)])
    return np.asarray(np.take_along_axis(ranked, middle, axis=1).mean(axis=1))


# Given points (p, k) and the replicates they belong to: the loss at each, a downhill step from
# each, and whether that is a full Newton step.
Survey = Callable[[Floats, Integers], tuple[Floats, Floats, Flags]]


def descend(survey: Survey, start: Floats) -> tuple[Floats, Floats]:
    """Damped Newton descent from (p, replicates) points. Gives the minima and their losses.

    A replicate leaves the batch as soon as it converges, so the slow few cost little.
    """
    minima, losses = np.full(start.shape, np.nan), np.full(start.shape[1], np.inf)
    active = np.flatnonzero(np.isfinite(start).all(axis=0))
    base = start[:, active]
    step, base_loss = np.zeros_like(base), np.full(len(active), np.inf)
    for _ in range(MOST_STEPS):
        if not len(active):
            break
        trial = base + step
        loss, proposed, newton = survey(trial, active)
        length = np.abs(proposed).max(axis=0)
        better = (loss <= base_loss + ROUNDING) & np.isfinite(length)
        done = better & (length < np.where(newton, LAST_NEWTON_STEP, LAST_OTHER_STEP))
        minima[:, active[done]] = (trial + proposed)[:, done]
        losses[active[done]] = loss[done]

        base, base_loss = np.where(better, trial, base), np.where(better, loss, base_loss)
        step = np.where(better, proposed / np.maximum(length / LONGEST_STEP, 1), step / 2)
        going = ~done & (np.abs(step).max(axis=0) >= LAST_OTHER_STEP)
        active, base_loss = active[going], base_loss[going]
        base, step = base[:, going], step[:, going]
    return minima, losses

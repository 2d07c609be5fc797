"""The compiled loops of the objective. Each has a plain numpy twin in the tests."""

import numpy as np

from sqlsel.compiling import kernel
from sqlsel.engines.coding import EMPTY, TOKEN
from sqlsel.indices.formulas import Array

_real = np.float64


@kernel
def regress(values: Array, rows: Array, loadings: Array) -> tuple[Array, Array, Array]:
    """Regress a target on each column of `values[rows]`, given the same controls.

    The columns of `loadings` weigh each row: for the plain sum, the sum of squares, the target's
    residual on the controls, and an orthonormal basis of the controls. Their length is a multiple of 4.
    Returns the sum of squares explained, the slope and the plain sum. Every column is summed in the same
    order, so its result does not depend on its neighbours.
    """
    width = np.uint64(values.shape[1])
    sums = np.zeros((loadings.shape[1], values.shape[1]))
    plain, squares, cross, constant = sums[0], sums[1], sums[2], sums[3]
    for at in range(0, len(rows), 4):  # four rows a pass make a quarter of the stores
        first, second = values[rows[at]], values[rows[at + 1]]
        third, fourth = values[rows[at + 2]], values[rows[at + 3]]
        p0, p1, p2, p3 = loadings[at, 0], loadings[at + 1, 0], loadings[at + 2, 0], loadings[at + 3, 0]
        s0, s1, s2, s3 = loadings[at, 1], loadings[at + 1, 1], loadings[at + 2, 1], loadings[at + 3, 1]
        for m in range(width):
            a, b, c, d = _real(first[m]), _real(second[m]), _real(third[m]), _real(fourth[m])
            plain[m] += (p0 * a + p1 * b) + (p2 * c + p3 * d)
            squares[m] += (s0 * a * a + s1 * b * b) + (s2 * c * c + s3 * d * d)
        y0, y1, y2, y3 = loadings[at, 2], loadings[at + 1, 2], loadings[at + 2, 2], loadings[at + 3, 2]
        q0, q1, q2, q3 = loadings[at, 3], loadings[at + 1, 3], loadings[at + 2, 3], loadings[at + 3, 3]
        for m in range(width):
            a, b, c, d = _real(first[m]), _real(second[m]), _real(third[m]), _real(fourth[m])
            cross[m] += (y0 * a + y1 * b) + (y2 * c + y3 * d)
            constant[m] += (q0 * a + q1 * b) + (q2 * c + q3 * d)
        for k in range(4, loadings.shape[1]):
            q0, q1, q2, q3 = loadings[at, k], loadings[at + 1, k], loadings[at + 2, k], loadings[at + 3, k]
            control = sums[k]
            for m in range(width):
                control[m] += (q0 * first[m] + q1 * second[m]) + (q2 * third[m] + q3 * fourth[m])
    explained, slopes = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for m in range(width):
        spread = squares[m]
        for k in range(3, loadings.shape[1]):
            spread -= sums[k, m] ** 2
        if spread > 1e-10 * squares[m]:  # otherwise the column is constant, or repeats a control
            slopes[m] = cross[m] / spread
            explained[m] = cross[m] * slopes[m]
    return explained, slopes, plain


@kernel
def repeated_tokens(population: Array) -> Array:
    """Count each member's tokens that are in several dimensions."""
    repeated = np.zeros(len(population), np.int64)
    for member, slots in enumerate(population):
        for at in range(len(slots)):
            earlier = 0
            for other in range(at):
                earlier += slots[other] & TOKEN == slots[at] & TOKEN
            repeated[member] += earlier == 1 and slots[at] != EMPTY
    return repeated


@kernel
def draw(losses: Array, costs: Array, price: float, sharpness: float, chance: float) -> int:
    """Draw a position with odds `exp(-sharpness * (loss / price + cost))`, given a uniform `chance`.

    Returns -1 if every loss is infinite.
    """
    energies = (losses * (1 / price) + costs) * sharpness
    least = energies.min()
    if least == np.inf:
        return -1
    total = 0.0
    for at in range(len(energies)):
        if energies[at] - least < 20:  # the rest are too unlikely to be worth an exponential
            total += np.exp(least - energies[at])
        energies[at] = total
    return int(np.searchsorted(energies, chance * total, side="right"))

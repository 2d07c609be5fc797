"""Indices of many queries, compiled. Each has a twin in plain numpy, in `formulas` or `smoothing`."""

from functools import partial

import numpy as np

from sqlsel.compiling import kernel
from sqlsel.indices.formulas import Array


@partial(kernel, error_model="numpy")
def standardized(selected: Array, totals: Array, base: Array) -> Array:
    periods, sources, width = selected.shape
    sums, squares, seen = np.zeros((sources, width)), np.zeros((sources, width)), np.zeros((sources, 1))
    for t in range(periods):
        for s in range(sources):
            if base[t] and totals[t, s]:
                seen[s, 0] += 1
                row, each, first, second = selected[t, s], 1 / totals[t, s], sums[s], squares[s]
                for m in range(np.uint64(width)):
                    first[m] += row[m] * each
                    second[m] += (row[m] * each) ** 2
    spread = squares - sums**2 / seen
    scales = np.where(spread > 1e-12 * squares, np.sqrt((seen - 1) / spread), 0.0)
    index, level, rated = np.zeros((periods, width)), np.zeros(width), np.zeros(width)
    for t in range(periods):
        mean, used = index[t], np.zeros(width)
        for s in range(sources):
            if totals[t, s]:
                row, each, scale = selected[t, s], 1 / totals[t, s], scales[s]
                for m in range(np.uint64(width)):
                    mean[m] += row[m] * each * scale[m]
                    used[m] += scale[m] > 0
        for m in range(np.uint64(width)):
            if base[t] and used[m]:
                level[m] += mean[m] / used[m]
                rated[m] += 1
            mean[m] /= used[m]
    return index * (100 * rated / level)


@partial(kernel, error_model="numpy")
def trailing_means(values: Array, keeps: Array) -> Array:
    means, sums, weights = np.empty_like(values), np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for t in range(len(values)):
        row, mean, keep = values[t], means[t], keeps[t]
        for m in range(np.uint64(len(row))):
            is_known = row[m] == row[m]
            sums[m] = keep * sums[m] + (row[m] if is_known else 0.0)
            weights[m] = keep * weights[m] + is_known
            mean[m] = sums[m] / weights[m] if is_known else np.nan
    return means

"""What a Python caller may pass."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import TypeAlias

import numpy as np
import pandas as pd

from sqlsel.indices.definition import Definition
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.query.nodes import Query
from sqlsel.results.run import Run

PathLike = str | os.PathLike[str]
QueryLike = PathLike | Query | SelectionMatrix | Definition | Run
Several: TypeAlias = Sequence[QueryLike] | Mapping[str, QueryLike]
SeriesLike: TypeAlias = PathLike | pd.Series | pd.DataFrame
Counts: TypeAlias = PathLike | pd.DataFrame | Iterable[PathLike | pd.DataFrame]
Sheets: TypeAlias = PathLike | pd.DataFrame | Sequence[PathLike | pd.DataFrame]
AxisLabels: TypeAlias = str | Sequence[str] | Mapping[str, str] | None
Controls: TypeAlias = SeriesLike | Sequence[SeriesLike] | Mapping[str, SeriesLike]
LexiconLike: TypeAlias = SeriesLike | Mapping[str, float]
When: TypeAlias = str | int | date | pd.Period | np.integer | np.datetime64

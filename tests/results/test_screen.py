"""What a run's screen says to someone who is stuck."""

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel.report.screen import screen

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


def shown(run):
    return " ".join(screen(run, "read on").split())


def test_a_slow_level_is_told_to_take_its_change_and_that_advice_works(news, planted):
    level = (planted - planted.mean()).cumsum() + planted.std() * np.arange(len(planted))
    query = sqlsel.optimize(news, planted, placebos=0, ensemble=0, iterations=20).query
    assert "news tells of changes" in shown(sqlsel.evaluate(news, query, level))
    followed = shown(sqlsel.evaluate(news, query, level, transform="diff"))
    assert "holds up" in followed and "news tells of changes" not in followed


def test_a_benchmark_that_is_not_used_is_marked(news, planted):
    against = -news.index("museum").set_index("period")["index"]
    target = pd.Series(against.to_numpy(), planted.index)
    assert "museum (wrong sign, so unused)" in shown(
        sqlsel.evaluate(news, "wage", target, benchmarks=["museum"])
    )

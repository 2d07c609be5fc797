import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel.cli import main
from sqlsel.evaluation.findings import Epoch, Placebo, Rmse, TokenEvidence
from sqlsel.evidence.accuracy import squared_error_gains
from sqlsel.figures.drawing import save
from sqlsel.figures.indices import index_figure
from tests.inspection.news import MARKUP


def table_of(*months):
    periods = pd.to_datetime([f"2008-{month:02d}" for month in months])
    return pd.DataFrame(
        {"period": periods, "selected": months, "total": 100, "index": np.array(months) / 100}
    )


def stretches(line):
    values = 100 * line.get_ydata()
    parts = np.split(values, np.flatnonzero(np.isnan(values)))
    return [[round(value) for value in part if not np.isnan(value)] for part in parts]


def test_one_plain_line_crosses_short_gaps_and_only_a_lone_period_is_a_dot():
    line, dots = index_figure(table_of(1, 2, 4, 5, 11), "month", "").axes[0].lines
    assert stretches(line) == [[1, 2, 4, 5], [11]] and stretches(dots) == [[11]]


def test_axes_take_a_users_labels_and_a_series_shades_its_periods(result):
    periods = result.series["period"]
    slump = pd.Series(np.isin(range(len(periods)), [3, 4, 5, 9]) * 1, periods)
    plain, figures = (
        result.figures(),
        result.figures(ylabel=["$a=b$", "index=Mine"], xlabel="Year", shade=slump),
    )
    top, middle, bottom = figures["fit"].axes
    assert (top.get_ylabel(), middle.get_ylabel(), bottom.get_xlabel()) == ("$a=b$", "Mine", "Year")
    added = top.patches[len(plain["fit"].axes[0].patches) :]
    edges = [edge for one in added for edge in (one.get_x(), one.get_x() + one.get_width())]
    assert edges == pytest.approx(top.convert_xunits(periods[[3, 6, 9, 10]].to_numpy()))
    assert top.get_xlim() == plain["fit"].axes[0].get_xlim()
    for given, words in (
        ({"shade": 2 * slump}, "a series of 0 and 1"),
        ({"ylabel": {"fat": ""}}, "fit, index"),
    ):
        with pytest.raises(sqlsel.SqlselError, match=words):
            result.figures(**given)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "table",
    [
        table_of(3),
        table_of(1, 2).assign(selected=0, index=0.0),
        table_of(1, 2).assign(index=np.nan),
        table_of(1, 2).assign(source=[None, MARKUP]),
    ],
)
def test_odd_tables_and_titles_make_a_valid_file_and_leave_the_style_alone(table, tmp_path):
    before = dict(matplotlib.rcParams.copy())
    save(index_figure(table, "month", MARKUP + "\x00"), tmp_path / "index.svg")
    assert MARKUP in list(ElementTree.parse(tmp_path / "index.svg").getroot().itertext())
    assert matplotlib.rcParams["font.size"] == before["font.size"] != 8


@pytest.mark.parametrize("name", ["index.jpg", "index", "missing/index.png"])
def test_a_file_that_cannot_be_made_is_a_users_error(tmp_path, name):
    with pytest.raises(sqlsel.SqlselError, match="index"):
        save(index_figure(table_of(1, 2), "month", ""), tmp_path / name)


def test_letters_that_the_font_lacks_are_declared(tmp_path):
    with pytest.warns(sqlsel.SqlselWarning, match="Use SVG"):
        save(index_figure(table_of(1, 2), "month", "物価"), tmp_path / "index.png")


def test_topics_are_drawn_with_their_words(corpus, tmp_path):
    assert (
        main(["topics", str(corpus.store.path), "wage", "--count", "3", "--plot", str(tmp_path / "t.svg")])
        == 0
    )
    drawn = (tmp_path / "t.svg").read_text(encoding="utf-8")
    assert all(words[0] in drawn for words in corpus.topics("wage", count=3).table["words"])


def test_the_cumulative_difference_ends_at_the_gap_in_test_errors(result):
    record, last = result.record, squared_error_gains(result).iloc[-1]
    rivals = [record.benchmarks[0].rmse.test, record.baselines[0].rmse.test]
    expected = [record.windows["test"].periods * (rival**2 - record.rmse.test**2) for rival in rivals]
    assert list(last) == pytest.approx(expected)


def test_figures_draw_the_records_own_numbers(result):
    errors = [Rmse(train=1 / n, validation=2 / n, test=3 / n) for n in (1, 2, 4)]
    evidence = {
        "placebo": Placebo(measure="held-out R²", statistic=0.3, draws=[0, 0.1, 0.29, 0.3, 0.5], p_value=0.5),
        "stability": [
            TokenEvidence(token=t, in_query=c > 0.5, chosen=c, drop_cost=None, part="query")
            for t, c in (("a_b", 0.75), ("c", 0.25))
        ],
        "epochs": [
            Epoch(dimensions=2, epoch=e, tokens=2, query="a", rmse=r)
            for e, r in zip((1, 2, None), errors, strict=True)
        ],
    }
    figures = replace(result, _record=result.record.model_copy(update=evidence)).figures()
    axes = {name: figure.axes[0] for name, figure in figures.items()}
    bars = axes["placebo"].patches
    assert [
        sum(b.get_height() for b in bars if (b.get_center()[0] > 0.3) == side) for side in (False, True)
    ] == [3, 2]
    assert [bar.get_width() for bar in axes["stability"].patches] == [0.25, 0.75]
    assert [tick.get_text() for tick in axes["stability"].get_yticklabels()] == ["c", "a b"]
    assert [list(line.get_ydata()) for line in axes["epochs"].lines[-2:]] == [[3, 1.5], [0.75]]
    target = axes["fit"].lines[0].get_ydata()
    assert np.nanmax(target) == pytest.approx(1.0) and np.isnan(target).sum() == 1


def test_opening_a_corpus_and_the_commands_import_nothing_heavy():
    code = "import sys, sqlsel.api.corpus, sqlsel.cli.inspection, sqlsel.cli.runs; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"numpy", "pandas", "matplotlib"} & set(loaded)

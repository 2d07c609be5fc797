import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError
from sqlsel.cli import main
from sqlsel.figures.indices import Line, lines_figure
from sqlsel.query.presets import PRESETS

PAY = {"pay": "wage OR salary", "fuel": "gasoline"}
pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


def test_a_category_counts_the_documents_that_also_meet_its_condition(news, tmp_path):
    file = tmp_path / "net.toml"
    news.index("inflation", minus="layoff", smooth=2, categories=PAY, save=file)
    by_hand = news.index("inflation AND (wage OR salary)", minus="layoff AND (wage OR salary)", smooth=2)
    assert by_hand["index"].std() > 0
    pd.testing.assert_frame_equal(news.index(f"{file}#pay"), by_hand)


def test_categories_of_a_standardized_index_are_in_its_units(news, tmp_path):
    file, halves = tmp_path / "epu.toml", {"with_pay": "wage", "without": "inflation AND NOT wage"}
    whole = news.index("inflation", index="standardized", categories=halves, save=file)
    first, second = (news.index(f"{file}#{name}")["index"] for name in halves)
    assert first.mean() > 1 and list(first + second) == pytest.approx(list(whole["index"]))


def test_categories_last_through_a_change_of_settings_and_a_run(news, planted, tmp_path):
    saved = news.define("inflation", categories=PAY)
    assert list(news.define(saved, smooth=2).categories) == list(PAY)
    sqlsel.evaluate(news, saved, planted, out=tmp_path / "run")
    assert news.index(f"{tmp_path / 'run'}#fuel").equals(news.index("inflation AND gasoline"))


@pytest.mark.parametrize("name", [name for name, preset in PRESETS.items() if preset.categories])
def test_a_saved_preset_has_its_title_and_its_categories(news, name):
    saved = news.define(f"preset:{name}")
    assert (saved.title, list(saved.categories)) == (PRESETS[name].title, list(PRESETS[name].categories))


@pytest.mark.parametrize(
    ("categories", "cause"),
    [({"query": "wage"}, "cannot name"), ({"my pay": "wage"}, "cannot name"), (["wage"], "dictionary")],
)
def test_a_category_needs_a_name_of_its_own(news, categories, cause):
    with pytest.raises(SqlselError, match=cause):
        news.define("inflation", categories=categories)


def test_several_indices_stand_under_one_another_by_name(news, tmp_path):
    news.index("inflation", categories=PAY, save=tmp_path / "prices.toml")
    table = news.index([tmp_path / "prices.toml", f"{tmp_path}/prices.toml#pay", "jobs=layoff"])
    assert list(table["name"].unique()) == ["prices", "prices_pay", "jobs"]
    mixed = news.index([f"All prices={tmp_path}/prices.toml", {"pay": "wage"}, "wage OR =wages"])
    assert list(mixed["name"].unique()) == ["All prices", "pay", "wage OR =wages"]
    assert list(table.query("name == 'jobs'")["index"]) == list(news.index("layoff")["index"])
    with pytest.raises(SqlselError, match='Two indices are called "wage"'):
        news.index(["wage", "wage"])


def test_several_indices_share_one_titled_figure(news, tmp_path):
    figure = tmp_path / "both.svg"
    words = ["index", str(news.store.path), "prices=inflation", "jobs=layoff", "--plot", str(figure)]
    assert main([*words, "--title", "Prices & jobs"]) == 0
    assert all(f">{text}<" in figure.read_text() for text in ("prices", "jobs", "Prices &amp; jobs"))


def test_indices_of_different_units_are_drawn_standardized(news):
    lines = []
    for kind in ("attention", "standardized"):
        saved = news.define("inflation", index=kind)
        lines.append(Line(kind, saved.build(), news.index(saved).set_index("period")["index"]))
    [axes] = lines_figure(lines, "Both").axes
    assert [line.get_ydata().std(ddof=1) for line in axes.lines] == pytest.approx([1, 1])


def test_a_search_does_not_take_the_categories_of_its_start(news, planted):
    saved = news.define("inflation", categories=PAY)
    found = sqlsel.optimize(news, planted, start_from=saved, placebos=0, ensemble=0)
    assert found.definition.categories is None

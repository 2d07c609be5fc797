"""An index of a named subject, on articles that report the changes of a target."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.api.arguments import read_design, read_settings
from sqlsel.search.memory import for_screening
from sqlsel.search.problem import Objective, Problem
from sqlsel.search.space import Space
from tests.search.moves import NO_PHRASES, direction

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
BARE = {"placebos": 0, "ensemble": 0}
NOUNS = ["price", "cost", "fuel"]


def remembered(series, half_life):
    return series.ewm(halflife=half_life).mean() if half_life else series


@pytest.fixture(scope="module")
def target(moves):
    """The sum of what the articles say, with a half-life of five months."""
    return remembered(moves[2]["prices"], 5)


@pytest.fixture(scope="module")
def run(moves, target, tmp_path_factory):
    folder = tmp_path_factory.mktemp("subject") / "run"
    sqlsel.optimize(
        moves[0], target, about="prices, costs, fuel", placebos=19, ensemble=4, walk_forward=30, out=folder
    )
    return folder


def test_about_is_enough_and_one_sentence_says_what_is_counted(moves, run):
    result = sqlsel.load(run)
    wanted = pytest.approx(remembered(direction(moves[1], NOUNS), 5).to_numpy())
    assert (
        result.series["index"].to_numpy() == wanted
        and moves[0].index(run / "index.toml")["index"].to_numpy() == wanted
    )
    start, _, end = result.definition.description.partition(" are rising")
    assert start.startswith("The share of articles that say ") and set(
        start.replace(",", "").split()[6:]
    ) == {*NOUNS, "or"}
    assert end == ", less the share that say they are falling, with a half-life of five months."
    assert result.verdict.startswith("The index holds up")


@pytest.mark.parametrize("half_life", [0, 2, 12])
@pytest.mark.parametrize(
    "kind", [{"about": "prices, costs, fuel"}, {"index": "direction"}, {"index": "blend"}], ids=str
)
def test_the_memory_is_the_targets_own_unless_it_is_given(moves, kind, half_life):
    corpus, articles, _ = moves
    target = remembered(direction(articles, NOUNS), half_life)
    slack = (
        0.4 if kind == {"index": "blend"} else 0
    )  # its lists are not in the target, and may move it a step
    found = sqlsel.optimize(corpus, target, **kind, **BARE).record.settings["smooth"]
    assert found == pytest.approx(half_life, rel=slack)
    if half_life == 2:
        assert sqlsel.optimize(corpus, target, smooth=0, **kind, **BARE).definition.half_life is None


def test_the_test_window_has_no_part_in_the_memory_and_a_walk_forward_fits_it_again(moves):
    corpus, articles, _ = moves
    said = direction(articles, NOUNS)
    early = said.index < "2004"
    target = said.where(early, 3 * remembered(said, 8))
    windows = {"train_end": "2002", "validation_end": "2003", "about": "prices, costs, fuel"}
    result = sqlsel.optimize(corpus, target, walk_forward=110, **windows, **BARE)
    assert result.definition.half_life is None
    for one in (result, sqlsel.evaluate(corpus, result, target, walk_forward=110)):
        last = one.models["walk-forward"].to_numpy()[-10:]
        fits = {
            each: abs(np.corrcoef(last, remembered(said, each)[-10:])[0, 1])
            for each in (0, 1, 2, 3, 5, 8, 12)
        }
        assert max(fits, key=fits.get) >= 2 and max(fits.values()) == pytest.approx(1)


def test_each_placebo_fits_a_memory_of_its_own(moves, target, run):
    fixed = sqlsel.optimize(moves[0], target, about="prices, costs, fuel", smooth=5, placebos=19, ensemble=0)
    own, other = (one.record.placebo.draws for one in (sqlsel.load(run), fixed))
    assert sum(a != pytest.approx(b) for a, b in zip(own, other, strict=True)) > 10


def test_its_settings_leave_open_what_the_search_chose(moves, target, run):
    assert not {"smooth", "index", "sign"} & {
        line.split(" = ")[0] for line in (run / "settings.toml").read_text().splitlines()
    }
    again = sqlsel.optimize(moves[0], target, config=run / "settings.toml", walk_forward=0, **BARE)
    assert again.record.parts == sqlsel.load(run).record.parts and again.definition.half_life == "5 months"


@pytest.mark.parametrize(("sign", "turn"), [(None, -1), ("negative", 1)])
def test_the_sign_is_learned_and_said_unless_it_is_given(moves, target, sign, turn):
    result = sqlsel.optimize(moves[0], -target, about="rising prices, cost", sign=sign, smooth=5, **BARE)
    nouns = result.definition.topic.split(" OR ")
    assert {"price", "cost"} <= set(nouns) <= set(NOUNS)
    assert result.series["index"].to_numpy() == pytest.approx(
        turn * remembered(direction(moves[1], nouns), 5).to_numpy()
    )
    said = "the target was lower when the subject was said to rise, so the index is turned over"
    assert (said in " ".join(result.summary().split())) == (sign is None)
    assert ("are falling, less" in result.definition.description) == (sign is None)


@pytest.mark.parametrize("is_said", [True, False])
def test_attention_is_counted_where_that_is_reliably_better_or_nothing_is_said(tmp_path, is_said):
    rng, months = np.random.default_rng(0), pd.date_range("2000", periods=120, freq="MS")
    odds = pd.Series(rng.uniform(0.1, 0.9, 120), months)
    verbs = ["rose", "fell"] if is_said else ["was in the news"]
    rows = [
        (
            month,
            f"The {'uncertainty' if rng.random() < chance else 'river'} {rng.choice(verbs)}. {month} {at}",
        )
        for month, chance in odds.items()
        for at in range(30)
    ]
    with sqlsel.ingest(
        tmp_path / "store", pd.DataFrame(rows, columns=["date", "text"]), **NO_PHRASES
    ) as corpus:
        result = sqlsel.optimize(corpus, odds, about="uncertainty", placebos=2, ensemble=2)
        assert result.definition.description == "The share of articles that mention uncertainty."
        assert result.series["index"].tolist() == corpus.index("uncertainty")["index"].tolist()
        assert [row.chosen for row in result.record.stability] == [1]
        walked = sqlsel.evaluate(corpus, result, odds, walk_forward=20).record.walk_forward
        assert {one.query for one in walked.origins} == {"uncertainty"}
        turned = sqlsel.optimize(corpus, -odds, about="uncertainty", **BARE)
        assert turned.definition.description == "Minus the share of articles that mention uncertainty."
        if not is_said:
            with pytest.raises(SqlselError, match="No clause before the test window says"):
                sqlsel.optimize(corpus, odds, about="uncertainty", index="direction", **BARE)
            blend = sqlsel.optimize(corpus, odds, index="blend", max_share=1, **BARE)
            assert list(blend.record.index.shape) == ["plus", "minus"] and "only its lists" in blend.summary()


def test_a_corpus_with_no_order_of_words_gets_a_list_and_is_told(moves, target, tmp_path):
    tokens = moves[0].connection.sql("SELECT doc, token, month FROM doc_tokens").df()
    with sqlsel.ingest(tmp_path / "store", tokens) as corpus, pytest.warns(SqlselWarning, match="leans to"):
        assert sqlsel.optimize(corpus, target, about="shortage", **BARE).record.matrix


def test_related_nouns_share_the_meaning_and_not_only_the_spelling(beige_book, real_data):
    settings, _ = read_settings(beige_book.store, None, {"about": "wages, tourism", "end": "2010"}, None)
    design = read_design(beige_book.store, real_data / "targets/MICH.csv", settings)
    nouns = Space(design, settings.candidates, settings.computing).nouns
    assert {"wage", "tourism", "tourist"} <= set(nouns) and "shortage" not in nouns


@pytest.mark.parametrize(
    "about", ["Prices、fuel", "prices; fuel", "price OR fuel", "prices and fuel", "fuel prices costs"]
)
def test_a_subject_is_read_as_users_type_it(moves, target, about):
    banned = {} if "costs" in about else {"ban": "cost"}
    result = sqlsel.optimize(moves[0], target, about=about, **banned, **BARE)
    assert set(result.definition.topic.split(" OR ")) == set(NOUNS) - set(banned.values())
    assert not result.record.search.related


def test_a_pattern_is_refused_and_a_misspelt_word_gets_advice(moves, target):
    for about in ("pric*", "price NOT fuel"):
        with pytest.raises(SqlselError, match="takes plain words"):
            sqlsel.optimize(moves[0], target, about=about, **BARE)
    with pytest.warns(SqlselWarning, match=r'"prise" occurs nowhere.*price'):
        sqlsel.optimize(moves[0], target, about="fuel, prise", **BARE)


def test_the_sentence_of_a_turned_index_keeps_its_sign_however_it_is_counted(moves, target):
    corpus = moves[0]
    turned = sqlsel.optimize(corpus, -target, about="fuel", ban="price,cost", smooth=0, **BARE)
    assert corpus.define(turned, near=3).description == (
        "The share of articles that mention fuel within 3 words of a word of falling, less the share that do "
        "so near a word of rising."
    )
    assert "is falling, less the share that say it is rising" in corpus.define(turned, weight="1").description
    with pytest.raises(SqlselError, match=r'"selected_rising".*no use for it'):
        sqlsel.from_counts(corpus.index(turned), index="direction")


@pytest.mark.parametrize(("own", "screening"), [(0, 0), (40, 5)])
def test_words_are_scored_with_a_memory_only_for_a_target_that_has_one(moves, own, screening):
    months = moves[2]["prices"].index
    target = remembered(pd.Series(np.random.default_rng(0).normal(size=len(months)), months), own)
    target += np.sin(np.arange(len(months)) / 12) * bool(own)
    settings, _ = read_settings(moves[0].store, None, {"index": "blend"}, None)
    design = read_design(moves[0].store, target, settings)
    design = replace(design, sample=design.sample.before_test())
    with closing(Space(design, settings.candidates, settings.computing).counts()) as counts:
        problem = Problem(counts, Objective.of(design.sample, 0))
        assert for_screening(problem, problem.objective.window()).kind.smooth == screening

"""The list and auto methods, on words that each follow the target only weakly."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import sqlsel
from sqlsel import SqlselError
from sqlsel.search.bands import Bands
from sqlsel.search.contest import winner
from tests.search.cycle import DECOYS, ENGLISH, GERMAN, cycle_articles, nearly
from tests.search.problems import PERIODS, make_problem

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
LIST = {"method": "list", "placebos": 0, "ensemble": 0}
SLUMP, STORM, BOOM = (set(ENGLISH[group].split()) for group in ("slump", "storm", "boom"))


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    def build(language="en", **options):
        articles, target = cycle_articles(**options)
        return sqlsel.ingest(tmp_path_factory.mktemp("cycle") / "store", articles, language=language), target

    return build


@pytest.fixture(scope="module")
def plain(build):
    return build()


def words(case, **settings):
    return set(sqlsel.optimize(*case, **LIST | settings).matrix.tokens)


def test_the_list_is_the_words_that_follow_the_target_in_the_wanted_direction(plain):
    assert nearly(words(plain), SLUMP)
    assert nearly(words(plain, sign="negative"), BOOM)
    assert nearly(words((plain[0], -plain[1]), sign="any", ban=sorted(BOOM)), SLUMP)
    assert len(words(plain, max_tokens=3) & SLUMP) == 3


def test_auto_keeps_the_list_where_signal_is_spread_and_fills_the_whole_record(plain):
    result = sqlsel.optimize(*plain, placebos=19, ensemble=5, population=4, iterations=20)
    record, summary = result.record, " ".join(result.summary().split())
    assert nearly(result.matrix.tokens, SLUMP) and record.search.choice.chosen == "list"
    assert "The list was chosen, as the guided search fell behind it" in summary
    assert record.tracking.p_value <= 0.05 and record.placebo.p_value == 0.05
    assert len(record.ensemble.parts) == 5 and result.series["ensemble"].notna().all()
    assert np.mean([row.chosen for row in record.stability if row.in_query]) > 0.8


def test_words_that_fit_for_a_bad_reason_stay_out_unless_asked_for(build):
    corpus, target = case = build(decoys=True)
    fit = {word: corpus.index(word)["index"][:120].corr(target.reset_index(drop=True)) for word in SLUMP}
    assert corpus.index(DECOYS["drift"])["index"][:120].corr(target.reset_index(drop=True)) > max(
        fit.values()
    )
    assert nearly(words(case), SLUMP)
    assert DECOYS["reporting verb"] in words(case, include=[DECOYS["reporting verb"]])


def test_about_chooses_between_topics_that_fit_alike_and_the_summary_groups_them(build):
    case = build(storms=True)
    result = sqlsel.optimize(*case, **LIST)
    assert nearly(result.matrix.tokens, SLUMP | STORM)
    assert all(set(group) <= SLUMP or set(group) <= STORM for group in result.record.search.groups)
    assert len(result.record.search.groups[0]) > 1 and "Its words, by meaning" in result.summary()
    for about, wanted in (("weather, storms", STORM), ("economic crisis, job losses", SLUMP)):
        found = words(case, about=about)
        assert len(found & wanted) >= 3 and len(found - wanted) <= 1
    with pytest.raises(SqlselError, match="holds no word"):
        words(case, about=" , ")


def test_another_language_uses_the_corpus_own_vectors(build):
    case = build("de", words=GERMAN, storms=True)
    result = sqlsel.optimize(*case, **LIST, about="Regen")
    assert result.record.search.vectors == "corpus"
    assert nearly(result.matrix.tokens, GERMAN["storm"].lower().split())
    with pytest.raises(SqlselError, match="corpus's own words"):
        words(case, about="Zinssatz")


def test_a_starting_query_stays_unless_it_is_reliably_beaten(plain):
    near = " OR ".join(sorted(SLUMP)[1:])
    assert sqlsel.optimize(*plain, **LIST, start_from=near).query == near
    changed = sqlsel.optimize(*plain, **LIST, start_from="museum")
    assert nearly(changed.matrix.tokens, SLUMP) and changed.record.search.start == "changed"


def test_two_dimensions_give_a_list_and_a_list(plain):
    first, second = sqlsel.optimize(*plain, **LIST, dimensions=2).matrix.dimensions
    assert set(first).isdisjoint(second) and nearly({*first, *second} & SLUMP, SLUMP)


def test_the_floor_of_the_candidates_follows_the_documents_a_period(tmp_path):
    """No word is in 1% of these headlines, but each is in several a month."""
    rng = np.random.default_rng(0)
    months, level = pd.date_range("2010-01", periods=60, freq="MS"), rng.uniform(1, 9, 60)
    rows = [
        (month, "layoff")
        for month, count in zip(months, level.round(), strict=True)
        for _ in range(int(count))
    ]
    rows += [(month, f"word{number}x") for month in months for number in rng.integers(300, size=1000)]
    table = pd.DataFrame(rows, columns=["month", "token"]).rename_axis("doc").reset_index()
    with sqlsel.ingest(tmp_path / "store", table) as corpus:
        case = corpus, pd.Series(level, months)
        assert "layoff" in words(case, min_selected=1)
        with pytest.raises(SqlselError, match="No token"):
            words(case, min_share=0.01)


@pytest.mark.parametrize(
    "settings",
    [
        {"end": "2002-06"},
        {"frequency": "quarter"},
        {"frequency": "year", "train_end": 2007, "validation_end": 2010},
    ],
)
def test_a_short_or_coarse_sample_still_gives_a_list(plain, settings):
    record = sqlsel.optimize(*plain, **LIST | {"ensemble": 3, "placebos": 2}, **settings).record
    assert np.isfinite([record.search.held_out_r2, record.placebo.p_value, record.rmse.test]).all()
    assert set(record.matrix[0]) & SLUMP


def test_band_correlations_are_those_of_statsmodels_residuals():
    rng = np.random.default_rng(0)
    control, time = rng.normal(size=PERIODS), np.arange(PERIODS) / 12
    problem = make_problem(((3,),), noise=1.0, controls=sm.add_constant(control))
    index, found = problem.objective.target + control + rng.normal(size=PERIODS).cumsum() / 4, []
    table = np.column_stack([problem.objective.target, index, control, time])
    for width in (None, time[-1] / 4, time[-1] / 10):
        kernel = np.exp(-0.5 * ((time[:, None] - time) / width) ** 2) if width else None
        band = table - kernel @ table / kernel.sum(axis=1)[:, None] if width else table
        rests = [sm.OLS(band[:, at], sm.add_constant(band[:, 2:])).fit().resid for at in (0, 1)]
        found.append(np.corrcoef(rests)[0, 1])
    ours = Bands(problem, problem.objective.window()).correlations(np.column_stack([index, time, 0 * time]))
    assert ours == pytest.approx([np.mean(found), 0, 0], abs=2e-3)


def test_a_contender_must_reliably_beat_those_before_it():
    errors = np.random.default_rng(0).uniform(1, 2, 80)
    lucky = errors - 5 * (np.arange(80) < 3)
    assert winner({"start": errors, "list": lucky, "guided": errors}) == "start"
    assert winner({"start": errors, "list": errors / 2, "guided": lucky / 2}) == "list"
    assert winner({"start": errors, "list": errors, "guided": errors / 2}) == "guided"


def test_fitting_one_stretch_exactly_does_not_count_against_a_contender():
    errors = np.random.default_rng(0).uniform(1, 2, 80)
    exact_at_first = np.arange(80) >= 20
    assert winner({"list": errors, "guided": errors / 10 * exact_at_first}) == "guided"
    assert winner({"list": errors, "guided": errors * exact_at_first}) == "list"

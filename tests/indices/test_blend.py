"""Searches for a topic and for a blend, on articles whose true topic is known."""

import numpy as np
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.cli import main
from sqlsel.results.checkpoint import Checkpoint
from tests.search.moves import ENGLISH, NO_PHRASES, PORTUGUESE, direction, moving_articles

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
BARE = {"placebos": 0, "ensemble": 0, "smooth": 0}
PRICES, JOBS = (sorted(ENGLISH[group].split()) for group in ("prices", "jobs"))


def topic(result):
    return result.record.parts[-1].topic.split(" OR ")


def blend_of(articles, parts, seen):
    """Work a blend out from the text, with scales from the first `seen` months."""
    halves = [
        0,
        direction(articles, parts[-1].topic.split(" OR ")) * (1 if parts[-1].name == "falling" else -1),
    ]
    for part in parts[:-2]:
        hits = articles["text"].str.contains(rf"\b(?:{part.query.replace(' OR ', '|')})\b")
        halves[0] += np.sign(part.weight) * hits.groupby(articles["date"]).mean()
    return sum(half / half.iloc[:seen].std() for half in halves).to_numpy()


@pytest.fixture(scope="module")
def run(moves, tmp_path_factory):
    folder = tmp_path_factory.mktemp("blend") / "run"
    settings = {"index": "blend", "placebos": 19, "ensemble": 3, "walk_forward": 30, "smooth": 0}
    sqlsel.optimize(moves[0], moves[2]["prices"], out=folder, **settings)
    return folder


@pytest.mark.parametrize(
    ("flip", "sign", "turn"), [(1, "positive", 1), (-1, "positive", -1), (1, "negative", -1), (-1, "any", 1)]
)
def test_the_topic_is_found_without_empty_nouns_and_turned_to_the_wanted_sign(moves, flip, sign, turn):
    corpus, articles, cycles = moves
    result = sqlsel.optimize(corpus, flip * cycles["prices"], index="direction", sign=sign, **BARE)
    assert topic(result) == PRICES
    assert result.series["index"].to_numpy() == pytest.approx(turn * direction(articles, PRICES).to_numpy())


def test_in_portuguese_nouns_are_told_by_their_articles(tmp_path):
    articles, cycles = moving_articles(PORTUGUESE)
    with sqlsel.ingest(tmp_path / "store", articles, language="pt") as corpus:
        free = sqlsel.optimize(corpus, cycles["prices"], index="direction", **BARE)
        kept = sqlsel.optimize(corpus, cycles["prices"], index="direction", about="empregos", **BARE)
    assert set(topic(free)) >= set(PORTUGUESE["prices"].split())
    assert not {"nível", "ritmo", "bruscamente"} & set(topic(free))
    assert "emprego" in topic(kept) and not set(topic(kept)) & set(PORTUGUESE["prices"].split())


def test_a_starting_topic_stays_unless_another_is_reliably_better(moves):
    corpus, _, cycles = moves
    good, bad = (
        sqlsel.optimize(corpus, cycles["prices"], index="direction", start_from=start, **BARE)
        for start in ("pric* OR cost OR fuel", "museum OR piano")
    )
    assert (good.record.search.start, topic(good)) == ("kept", ["cost", "fuel", "pric*"])
    assert bad.record.search.start == "changed" and set(topic(bad)) >= set(PRICES)
    again = sqlsel.optimize(corpus, cycles["prices"], start_from=good, **BARE)
    assert again.record.parts == good.record.parts
    steered = sqlsel.optimize(corpus, cycles["prices"], index="direction", pin="piano", ban="fuel,up", **BARE)
    assert (
        "piano" in topic(steered) and "fuel" not in topic(steered) and "up" not in steered.definition.rising
    )


@pytest.mark.parametrize("kind", ["direction", "blend"])
def test_about_keeps_to_the_subject_though_another_tracks_better(moves, kind):
    corpus, _, cycles = moves
    result = sqlsel.optimize(corpus, cycles["prices"], index=kind, about="employment, jobs", **BARE)
    words = {word for part in result.record.parts for word in (part.topic or part.query).split(" OR ")}
    assert "employment" in words and words <= set(JOBS)
    walked = sqlsel.evaluate(corpus, result, cycles["prices"], walk_forward=30).record.walk_forward
    assert set(walked.origins[1].parts[-1].topic.split(" OR ")) <= set(JOBS)
    with pytest.raises(SqlselError, match="belongs to the subject"):
        sqlsel.optimize(corpus, cycles["prices"], index=kind, about="volcanoes", **BARE)


def test_a_short_sample_gets_the_advice_to_name_the_subject(moves):
    corpus, _, cycles = moves
    with pytest.warns(SqlselWarning, match="only 5. months.*use `about`"):
        free = sqlsel.optimize(corpus, cycles["prices"][:84], method="list", **BARE)
    named = sqlsel.optimize(corpus, cycles["prices"][:84], index="direction", about="prices", **BARE)
    long = sqlsel.optimize(corpus, cycles["prices"], method="list", **BARE)
    assert ["too few periods for its words" in one.verdict for one in (free, named, long)] == [
        True,
        False,
        False,
    ]


def test_a_blend_is_the_net_index_and_the_direction_index_each_over_its_deviation(moves, run):
    (corpus, articles, cycles), result = moves, sqlsel.load(run)
    seen = (result.series["window"] != "test").sum()
    apart = [sqlsel.optimize(corpus, cycles["prices"], index=kind, **BARE) for kind in ("net", "direction")]
    assert [part.query for part in result.record.parts] == [
        p.query for one in apart for p in one.record.parts
    ]
    wanted = pytest.approx(blend_of(articles, result.record.parts, seen))
    assert result.series["index"].to_numpy() == wanted
    assert corpus.index(run)["index"].to_numpy() == wanted
    assert corpus.connection.sql(result.sql).df()["index"].to_numpy() == wanted
    assert result.verdict.startswith("The index holds up on the test window and against the placebos")


def test_its_members_its_later_searches_and_its_tokens_are_whole_blends_too(moves, run):
    (corpus, articles, cycles), result = moves, sqlsel.load(run)
    record, target, seen = (
        result.record,
        result.series["target"].to_numpy(),
        (result.series["window"] != "test").sum(),
    )

    def fitted(parts, seen):
        index = blend_of(articles, parts, seen)
        return np.polyval(np.polyfit(index[:seen], target[:seen], 1), index)

    members = np.mean([fitted(parts, seen) for parts in record.ensemble.parts], axis=0)
    assert result.series["ensemble"].to_numpy() == pytest.approx(members)
    later = fitted(record.walk_forward.origins[1].parts, seen + 30)[seen + 30 :]
    assert result.models["walk-forward"].to_numpy()[seen + 30 :] == pytest.approx(later)
    rows = {row.token: row for row in record.stability if row.in_query}
    assert (rows["price"].part, rows["price"].chosen, rows["shortage"].part) == ("topic", 1, "plus")
    for token in ("price", "shortage"):
        pruned = sqlsel.evaluate(corpus, run, cycles["prices"], drop=token).record.parts
        assert token not in " ".join(part.query for part in pruned)
        errors = [
            np.sqrt(np.mean((target - fitted(parts, seen))[:seen] ** 2)) for parts in (pruned, record.parts)
        ]
        assert rows[token].drop_cost == pytest.approx(errors[0] - errors[1])


def test_the_test_window_changes_neither_its_words_nor_its_scales(moves, run, tmp_path):
    _, articles, cycles = moves
    first = str(sqlsel.load(run).record.windows["test"].start)
    changed = articles.assign(
        text=articles["text"].where(articles["date"] < first, articles["text"] + " price rose")
    )
    target = cycles["prices"].where(cycles.index < first, cycles["jobs"])
    with sqlsel.ingest(tmp_path / "store", changed, **NO_PHRASES) as corpus:
        assert (
            sqlsel.optimize(corpus, target, index="blend", **BARE).record.parts
            == sqlsel.load(run).record.parts
        )


def test_it_resumes_and_is_the_same_on_the_sql_engine(moves, tmp_path, monkeypatch):
    corpus, _, cycles = moves
    settings = {"index": "blend", "placebos": 2, "ensemble": 2, "within": 'source:"Paper 1"', "threads": 1}

    def interrupt(checkpoint):
        if len(checkpoint.finished) == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "save_if_due", interrupt)
        sqlsel.optimize(corpus, cycles["prices"], out=tmp_path, **settings)
    resumed = sqlsel.optimize(corpus, cycles["prices"], out=tmp_path, resume=True, **settings)
    other = sqlsel.optimize(corpus, cycles["prices"], engine="sql", **settings)
    for name in ("parts", "placebo", "ensemble", "stability"):
        assert getattr(resumed.record, name) == getattr(other.record, name)
    assert all("Paper 1" in part.query for part in resumed.record.parts)
    again = sqlsel.evaluate(corpus, tmp_path, cycles["prices"])
    assert again.series["index"].tolist() == pytest.approx(resumed.series["index"].tolist())
    assert corpus.index(tmp_path)["index"].tolist() == pytest.approx(resumed.series["index"].tolist())


def test_a_file_of_counts_for_each_part_gives_the_runs_estimates(moves, run, tmp_path, capsys):
    (corpus, _, cycles), result = moves, sqlsel.load(run)
    first, *names = (part.name for part in result.record.parts)
    counts, parts = corpus.index(f"{run}#{first}"), {name: corpus.index(f"{run}#{name}") for name in names}
    wanted = result.record.target.mean + result.record.target.deviation * result.series["fitted"].to_numpy()
    assert sqlsel.from_counts(counts, parts=parts, run=run)["estimate"].to_numpy() == pytest.approx(wanted)
    known = cycles["prices"][:-1]
    assert result.nowcast(counts, known, parts=parts).table.equals(result.nowcast(corpus, known).table)
    for name, table in {first: counts, **parts}.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    flags = [f"--part={name}={tmp_path / name}.csv" for name in names]
    assert main(["from-counts", f"{tmp_path / first}.csv", "--run", str(run), *flags]) == 0
    assert [float(line.split(",")[-1]) for line in capsys.readouterr().out.split()[1:]] == pytest.approx(
        wanted
    )
    with pytest.raises(SqlselError, match="by name, such as minus"):
        sqlsel.from_counts(counts, parts={"up": counts}, run=run)
    with pytest.raises(SqlselError, match="has scales"):
        sqlsel.from_counts(corpus.index(run), index="blend")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "guided"}, "guided finds none"),
        ({"start_from": "price AND fuel"}, "terms joined by OR"),
        ({"dimensions": 2}, "A topic is one list"),
        ({"rising": "soar", "falling": "plunge"}, "No noun is said"),
        ({"min_selected": 1000}, "No noun is said"),
    ],
)
def test_a_search_that_can_find_no_topic_says_why(moves, settings, message):
    with pytest.raises(SqlselError, match=message):
        sqlsel.optimize(moves[0], moves[2]["prices"], index="direction", placebos=0, **settings)

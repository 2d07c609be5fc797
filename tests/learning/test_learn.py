import re
import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import f1_score

import sqlsel
from sqlsel import SqlselError
from sqlsel.cli import main
from sqlsel.learning.pool import Pool
from sqlsel.learning.pupil import Pupil
from tests.auditing.labelled import articles, is_relevant

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


class Coder:
    """It remembers what it was asked, and may stop after so many answers."""

    def __init__(self, most=None):
        self.asked, self.most = [], most

    def __call__(self, table):
        for name, label in zip(table["id"], is_relevant(table), strict=True):
            if len(self.asked) == self.most:
                raise KeyboardInterrupt
            self.asked.append(name)
            yield label


def terms(found):
    return set(found.words["term"])


def test_labels_add_what_the_query_lacks_and_drop_what_misleads(corpus):
    coder = Coder()
    found = sqlsel.learn(corpus, "wage OR bonus", label=coder)
    assert len(coder.asked) == len(set(coder.asked)) == 200 and found.sheet.empty
    assert terms(found) - {"union"} == {"wage", "salary"} and found.is_changed
    assert corpus.index(found.query).equals(corpus.index(found.definition))
    texts, row = articles()["text"], found.words.set_index("term").loc["salary"]
    others = texts.str.contains("|".join(terms(found) - {"salary"}))
    assert (row["documents"], row["adds"]) == tuple(
        (texts.str.contains("salary") & one).sum() for one in (True, ~others)
    )
    assert "«salary»" in row["example"]
    truth = f1_score(is_relevant(articles()), others | texts.str.contains("salary"))
    measure = found.measures.set_index(["query", "measure"]).loc["learned", "f1"]
    assert measure["lower"] < truth < measure["upper"] and measure["documents"] == 75


def test_the_labels_that_score_a_query_do_not_choose_it_and_the_others_do_not_score_it(corpus, tmp_path):
    found = sqlsel.learn(corpus, "wage", label=is_relevant, out=tmp_path / "pay")
    for teaches in (False, True):
        concept = sqlsel.Concept(shutil.copytree(tmp_path / "pay", tmp_path / str(teaches)))
        for row in found.labels[found.labels["teaches"] == teaches].itertuples():
            concept.label(row.key, 1 - row.label, row.coder)
        assert (sqlsel.learn(corpus, "wage", out=concept.folder).query == found.query) != teaches
        scored = (corpus.audit(found.query, labels=one).table for one in (concept, tmp_path / "pay"))
        assert next(scored).equals(next(scored)) == teaches


def test_a_query_that_is_right_stays(corpus):
    found = sqlsel.learn(
        corpus, "union AND river", label=lambda table: table["text"].str.contains("union.*river")
    )
    assert (found.query, found.is_changed) == ("river AND union", False)


def test_pins_and_bans_hold_and_are_remembered(corpus, tmp_path):
    sqlsel.learn(corpus, "wage", label=is_relevant, out=tmp_path, pin="bonuses", ban=["salaries"])
    again = sqlsel.learn(corpus, "wage", out=tmp_path)
    assert "bonus" in terms(again) and "salary" not in {*terms(again), *again.suggested["term"]}
    assert "Banned: salaries, union." in str(sqlsel.learn(corpus, "wage", out=tmp_path, ban="union"))
    for how, cause in (
        ({"ban": "river", "pin": "river"}, "both pinned"),
        ({"ban": "wage,bonus"}, "banned words"),
    ):
        with pytest.raises(SqlselError, match=cause):
            sqlsel.learn(corpus, "wage", out=tmp_path, **how)
    assert terms(sqlsel.learn(corpus, "wage", out=tmp_path, free="salary,bonus")) == {"wage", "salary"}


def test_a_stopped_run_loses_no_label_and_never_asks_twice(corpus, tmp_path):
    first, second = Coder(most=37), Coder()
    with pytest.raises(KeyboardInterrupt) as stop:
        sqlsel.learn(corpus, "wage", label=first, coder="model a")
    folder = shutil.move(re.search('out="(.+)"', stop.value.__notes__[0])[1], tmp_path / "kept")
    with Path(folder, "labels.jsonl").open("a") as log:
        log.write('{"key": "cut sho')
    found = sqlsel.learn(corpus, "wage", label=second, coder="model b", out=folder)
    assert len({*first.asked, *second.asked}) == 200
    assert found.labels["coder"].value_counts().to_dict() == {"model b": 163, "model a": 37}
    assert found.query == sqlsel.learn(corpus, "wage", label=is_relevant).query


def test_a_concept_outlasts_changes_to_its_store_and_a_larger_budget_goes_on(tmp_path):
    corpus, coder = sqlsel.ingest(tmp_path / "s.duckdb", articles(1500)), Coder()
    sqlsel.learn(corpus, "wage", label=coder, out=tmp_path / "pay", budget=80)
    sqlsel.ingest(tmp_path / "s.duckdb", articles(300, first=1500))
    corpus.remove(id=min(coder.asked))
    corpus.rebuild()
    found = sqlsel.learn(corpus, "wage OR salary", label=coder, out=tmp_path / "pay", budget=160)
    assert len(coder.asked) == len(set(coder.asked)) <= 161
    texts = corpus.connection.execute("SELECT doc, text FROM documents").df().set_index("doc")
    assert list(found.labels["label"]) == list(is_relevant(texts.loc[found.labels["doc"]]))
    assert found.measures["documents"].max() >= 55


@pytest.mark.parametrize("answer", [None, 0, 1, "yes"])
def test_a_coder_who_always_says_the_same_leaves_a_query(corpus, answer):
    assert sqlsel.learn(corpus, "wage", label=lambda table: [answer] * len(table), budget=60).query


def test_a_corpus_smaller_than_the_budget_is_asked_of_once(tmp_path):
    coder = Coder()
    sqlsel.learn(sqlsel.ingest(tmp_path / "s.duckdb", articles(40)), "river", label=coder)
    assert len(coder.asked) == len(set(coder.asked)) == 40


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ({"label": lambda table: [1]}, "must give 1, 0 or None for each"),
        ({"label": lambda table: ["perhaps"] * len(table)}, "is no label"),
        ({"label": lambda table: [0.7] * len(table)}, "is no label"),
        ({"label": "labels.csv"}, "is a function"),
        ({"label": is_relevant, "ban": "wage"}, "selects no document"),
        ({"label": is_relevant, "budget": 0}, "whole number"),
        ({}, "Give a function"),
    ],
)
def test_what_cannot_be_meant_is_refused(corpus, how, cause):
    with pytest.raises(SqlselError, match=cause):
        sqlsel.learn(corpus, "wage", **how)


def test_the_command_goes_from_a_word_to_a_saved_index_in_rounds(corpus, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command = ["learn", str(corpus.store.path), "wage", "--out", "pay"]
    assert main([*command, "--question", "Is it about pay?", "--budget", "80"]) == 0
    for name in ("1-25", "26-50", "51-80"):
        sheet = pd.read_csv(f"pay/sheet-{name}.csv")
        assert set(sheet["question"]) == {"Is it about pay?"}
        sheet.assign(label=is_relevant(sheet)).to_csv("labels.csv", sep=";")
        assert main([*command, "--labels", "labels.csv", "--coder", "coder 1"]) == 0
    assert set(sqlsel.Concept("pay").labels["coder"]) == {"coder 1"}
    assert "is saved as pay/pay.toml" in capsys.readouterr().err.replace("\\", "/")
    by_function = sqlsel.learn(corpus, "wage", label=is_relevant, budget=80)
    assert corpus.index("./pay").equals(corpus.index(by_function.query))
    assert list(sqlsel.release(corpus, "pay", out="published").readings["name"]) == ["pay"]
    Path("pay/pay.toml").write_text(edited := Path("pay/pay.toml").read_text() + "# mine\n")
    assert main(command) == 0 and Path("pay/pay.toml").read_text() == edited
    assert main([*command, "--question", "Is it about rent?"]) == 2


def test_a_concept_of_format_1_opens_and_a_later_one_is_refused(corpus, fixtures, tmp_path):
    folder = shutil.copytree(fixtures / "concepts/format-1", tmp_path / "pay")
    found = sqlsel.learn(corpus, "wage", out=folder)
    assert len(found.labels) == 16 and found.sheet.empty and len(found.measures)
    (folder / "labels.jsonl").write_text('{"format_version": 2}\n')
    with pytest.raises(SqlselError, match="Upgrade sqlsel"):
        sqlsel.Concept(folder)


def test_the_pupil_finds_the_best_list_that_brute_force_does(corpus):
    pool, table = Pool.of(corpus.store, corpus.resolve("wage"), [], 0), articles()
    truth, words = is_relevant(table).to_numpy(), ["wage", "bonus", "salary", "union", "river"]
    lists = [own for size in range(1, 6) for own in combinations(words, size)]
    scores = [f1_score(truth, table["text"].str.contains("|".join(own))) for own in lists]
    pupil = Pupil(pool, truth * 1.0)
    found = pupil.terms({}, {})
    assert set(map(str, found)) == set(lists[np.argmax(scores)]) and pupil.f1(found) == pytest.approx(
        max(scores)
    )


def test_real_concepts_gain_on_sentences_that_were_not_in_the_store(real_data, tmp_path):
    sentences = pd.read_parquet(real_data / "corpora/state_of_the_union.parquet")
    unseen = sentences.sample(frac=0.3, random_state=0)
    corpus = sqlsel.ingest(tmp_path / "seen.duckdb", sentences.drop(unseen.index).drop(columns="topic"))
    other, topics = (
        sqlsel.ingest(tmp_path / "unseen.duckdb", unseen),
        sentences.set_index(sentences["id"].astype(str)),
    )
    held, gains = other.connection.execute("SELECT doc, topic FROM documents").df(), []
    for topic, query in pd.read_csv(real_data / "corpora/state_of_the_union_queries.csv").values:
        found = sqlsel.learn(
            corpus, query, label=lambda table, own=topic: list(topics["topic"][table["id"]] == own)
        )
        first, learned = (
            f1_score(held["topic"] == topic, held["doc"].isin(other.articles(one).df()["doc"]))
            for one in (query, found.query)
        )
        gains.append(learned - first)
    assert np.mean(gains) >= 0.08


def test_unsure_answers_are_not_called_labels(corpus):
    with pytest.warns(sqlsel.SqlselWarning, match="None for most documents"):
        found = sqlsel.learn(corpus, "wage", label=lambda table: [None] * len(table), budget=40)
    assert str(found).startswith("No label has taught it yet")


def test_a_saved_index_keeps_its_filter_through_the_rounds(corpus, tmp_path):
    start = corpus.define("wage", where="year(date) < 2013", smooth=2).save(tmp_path / "start.toml")
    sqlsel.learn(corpus, start, label=is_relevant, out=tmp_path / "pay", budget=60)
    again = sqlsel.learn(corpus, sqlsel.Concept(tmp_path / "pay").settings["query"], out=tmp_path / "pay")
    assert (again.definition.where, again.definition.half_life) == ("year(date) < 2013", "2 months")

"""The sample, and what its labels say, against the truth of the whole corpus."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import cohen_kappa_score, f1_score, precision_score, recall_score
from statsmodels.stats.proportion import proportion_confint

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.auditing.estimates import accuracy
from sqlsel.auditing.strata import Strata
from tests.auditing.labelled import QUERY, articles, filled, is_relevant, measures


@pytest.fixture(scope="module")
def whole(corpus):
    table = corpus.connection.execute("SELECT doc, date, text FROM documents").df().set_index("doc")
    return table.assign(label=is_relevant(table), selected=table["text"].str.contains("wage|bonus"))


def test_a_sheet_is_blind_seeded_and_spread_over_time(corpus, whole):
    sheet = corpus.audit(QUERY, sample=200, seed=3)
    assert list(sheet) == ["item", "doc", "date", "source", "text", "label", "sheet"]
    assert sheet["doc"].nunique() == 200 and sheet["label"].isna().all() and sheet["sheet"].nunique() == 1
    assert sheet.equals(corpus.audit("bonus OR wages", sample=200, seed=3))
    assert len(set(sheet["doc"]) & set(corpus.audit(QUERY, sample=200, seed=4)["doc"])) < 60
    selected = whole["selected"][sheet["doc"]].to_numpy()
    assert selected.sum() == 50 and abs(np.corrcoef(selected, sheet["item"])[0, 1]) < 0.2
    for rows, every in ((sheet[selected], whole[whole["selected"]]), (sheet, whole)):
        expected = every["date"].dt.year.value_counts(normalize=True) * len(rows)
        assert (rows["date"].dt.year.value_counts() - expected).abs().max() < (1 if len(rows) == 50 else 8)


def test_near_misses_hold_more_of_what_the_query_misses(corpus, whole):
    strata = Strata.of(corpus.store, corpus.resolve(QUERY)).documents["stratum"]
    rates = whole["label"].groupby(strata).mean()
    assert (strata == 0).equals(whole["selected"]) and rates[1] > 5 * max(rates[2], rates[3])


def test_labels_of_every_document_give_the_truth(corpus, whole):
    with pytest.warns(SqlselWarning, match="only 3,000 documents"):
        found = corpus.audit(QUERY, labels=filled(corpus.audit(QUERY, sample=5000)))
    table, truth = measures(found), (whole["label"], whole["selected"])
    for name, score in (("precision", precision_score), ("recall", recall_score), ("f1", f1_score)):
        assert table.loc[name].tolist() == pytest.approx([score(*truth)] * 3)
    has = {word: whole["text"].str.contains(word) for word in ("wage", "bonus", "salary")}
    expected = {
        "precision of bonus": whole["label"][has["bonus"]].mean(),
        "f1 gain if you drop bonus in query": f1_score(whole["label"], has["wage"]) - f1_score(*truth),
        "f1 gain if you add salary in query": f1_score(truth[0], truth[1] | has["salary"]) - f1_score(*truth),
        "relevant share in 2012": whole["label"][whole["date"].dt.year == 2012].mean(),
        "index in 2012": whole["selected"][whole["date"].dt.year == 2012].mean(),
    }
    assert table["estimate"][list(expected)].tolist() == pytest.approx(list(expected.values()))
    assert found.tables["changes"]["term"].tolist()[:2] == ["bonus", "salary"]


def test_intervals_cover_and_recall_gains_on_a_simple_sample(corpus, whole):
    strata = Strata.of(corpus.store, corpus.resolve(QUERY))
    table = strata.documents.assign(label=whole["label"])
    found = [accuracy(table.loc[strata.draw(300, seed)], strata.sizes) for seed in range(100)]
    for name, score in (("precision", precision_score), ("recall", recall_score)):
        truth = score(whole["label"], whole["selected"])
        assert sum(one[name].lower <= truth <= one[name].upper for one in found) >= 88
        assert np.mean([one[name].estimate for one in found]) == pytest.approx(truth, abs=0.02)
    relevant = 300 * whole["label"].mean()
    simple = np.ptp(proportion_confint(truth * relevant, relevant, method="wilson"))
    assert np.mean([one["recall"].upper - one["recall"].lower for one in found]) < 0.9 * simple


@pytest.mark.filterwarnings("ignore:.*have no label")
def test_coders_agreement_is_cohens_kappa_on_the_documents_that_they_share(corpus):
    first = filled(corpus.audit(QUERY, sample=200))
    second = first[:120].assign(label=first["label"][:120].where(np.arange(120) % 7 > 0, 1))
    table = measures(corpus.audit(QUERY, labels=[first, second]))
    pair = first["label"][:120], second["label"]
    assert table["estimate"][["agreement", "kappa"]].tolist() == pytest.approx(
        [np.equal(*pair).mean(), cohen_kappa_score(*pair)]
    )
    assert table["lower"]["kappa"] < table["estimate"]["kappa"] < table["upper"]["kappa"] < 1
    wide = first.assign(label_2=second["label"])
    long = pd.concat([first.assign(coder="A"), second.assign(coder="B")])
    for labels in (wide, long):
        pd.testing.assert_frame_equal(measures(corpus.audit(QUERY, labels=labels)), table)


def test_a_few_labels_give_only_what_they_can(corpus, whole):
    sheet = filled(corpus.audit(QUERY, sample=100))
    sheet["label"] = sheet["label"].where(whole["selected"][sheet["doc"]].to_numpy())
    with pytest.warns(SqlselWarning) as said:
        found = corpus.audit(QUERY, labels=sheet)
    assert "75 of the 100 documents have no label" in str(said[0].message) and "Label more" in str(
        said[1].message
    )
    assert measures(found)["estimate"][["precision", "recall"]].isna().tolist() == [False, True]
    assert "recall cannot be" in repr(found)


def test_an_and_a_net_index_and_a_direction_get_terms_of_their_own(corpus):
    narrow = "wage AND union"
    changes = corpus.audit(narrow, labels=filled(corpus.audit(narrow))).tables["changes"]
    assert changes.set_index("term")["list"]["salary"] in ("query, beside wage", "query, beside union")
    assert not {"wage", "union"} & set(changes["term"])
    for given in (
        {"minus": "bonus"},
        {"index": "direction", "rising": "union", "falling": "river", "near": 6},
    ):
        found = corpus.audit("wage", labels=filled(corpus.audit("wage", **given)), **given)
        assert found.tables["terms"]["term"].str.startswith("#").sum() == 2


def test_labels_outlive_an_append_but_do_not_pass_for_another_querys(tmp_path):
    with sqlsel.ingest(tmp_path / "s.duckdb", articles(600)) as corpus:
        sheet = filled(corpus.audit(QUERY, sample=100))
        before = measures(corpus.audit(QUERY, labels=sheet))
        with pytest.raises(SqlselError, match="drawn for another query"):
            corpus.audit("wage", labels=sheet)
        with pytest.warns(SqlselWarning, match='without the column "sheet"'):
            assert measures(corpus.audit(QUERY, labels=sheet[["doc", "label"]])).equals(before)
    with (
        sqlsel.ingest(tmp_path / "s.duckdb", articles(200, first=600)) as corpus,
        pytest.warns(SqlselWarning, match="200 documents that were added"),
    ):
        assert measures(corpus.audit(QUERY, labels=sheet))[:6].equals(before[:6])

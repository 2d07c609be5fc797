"""The sample, and what its labels say, against the truth of the whole corpus."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import cohen_kappa_score, f1_score, precision_score, recall_score
from statsmodels.stats.proportion import proportion_confint

import sqlsel
from benchmarks.audits import audited
from sqlsel import SqlselError, SqlselWarning
from sqlsel.auditing.estimates import accuracy
from sqlsel.auditing.sample import Sample
from sqlsel.auditing.strata import Strata
from sqlsel.compiler.filters import Filter
from tests.auditing.labelled import QUERY, articles, filled, is_relevant, measures


@pytest.fixture(scope="module")
def whole(corpus):
    table = corpus.connection.execute("SELECT doc, date, text FROM documents").df().set_index("doc")
    return table.assign(label=is_relevant(table), selected=table["text"].str.contains("wage|bonus"))


def test_a_sheet_is_blind_seeded_and_spread_over_time(corpus, whole):
    sheet = corpus.audit(QUERY, sample=200, seed=3)
    assert list(sheet) == ["item", "doc", "date", "source", "text", "label", "key", "sheet"]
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
    found = [audited(strata, table, 300, seed) for seed in range(100)]
    for name, score in (("precision", precision_score), ("recall", recall_score)):
        truth = score(whole["label"], whole["selected"])
        assert sum(one[name].lower <= truth <= one[name].upper for one in found) >= 88
        assert np.mean([one[name].estimate for one in found]) == pytest.approx(truth, abs=0.02)
    relevant = 300 * whole["label"].mean()
    simple = np.ptp(proportion_confint(truth * relevant, relevant, method="wilson"))
    assert np.mean([one["recall"].upper - one["recall"].lower for one in found]) < 0.9 * simple


@pytest.mark.filterwarnings("ignore:.*have no label")
def test_coders_agreement_is_the_corpuss_kappa_from_the_documents_that_they_share(corpus):
    first = filled(corpus.audit(QUERY, sample=200))
    second = first[:120].assign(label=first["label"][:120].where(np.arange(120) % 7 > 0, 1))
    table = measures(corpus.audit(QUERY, labels=[first, second]))
    pair = first["label"][:120], second["label"]
    strata = Strata.of(corpus.store, corpus.resolve(QUERY))
    own = strata.documents["stratum"][first["doc"]]
    weights = (strata.sizes[own] / own.groupby(own).transform("size"))[:120]
    assert table["estimate"][["agreement", "kappa"]].tolist() == pytest.approx(
        [np.average(np.equal(*pair), weights=weights), cohen_kappa_score(*pair, sample_weight=weights)]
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


def test_labels_of_every_document_give_the_truth_for_any_other_query(corpus, whole):
    with pytest.warns(SqlselWarning, match="only 3,000 documents"):
        sheet = filled(corpus.audit(QUERY, sample=5000))
    table, selected = (
        measures(corpus.audit("wage OR union", labels=sheet)),
        whole["text"].str.contains("wage|union"),
    )
    for name, score in (("precision", precision_score), ("recall", recall_score)):
        assert table.loc[name].tolist() == pytest.approx([score(whole["label"], selected)] * 3)


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_the_intervals_of_an_edited_query_cover(corpus, whole):
    inside = []
    for seed in range(20):
        labels = filled(corpus.audit(QUERY, sample=120, seed=seed)).assign(coder="a")
        sample = Sample.of(corpus.store, Filter(), labels[["key", "coder", "label"]])
        for words in ("wage", "wage|bonus|salary", "wage|river", "union"):
            labelled, years = sample.scored(corpus.resolve(words.replace("|", " OR ")))
            found, selected = accuracy(labelled, *years.sum()), whole["text"].str.contains(words)
            for name, score in (("precision", precision_score), ("recall", recall_score)):
                inside.append(found[name].lower <= score(whole["label"], selected) <= found[name].upper)
    assert np.mean(inside) >= 0.9


def test_labels_outlast_an_append_a_removal_and_a_rebuild(tmp_path):
    with sqlsel.ingest(tmp_path / "s.duckdb", articles(600).assign(title="News")) as corpus:
        sheet = filled(corpus.audit(QUERY, sample=100))
        before = measures(corpus.audit(QUERY, labels=sheet))[:4]
        sqlsel.ingest(tmp_path / "s.duckdb", articles(200, first=600))
        with pytest.warns(SqlselWarning, match="200 documents that were added"):
            assert measures(corpus.audit(QUERY, labels=sheet))[:4].equals(before)
        corpus.remove(start=articles(1, first=600)["date"][0].date().isoformat())
        corpus.remove(id=f"a{sheet['doc'].min() - 1}")
        corpus.rebuild(with_title=True)
        with pytest.warns(SqlselWarning, match="1 of the labelled documents are no longer"):
            after = corpus.audit(QUERY, labels=sheet)
        assert after.tables["measures"]["documents"].max() == 99
        assert measures(after)["estimate"][:4].tolist() == pytest.approx(
            before["estimate"].tolist(), abs=0.04
        )
        for kept in (["doc", "label"], ["doc", "label", "sheet"]):
            with pytest.raises(SqlselError, match='without the column "key"'):
                corpus.audit(QUERY, labels=sheet[kept])
        corpus.rebuild(passage=1)
        with pytest.raises(SqlselError, match="cut otherwise"):
            corpus.audit(QUERY, labels=sheet)


def test_a_sheet_without_keys_scores_its_own_query_alone(corpus):
    sheet = filled(corpus.audit(QUERY, sample=100))
    before = corpus.audit(QUERY, labels=sheet).table
    assert corpus.audit(QUERY, labels=sheet.drop(columns="key")).table.equals(before)
    with pytest.warns(SqlselWarning, match='without the columns "key" and "sheet"'):
        assert corpus.audit(QUERY, labels=sheet[["doc", "label"]]).table.equals(before)
    with pytest.raises(SqlselError, match="only the query that their sheet was drawn for"):
        corpus.audit("wage", labels=sheet.drop(columns="key"))


def test_labels_drawn_under_a_filter_do_not_pass_for_the_whole_corpus(corpus):
    early = "year(date) < 2012"
    with pytest.raises(SqlselError, match="another filter"):
        corpus.audit(QUERY, labels=filled(corpus.audit(QUERY, sample=50, where=early)))
    sheet = filled(corpus.audit(QUERY, sample=50))
    found = corpus.audit(QUERY, labels=sheet, where=early).tables["measures"]
    assert found["documents"].max() == (sheet["date"].dt.year < 2012).sum()


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_the_selected_share_is_of_all_documents_and_thin_years_stand_together(corpus, whole):
    wide = "river OR garden OR window"
    sheet = filled(corpus.audit(wide, sample=70))
    share = whole["text"].str.contains("river|garden|window").mean()
    assert f"selects {share:.0%} of all" in " ".join(str(corpus.audit(wide, labels=sheet[:3])).split())
    years = corpus.audit(wide, labels=sheet).tables["years"]
    assert list(years["year"]) == ["2010 to 2011", "2012 to 2014"] and years["documents"].min() >= 30

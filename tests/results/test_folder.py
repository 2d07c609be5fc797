import json
import shutil
import subprocess
import sys
import time
from functools import partial

import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.api.demo import synthetic_articles
from sqlsel.results.checkpoint import Checkpoint
from tests.api.test_runs import QUICK, chosen, every_method


@pytest.fixture(scope="module")
def result(news, planted):
    control = planted.shift(1).dropna().rename("=cmd|x")
    return sqlsel.evaluate(
        news, "inflation", planted, benchmarks=["wage"], controls=[control], lexicon={"rent": 1}
    )


def test_a_saved_run_opens_whole(result, tmp_path):
    loaded = sqlsel.load(result.save(tmp_path / "run"))
    assert (loaded.sql, loaded.weights) == (result.sql, result.weights)
    assert loaded.record.model_dump(exclude={"files"}) == result.record.model_dump(exclude={"files"})
    assert loaded.summary() == result.summary()
    assert list(loaded.series) == ["period", "window", "target", "index", "fitted"]
    pd.testing.assert_frame_equal(loaded.models, result.models, check_exact=True, check_dtype=False)


def test_a_run_of_format_1_still_opens(fixtures):
    run = sqlsel.load(fixtures / "runs/format-1")
    assert run.matrix.dimensions == (("gasoline", "inflation", "wage"), ("shortage", "surge"))
    assert run.regression.params.to_dict() == pytest.approx(run.record.model.coefficients)
    assert (len(run.record.placebo.draws), len(run.record.ensemble.parts)) == (19, 4)


def test_a_run_of_format_2_still_opens(fixtures):
    run = sqlsel.load(fixtures / "runs/format-2")
    assert "layoff" in run.matrix.tokens and "boom" in run.definition.minus
    assert run.regression.params.to_dict() == pytest.approx(run.record.model.coefficients)
    assert (run.record.tracking.p_value, run.record.search.choice.chosen) == (0.01, "list")
    parts = [(part.name, part.query, part.weight) for part in run.record.parts]
    assert parts == [("plus", run.query, 1), ("minus", run.definition.minus, -1)]
    assert {row.token: row.part for row in run.record.stability}.items() >= {
        ("layoff", "plus"),
        ("boom", "minus"),
    }


def test_a_run_of_format_3_still_opens(fixtures):
    run = sqlsel.load(fixtures / "runs/format-3")
    assert run.regression.params.to_dict() == pytest.approx(run.record.model.coefficients)
    assert str(run.record.index.filter) == "source <> 'Synthetic Post' and a tone of at most 0"
    assert (run.record.settings["regime"], run.record.settings["transform"]) == ("mood", "growth")


def test_a_run_of_format_4_still_opens(fixtures):
    run = sqlsel.load(fixtures / "runs/format-4")
    assert run.regression.params.to_dict() == pytest.approx(run.record.model.coefficients)
    assert [part.weight for part in run.record.parts] == [1, -1] and len(run.record.ensemble.parts) == 2
    rival = run.record.benchmarks[0].definition
    assert (rival.plus, rival.minus, rival.where) == (
        "wage",
        "club",
        "source <> 'Synthetic Post'",
    )


def test_a_run_of_format_5_and_its_saved_index_still_open(fixtures):
    run = sqlsel.load(fixtures / "runs/format-5")
    assert run.regression.params.to_dict() == pytest.approx(run.record.model.coefficients)
    saved = sqlsel.Definition.load(fixtures / "runs/format-5/index.toml")
    assert saved == run.definition and (saved.minus, saved.weight) == ("club", "score")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("result.json", '{"format_version": 99}', "Upgrade sqlsel"),
        ("result.json", "[]", "not written by sqlsel"),
        ("result.json", '{"format', "cannot be read"),
        ("series.csv", "period,window,target,index,fitted\n", "damaged"),
    ],
)
def test_a_newer_or_damaged_run_is_refused(fixtures, tmp_path, name, text, message):
    folder = shutil.copytree(fixtures / "runs/format-1", tmp_path / "run")
    (folder / name).write_text(text)
    with pytest.raises(SqlselError, match=message):
        sqlsel.load(folder)


def test_nothing_is_overwritten_unasked_and_other_files_never(result, tmp_path):
    for name in ("series.csv", "notes.txt"):
        (tmp_path / name).write_text("mine")
    for place in (tmp_path, tmp_path / "notes.txt", tmp_path / "notes.txt/run"):
        with pytest.raises(SqlselError, match="folder"):
            result.save(place)
    with pytest.raises(SqlselError, match=r"series\.csv was not written by sqlsel"):
        result.save(tmp_path, overwrite=True)
    (tmp_path / "series.csv").rename(tmp_path / "kept.csv")
    result.save(tmp_path)
    with pytest.raises(SqlselError, match="overwrite"):
        result.save(tmp_path)
    result.save(tmp_path, overwrite=True)
    assert (tmp_path / "kept.csv").read_text() == "mine" == (tmp_path / "notes.txt").read_text()


@pytest.mark.parametrize("name", ["attention", "standardized", "evaluated"])
def test_overwrite_replaces_a_released_run_but_no_input_and_no_file_beside_it(
    fixtures, news, planted, tmp_path, name
):
    shutil.unpack_archive(fixtures / "release-0.1/files.zip", tmp_path)
    given = {"out": tmp_path / name, "overwrite": True}
    (own := tmp_path / name / "weights.csv").write_text("token,weight\nwage,1\n")
    with pytest.raises(SqlselError, match="not written by sqlsel"):
        sqlsel.evaluate(news, "wage", planted, **given)
    own.unlink()
    with pytest.raises(SqlselError, match="is an input"):
        sqlsel.evaluate(news, "wage", planted, controls=[f"{tmp_path / name}/series.csv:index"], **given)
    assert sqlsel.evaluate(news, "wage", planted, **given).query == sqlsel.load(tmp_path / name).query


def test_a_run_notices_that_its_corpus_has_changed(result, tmp_path):
    with sqlsel.ingest(tmp_path / "other.duckdb", synthetic_articles(months=2)) as other:
        for run in (result, result.save(tmp_path / "run")):
            with pytest.warns(SqlselWarning, match="has changed"):
                other.sql(run)


@every_method
def test_resuming_after_ctrl_c_equals_an_unbroken_run(news, planted, tmp_path, monkeypatch, method):
    settings = QUICK[method] | {"placebos": 2}
    unbroken = sqlsel.optimize(news, planted, **settings)

    def interrupt(checkpoint):
        if len(checkpoint.finished) >= 6:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "save_if_due", interrupt)
        sqlsel.optimize(news, planted, out=tmp_path, **settings)
    with pytest.raises(SqlselError, match="`resume=True`"):
        sqlsel.optimize(news, planted, out=tmp_path, **settings)
    with pytest.raises(SqlselError, match="`seed` is not what it was"):
        sqlsel.optimize(news, planted, out=tmp_path, resume=True, seed=1, **settings)
    saves = []
    monkeypatch.setattr(Checkpoint, "save_if_due", lambda checkpoint: saves.append(len(checkpoint.finished)))
    resumed = sqlsel.optimize(news, planted, out=tmp_path, resume=True, **settings)
    assert chosen(resumed) == chosen(unbroken) and min(saves) >= 6
    assert not (tmp_path / "checkpoint.json").exists()
    with pytest.warns(SqlselWarning, match="already finished"):
        assert sqlsel.optimize(news, planted, out=tmp_path, resume=True, **settings).query == unbroken.query


def test_resuming_after_a_kill_equals_an_unbroken_run(news, planted, tmp_path):
    planted.to_csv(tmp_path / "target.csv")
    checkpoint = tmp_path / "run/checkpoint.json"
    command = [sys.executable, "-m", "sqlsel", "optimize", news.store.path, tmp_path / "target.csv"]
    process = subprocess.Popen([*command, "--placebos", "9", "--ensemble", "4", "--out", tmp_path / "run"])
    while not (checkpoint.exists() and json.loads(checkpoint.read_text())["finished"]):
        assert process.poll() is None
        time.sleep(0.02)
    with pytest.raises(SqlselError, match="Another run"):
        sqlsel.optimize(news, tmp_path / "target.csv", out=tmp_path / "run", resume=True)
    process.kill()
    process.wait()
    search = partial(sqlsel.optimize, news, tmp_path / "target.csv", placebos=9, ensemble=4)
    assert chosen(search(out=tmp_path / "run", resume=True)) == chosen(search())


@pytest.mark.parametrize("name", ["attention", "paper", "standardized", "evaluated"])
def test_a_run_that_lacks_a_setting_gets_the_value_that_reproduces_it(fixtures, tmp_path, name):
    shutil.unpack_archive(fixtures / "release-0.1/files.zip", tmp_path)
    whole, path = sqlsel.load(tmp_path / name), tmp_path / name / "result.json"
    stored = json.loads(path.read_text())
    for setting in ("fit_on", "horizon", "transform", "sign", "lexicon", "folds", "similarity"):
        stored["settings"].pop(setting, None)
    if name == "attention":
        del stored["settings"]["method"]
    path.write_text(json.dumps(stored))
    assert sqlsel.load(tmp_path / name).record == whole.record
    assert sqlsel.load(tmp_path / name).summary() == whole.summary()


def test_nothing_that_a_result_hands_out_can_change_it(result):
    before = (result.summary(), result.series.to_csv(), result.models.to_csv(), dict(result.weights))
    series, models, record = result.series, result.models, result.record
    series["index"], models["period"], record.settings["horizon"], result.weights["rent"] = 0, 0, 5, 9
    record.verdict.clear()
    with pytest.raises(AttributeError):
        result.sql = ""
    assert (result.summary(), result.series.to_csv(), result.models.to_csv(), result.weights) == before


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
@pytest.mark.parametrize("name", ["controls", "regime", "tone", "lexicon", "benchmarks"])
def test_a_finished_run_is_not_resumed_once_an_input_of_the_same_name_has_changed(
    news, planted, tmp_path, name
):
    def given(version):
        if name == "benchmarks":
            earlier = sqlsel.evaluate(news, ["rent", "tax"][version], planted)
            return earlier.save(tmp_path / "earlier", overwrite=True)
        if name in ("tone", "lexicon"):
            return {"surge": 1, "wage": 1, "storm": [-1, 2][version]}
        return planted.shift(version + 1).fillna(0) - planted.mean()

    def search(value, **more):
        quick = {"method": "list", "placebos": 0, "ensemble": 0, "sign": "any"}
        return sqlsel.optimize(news, planted, out=tmp_path / "run", **quick, **{name: value}, **more)

    assert search(first := given(0)).query == search(first, resume=True).query
    with pytest.raises(SqlselError, match="holds another, finished run"):
        search(given(1), resume=True)

"""Every store and run that a release wrote opens whole, and gives the numbers that it holds."""

import json
import shutil
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel.api.config import read_config

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")

FIXTURES = Path(__file__).parent.parent / "fixtures"
RELEASES = sorted(path.name for path in FIXTURES.glob("release-*"))
RUNS = [
    (release, name.removesuffix("/result.json"))
    for release in RELEASES
    for name in zipfile.ZipFile(FIXTURES / release / "files.zip").namelist()
    if name.endswith("result.json")
]
# What repeated another key, or was renamed.
GONE = {"minus", "is_minus", "members", "exclude", "index", "format_version", "searched_until", "path"}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("releases")
    for release in RELEASES:
        shutil.unpack_archive(FIXTURES / release / "files.zip", folder / release)
    return folder


def holds(found, stored):
    if isinstance(stored, dict):
        return all(holds(found[key], value) for key, value in stored.items() if key not in GONE)
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == stored


def series_of(run):
    """The files that a run was given."""
    settings = run.record.settings
    target = {"target": "target.csv", "level": "level.csv", "daily": "daily.csv"}[run.record.target.name]
    return target, {name: f"{name.rstrip('s')}.csv" for name in ("controls", "regime") if settings[name]}


@pytest.mark.parametrize(("release", "name"), RUNS)
def test_a_stored_run_keeps_its_record_and_its_index_gives_its_numbers_again(
    unpacked, release, name, monkeypatch, tmp_path
):
    monkeypatch.chdir(unpacked / release)
    run, stored = sqlsel.load(name), json.loads(Path(name, "result.json").read_text())
    assert holds(run.record.model_dump(mode="json"), stored)
    assert run.verdict == " ".join(stored["verdict"]) and "Regression" in run.summary()
    copy = sqlsel.load(run.save(tmp_path / "copy"))
    assert holds(copy.record.model_dump(mode="json"), stored)
    assert all(copy._annexes[name].startswith(text) for name, text in run._annexes.items())
    target, others = series_of(run)
    again = sqlsel.evaluate("news.duckdb", Path(name), target, **others)
    assert np.allclose(again.series[["index", "fitted"]], run.series[["index", "fitted"]], rtol=1e-9)
    # Format 1 let a benchmark's slope have either sign, and a joint run's benchmarks had no weights.
    if stored["format_version"] > 1 and stored["settings"]["index"] != "joint":
        errors = ([one.rmse.test for one in each.record.benchmarks] for each in (again, run))
        assert next(errors) == pytest.approx(next(errors))
    with sqlsel.open("news.duckdb") as corpus:
        pd.testing.assert_frame_equal(corpus.index(tmp_path / "copy/index.toml"), corpus.index(run))


@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_corpus_counts_as_a_new_one_does_and_takes_more_articles(unpacked, release, tmp_path):
    folder, query = unpacked / release, '(inflation NEAR/5 wage) OR "the price" OR shortag*'
    with sqlsel.ingest(tmp_path / "new.duckdb", folder / "articles.csv") as new:
        expected = new.index(query)
    for store in [folder / "news.duckdb", *folder.glob("parquet")]:
        with sqlsel.open(store) as old:
            pd.testing.assert_frame_equal(old.index(query), expected)
    more = pd.DataFrame({"date": ["2005-01-15"], "text": ["A shortage."]})
    with sqlsel.ingest(shutil.copy(folder / "news.duckdb", tmp_path), more) as longer:
        assert longer.index(query)["selected"].tolist() == [*expected["selected"], 1]


def test_a_store_with_japanese_rules_opens(unpacked):
    with sqlsel.open(unpacked / "release-0.3/japanese.duckdb") as corpus:
        assert corpus.index("増える")["selected"].tolist() == [0, 1]


@pytest.mark.parametrize("name", ["attention", "net", "filtered"])
def test_the_settings_of_format_4_repeat_their_run(unpacked, name, monkeypatch):
    monkeypatch.chdir(unpacked / "release-0.3")
    run, [config] = sqlsel.load(name), sorted(Path(name).glob("*settings.toml"))[-1:]
    if run.record.search:
        assert tomllib.loads(config.read_text())["exclude"] == ["club"]
        again = sqlsel.optimize("news.duckdb", "target.csv", config=config)
    else:
        again = sqlsel.evaluate("news.duckdb", "inflation OR wage", "target.csv", config=config)
    bounds = ["nowcast: lower", "nowcast: upper"]  # an interval once rested on too few errors for its level
    pd.testing.assert_frame_equal(
        *(one.models.drop(columns=bounds) for one in (again, run)), check_dtype=False
    )
    assert (~np.isclose(again.models[bounds], run.models[bounds], equal_nan=True)).any(axis=1).sum() <= 2


def test_a_run_of_format_4_keeps_its_audit_its_silence_and_the_users_own_file(unpacked, tmp_path):
    folder = unpacked / "release-0.3"
    assert sqlsel.load(folder / "attention").tables["audit_measures"]["documents"].max() == 80
    [page] = sqlsel.load(folder / "direction").report(tmp_path / "page")
    assert "in the news" not in page.read_text()
    with pytest.raises(sqlsel.SqlselError, match=r"settings.toml was not written by sqlsel"):
        sqlsel.load(folder / "content").save(folder / "net", overwrite=True)


def test_a_runs_own_settings_get_a_presets_present_name(tmp_path):
    (tmp_path / "settings.toml").write_text('within = "preset:tpu"\nbenchmarks = ["preset:tpu"]\n[run]\n')
    assert read_config(tmp_path / "settings.toml") == {
        "within": "preset:epu#trade",
        "benchmarks": ["preset:epu#trade"],
    }


@pytest.mark.parametrize("release", RELEASES)
def test_stored_runs_can_be_published_from_their_store(unpacked, release, monkeypatch, tmp_path):
    monkeypatch.chdir(unpacked / release)
    names = [name for own, name in RUNS if own == release][:3]
    table = sqlsel.release("news.duckdb", [Path(name) for name in names], out=tmp_path, text=True).table
    with sqlsel.open("news.duckdb") as corpus:
        wanted = pd.concat(corpus.index(Path(name))["index"].dropna() for name in names)
    assert list(table["value"]) == pytest.approx(list(wanted))
    assert "<blockquote>" in (tmp_path / "briefing.html").read_text(encoding="utf-8")


def test_an_audit_of_format_1_and_its_sheet_take_a_further_coder(unpacked, tmp_path):
    folder = unpacked / "release-0.3"
    run = shutil.copytree(folder / "attention", tmp_path / "run")
    before = sqlsel.load(run).tables["audit_measures"].set_index("measure")["estimate"]
    with sqlsel.open(folder / "news.duckdb") as corpus:
        found = corpus.audit(run, labels=shutil.copy(folder / "labels.csv", tmp_path / "second.csv"))
    after = found.table.set_index("measure")["estimate"]
    assert list(after[before.index]) == pytest.approx(list(before)) and after["agreement"] == 1

"""The cache may save time, but never change a result."""

import numpy as np
import pytest

import sqlsel
from sqlsel.api.demo import synthetic_articles
from sqlsel.store import cache

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_LARGE", 0)
    monkeypatch.setenv("SQLSEL_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def entries(folder):
    return sorted(folder.rglob("output.pkl"))


def ask(corpus, value, sql="SELECT 1"):
    return cache.cached(corpus.store, sql, lambda: {"value": np.full(1000, value)})["value"][0]


def test_searches_that_share_a_cache_give_what_they_give_without(news, planted, folder, monkeypatch):
    paper = {"method": "paper", "population": 20, "iterations": 3, "max_tokens": 3, "dimensions": 1}
    listed = {"method": "list", "placebos": 0, "ensemble": 0}
    searches = [paper, listed, listed | {"where": "doc % 2 = 0"}, listed | {"where": "doc % 2 = 1"}]
    searches.append(listed | {"end": "2007"})

    def results():
        runs = (sqlsel.optimize(news, planted, **settings) for settings in searches)
        return [(run.query, run.record.search.held_out_r2, run.rmse) for run in runs]

    first, kept = results(), entries(folder)
    assert results() == first and entries(folder) == kept and len(kept) > len(searches)
    monkeypatch.setenv("SQLSEL_CACHE", "")
    assert results() == first


def test_an_answer_is_kept_until_the_store_changes(tmp_path):
    articles = synthetic_articles(months=2, per_month=20)
    with sqlsel.ingest(tmp_path / "store", articles[:30]) as corpus:
        assert [ask(corpus, 1), ask(corpus, 2), ask(corpus, 3, "SELECT 3")] == [1, 1, 3]
    with sqlsel.ingest(tmp_path / "store", articles[30:]) as corpus:
        assert ask(corpus, 4) == 4


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:500], lambda data: data[:900] + b"x" + data[901:]]
)
def test_a_damaged_file_is_built_again(news, folder, damage):
    ask(news, 1)
    [file] = entries(folder)
    file.write_bytes(damage(file.read_bytes()))
    assert ask(news, 2) == 2


def test_a_folder_that_cannot_be_written_only_costs_time(news, folder):
    folder.write_text("a file")
    assert [ask(news, 1), ask(news, 2)] == [1, 2]


def test_the_cache_keeps_to_its_room_and_leaves_other_files(news, folder, monkeypatch):
    monkeypatch.setattr(cache, "_ROOM", 20_000)
    folder.mkdir()
    (folder / "mine.npz").write_bytes(bytes(30_000))
    for number in range(5):
        ask(news, number, f"SELECT {number}")
    assert len(entries(folder)) == 2 and (folder / "mine.npz").exists()

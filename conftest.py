"""What the examples in the API's docstrings take for granted, and a way to try the tests on other seeds."""

import shutil

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel.api.demo import PLANTED, noisy_target, synthetic_articles


def pytest_addoption(parser):
    parser.addoption("--shift-seeds", type=int, default=0, help="give every numpy generator another seed")
    parser.addoption("--rewrite", action="store_true", help="record what the manual's examples now print")


def pytest_configure(config):
    if shift := config.getoption("shift_seeds"):
        plain = np.random.default_rng
        np.random.default_rng = lambda seed=None: plain(plain(seed).bit_generator.jumped(shift))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Give a worker a whole file, or all that need the Spark cluster, and start with the slowest."""
    for item in items:
        file = item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group("spark" if file.startswith("tests/spark/") else file))
    slow = ("tests/spark/", "tests/test_")
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in slow])


@pytest.fixture(scope="session")
def example_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docstrings")
    with sqlsel.ingest(folder / "news.duckdb", synthetic_articles(months=120)) as corpus:
        noisy_target(corpus.index(PLANTED)).to_csv(folder / "target.csv", index=False)
        sqlsel.evaluate(corpus, PLANTED, folder / "target.csv", out=folder / "run")
    return folder


@pytest.fixture(autouse=True)
def examples_in_docstrings(request):
    if not request.node.name.startswith("sqlsel.api."):
        yield
        return
    files, work, patch, names = map(
        request.getfixturevalue, ("example_files", "tmp_path", "monkeypatch", "doctest_namespace")
    )
    patch.chdir(shutil.copytree(files, work / "examples"))
    with sqlsel.open("news.duckdb") as corpus:
        names.update(sqlsel=sqlsel, pd=pd, corpus=corpus)
        yield

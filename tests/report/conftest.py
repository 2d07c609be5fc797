import warnings

import pytest

import sqlsel
from tests.inspection.news import ingest, news
from tests.report.browsing import browser  # noqa: F401


@pytest.fixture(scope="package")
def corpus(tmp_path_factory):
    return ingest(tmp_path_factory.mktemp("news") / "news.duckdb", news()[0])


@pytest.fixture(scope="package")
def result(corpus):
    with warnings.catch_warnings(action="ignore"):
        return sqlsel.evaluate(corpus, "inflation OR price", news()[1], benchmarks=["wage"])


@pytest.fixture(scope="package")
def folder(result, tmp_path_factory):
    with warnings.catch_warnings(action="error", category=sqlsel.SqlselWarning):
        return result.save(tmp_path_factory.mktemp("run"))

import warnings

import pytest

import sqlsel
from sqlsel.report import images
from tests.conftest import IMAGES_OF
from tests.inspection.news import ingest, news


@pytest.fixture(scope="package")
def corpus(tmp_path_factory):
    return ingest(tmp_path_factory.mktemp("news") / "news.duckdb", news()[0])


@pytest.fixture(scope="package")
def result(corpus):
    with warnings.catch_warnings(action="ignore"):
        return sqlsel.evaluate(corpus, "inflation OR price", news()[1], benchmarks=["wage"])


@pytest.fixture(scope="package")
def folder(result, tmp_path_factory):
    with (
        warnings.catch_warnings(action="error", category=sqlsel.SqlselWarning),
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setattr(images, "images_of", IMAGES_OF)
        return result.save(tmp_path_factory.mktemp("run"))

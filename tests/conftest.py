import gc
import os
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import sqlsel
from sqlsel.api.demo import PLANTED, noisy_target, synthetic_articles
from sqlsel.nowcasting.regression import iterated_regression
from sqlsel.report import images
from sqlsel.search.settings import Computing
from sqlsel.workflows import conclude

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # most objects are libraries', which each full collection would visit again

FIXTURES = Path(__file__).parent.parent / "fixtures"
IMAGES_OF, WITH_NOWCASTS, THREAD_COUNT = images.images_of, conclude.with_nowcasts, Computing.thread_count
# The workers fill the cores already, so a search gets more threads only if it asks for them.
Computing.thread_count = property(
    lambda self: THREAD_COUNT.fget(self) if self.threads or self.engine == "spark" else 1
)


def empty_images(run, added):
    return defaultdict(lambda: ["data:,"]), []


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """Only the tests that look at them pay for a report's figures, or for a run's past nowcasts."""
    names = {item.path.parent.name, item.path.stem}
    images.images_of = IMAGES_OF if "report" in names else empty_images
    needs_nowcasts = names & {"report", "nowcasting", "test_docs", "test_release", "test_published"}
    conclude.with_nowcasts = WITH_NOWCASTS if needs_nowcasts else lambda run, *_: run


@pytest.fixture
def regression_alone(monkeypatch):
    """Let a nowcast be the one member of its combination that can be worked out by hand."""
    monkeypatch.setattr("sqlsel.nowcasting.estimates.combination", iterated_regression)


@pytest.fixture(scope="session")
def real_data():
    """The folder of public data that docs/tutorial.md describes."""
    folder = os.environ.get("SQLSEL_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set SQLSEL_DATA to the folder of public data to run this test")
    return Path(folder)


@pytest.fixture(scope="session")
def fixtures():
    return FIXTURES


@pytest.fixture(scope="session")
def news(tmp_path_factory):
    """Ten years of synthetic articles."""
    path = tmp_path_factory.mktemp("news") / "news.duckdb"
    with sqlsel.ingest(path, synthetic_articles(months=120, per_month=100)) as corpus:
        yield corpus


@pytest.fixture(scope="session")
def planted(news):
    """The demo's planted index in `news`, with a little noise."""
    return noisy_target(news.index(PLANTED)).set_index("date")["value"]


@pytest.fixture(scope="session")
def beige_book(real_data, tmp_path_factory):
    """The Beige Book in passages of five sentences."""
    path = tmp_path_factory.mktemp("beige_book") / "passages.duckdb"
    with sqlsel.ingest(path, real_data / "corpora/beige_book.parquet", passage=5) as corpus:
        yield corpus

"""The test window's text has no say in which tokens are names."""

from datetime import date

import pandas as pd
import pytest

import sqlsel
from sqlsel.search import names
from sqlsel.search.names import names_among
from tests.nowcasting.wages import MONTHS, NOISY, articles

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


def test_a_man_in_the_test_window_does_not_change_the_query(tmp_path):
    plain = articles().assign(text=lambda table: "There was talk of the " + table["text"] + ".")
    named = plain.copy()
    named.loc[named["date"] >= MONTHS[84], "text"] += " They told Wage that Wage was well."
    for at, table in enumerate((plain, named)):
        with sqlsel.ingest(tmp_path / f"{at}.duckdb", table) as corpus:
            assert corpus.vocab("wage")["kind"][0] == ("word", "name")[at]
            found = sqlsel.optimize(
                corpus, NOISY, validation_end="2006-12", method="list", max_share=0.5, placebos=0, ensemble=0
            )
            assert found.query == "wage"


@pytest.mark.parametrize("sample", [10**6, 500])
def test_names_are_those_of_the_window(tmp_path, monkeypatch, sample):
    monkeypatch.setattr(names, "_SAMPLE_WORDS", sample)
    early = "They asked Bush about the Bank of England and the interest rate."
    late = "Under a bush, near another bush, they read of the Interest Rate and the Interest Rate."
    table = pd.DataFrame(
        {"date": ["2000-01"] * 100 + ["2001-01"] * 100, "text": [early] * 100 + [late] * 100}
    )
    with sqlsel.ingest(tmp_path / "a.duckdb", table, min_bigrams=2, min_trigrams=2) as corpus:
        tokens = ["bush", "bank_of_england", "interest_rate", "ask"]
        found = names_among(corpus.store, tokens, date(2000, 1, 1), date(2000, 12, 31))
    assert found == {"bush", "bank_of_england"}

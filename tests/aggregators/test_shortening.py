import random
import re
import warnings
from urllib.parse import urlencode

import pytest

from sqlsel.aggregators.export import export
from sqlsel.aggregators.imports import read_query
from sqlsel.cli import main
from sqlsel.errors import SqlselError, SqlselWarning
from sqlsel.query.parser import parse
from sqlsel.query.presets import PRESETS
from tests.aggregators.test_agreement import expected
from tests.query.corpora import make_store, token_store
from tests.reference import random_query


def exported(store, query, to, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return export(store, query, to, **options), " ".join(str(one.message) for one in caught)


@pytest.mark.filterwarnings("ignore::sqlsel.errors.SqlselWarning")
def test_the_overlap_that_is_stated_is_that_of_the_export_by_brute_force(store):
    rng, checked = random.Random(1), 0
    while checked < 30:
        query = random_query(rng, 2)
        try:
            most = len(export(store, query, "factiva", max_length=0)) * 2 // 3
            text, said = exported(store, query, "factiva", max_length=most)
        except SqlselError as error:
            assert re.search("what they lack|not even one term", str(error))
            continue
        whole, short = expected(query), expected(read_query(text, "factiva"))
        assert len(text) <= most
        if whole | short:
            assert f"both select {len(whole & short)} of the {len(whole | short)} document" in said, query
            checked += 1


def test_what_costs_least_goes_first(tmp_path):
    texts = ["tax plan"] * 6 + ["taxes plan"] * 3 + ["duty tax plan"] * 5 + ["levy plan"] + ["tax"] * 5
    store = make_store(tmp_path, {"date": "2008-01-01", "text": texts})
    query = parse("(tax OR duty OR levy) AND plan")
    text, said = exported(store, query, "factiva", max_length=32)
    assert text == "(levy or tax or taxes) and plan" and "is 1.000" in said and "1 term (duty)" in said
    text, said = exported(store, query, "factiva", max_length=24)
    assert text == "(tax or taxes) and plan" and "is 0.933: both select 14 of the 15" in said


@pytest.mark.parametrize(("to", "most"), [("gdelt", 230), ("factiva", 2048)])
def test_presets_fit_and_keep_every_group_even_where_the_corpus_has_no_hit(news, to, most):
    for name in sorted(set(PRESETS) - {"gpr"} if to == "gdelt" else PRESETS):
        (text, _), (whole, _) = (exported(news, parse(f"preset:{name}"), to, max_length=n) for n in (most, 0))
        assert len(text) <= most
        groups = [
            len(re.findall(r'"[^"]*"|\S+', re.sub(r"\([^()]*\)", "group", one))) for one in (text, whole)
        ]
        assert to != "gdelt" or groups[0] == groups[1]


def test_a_whole_export_past_the_limit_says_so(news):
    with pytest.warns(SqlselWarning, match="takes 2,048 characters, and this export has 3,186"):
        export(news, parse(" OR ".join(f"word{n}" for n in range(300))), "factiva", max_length=0)


def test_a_table_of_tokens_is_shortened_too(tmp_path):
    text, said = exported(token_store(tmp_path), parse("stock_market OR uncertain"), "factiva", max_length=15)
    assert text == "uncertain" and "is 1.000" in said


def test_the_overlap_goes_to_standard_error_alone(news, capsys):
    assert main(["export", str(news.path), "=wages OR =tariff", "--to", "nexis", "--max-length", "9"]) == 0
    printed = capsys.readouterr()
    assert printed.out == '"wages"\n' and "overlap with the whole query is 0.500" in printed.err


def test_a_query_is_shortened_unasked_only_where_it_still_selects_the_same(tmp_path):
    words = [f"word{letter}{other}" for letter in "abcdef" for other in "abcdefghij"]
    query = parse(" OR ".join(words))
    store = make_store(tmp_path, {"date": "2008-01-01", "text": words})
    with pytest.raises(SqlselError, match=r"count something else.*max_length=230"):
        export(store, query, "gdelt")
    assert len(exported(store, query, "gdelt", max_length=230)[0]) <= 230
    (tmp_path / "few").mkdir()
    store = make_store(tmp_path / "few", {"date": "2008-01-01", "text": words[:3]})
    assert "is 1.000" in exported(store, query, "gdelt")[1]


def test_media_cloud_gets_a_query_that_fits_in_an_address(tmp_path):
    store = make_store(tmp_path, {"date": "2008-01-01", "text": ["wage1 rose"]})
    text, _ = exported(store, parse(" OR ".join(f'="wage{n} rose"' for n in range(250))), "mediacloud")
    assert '"wage1 rose"' in text and 3000 < len(urlencode({"q": text})) < 4094


def test_a_script_without_spaces_is_not_exported_to_a_system_that_needs_them(tmp_path):
    store = make_store(tmp_path, {"date": "2008-01-01", "text": ["物価が上昇した"]}, language="ja")
    for system in ("sql", "fts5"):
        with pytest.raises(SqlselError, match="only between spaces"):
            export(store, parse("物価"), system)
    for system in ("lucene", "elasticsearch", "mediacloud"):
        assert "in characters" in exported(store, parse("物価 NEAR/3 上昇"), system)[1]


def test_the_name_of_another_index_is_no_preset():
    with pytest.raises(SqlselError, match=r"Caldara.*preset:epu#trade"):
        parse("preset:tpu")

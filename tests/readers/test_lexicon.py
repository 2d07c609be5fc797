import pandas as pd
import pytest

from sqlsel.errors import SqlselError, SqlselWarning
from sqlsel.readers.tables.lexicon import read_lexicon
from tests.readers.reading import options, strict, workbook

pytestmark = strict
EXPECTED = {"long_run": 1.0, "null": -1.0, "true": 0.0}


@pytest.mark.parametrize(
    "content",
    [
        '"Word";"Polarity"\n"LONG-RUN";1,0\n"NULL";-1\n"TRUE";0',
        "long run\t1\nnull\t-1\ntrue\t0",
        "My lexicon\n\n,x,y\n0,long_run,1\n1,null,-1\n2,true,0",
        "sentiment,word\npositive,long-run\nnegative,null\nneutral,true",
    ],
)
def test_layouts_give_the_same_lexicon(write, content):
    assert read_lexicon(write("l.csv", content)) == EXPECTED


def test_objects_and_workbooks_are_read(tmp_path):
    series = pd.Series(EXPECTED)
    path = workbook(tmp_path / "l.xlsx", words=[["word", "score"], ["long run", 1], ["null", -1], [True, 0]])
    for source in (EXPECTED, series, series.to_frame("score"), series.reset_index(), path):
        assert read_lexicon(source) == EXPECTED


def test_several_columns_of_scores_are_a_choice(write):
    path = write("l.csv", "word,tone,risk\nloss,-1,0.5")
    with pytest.raises(SqlselError, match=r'"tone", "risk".*`column`'):
        read_lexicon(path)
    assert read_lexicon(path, options(column="risk")) == {"loss": 0.5}


@pytest.mark.parametrize(
    ("line", "message", "gain"),
    [
        ("GAIN,2", "their mean", 1.5),
        (":-),1", "no letter", 1),
        ("up,", "no score", 1),
        ("Total,-2", "note", 1),
    ],
)
def test_what_is_merged_or_left_out_is_said(write, line, message, gain):
    with pytest.warns(SqlselWarning, match=message):
        assert read_lexicon(write("l.csv", f"word,score\ngain,1\nloss,-3\n{line}")) == {
            "gain": gain,
            "loss": -3,
        }


def test_a_list_of_words_without_scores_is_refused(write):
    with pytest.raises(SqlselError, match="a column of their scores"):
        read_lexicon(write("l.txt", "gain\nloss\n"))


def test_loughran_and_mcdonald_load_whole(real_data):
    path = real_data / "lexicons" / "LM.csv"
    frame = pd.read_csv(path, sep=";", keep_default_na=False)
    assert read_lexicon(path) == dict(zip(frame.Word.str.lower(), frame.Polarity, strict=True))

import csv
import io
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sqlsel.errors import SqlselError, SqlselWarning
from sqlsel.readers import rows as records
from sqlsel.readers.files import File
from sqlsel.readers.formats import csv as delimited
from tests.readers.reading import rows, skipped, strict

pytestmark = strict


@given(
    st.lists(st.tuples(*[st.text('aé€,;\t"\n', max_size=8)] * 2), max_size=12),
    st.sampled_from(",;|"),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["utf-8", "utf-16"]),
    st.integers(1, 80),
)
def test_cells_and_lines_survive_wherever_blocks_are_cut(table, separator, ending, encoding, block):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=ending).writerows([("a", "b"), *table])
    file = File("a.csv", lambda: io.BytesIO(stream.getvalue().encode(encoding)), ".csv")
    with mock.patch.object(records, "CHUNK_BYTES", block):
        chunks = list(delimited.csv_chunks(file, None, delimited.Header(1, separator, 2)))
    assert [(row["a"], row["b"]) for chunk in chunks for row in chunk.table.to_pylist()] == table
    lines = [2 + at + "".join(map("".join, table[:at])).count("\n") for at in range(len(table))]
    assert [row for chunk in chunks for row in chunk.rows] == lines


def test_a_quote_left_open_does_not_swallow_the_next_rows(write):
    path = write("a.csv", 'date,text\n2008-10-15,"open\n2008-10-16,b\n2008-10-17,"c"\n')
    with pytest.raises(SqlselError, match="line 2: a quotation mark"):
        rows(path)
    assert rows(path, "row", "text", skip_bad=True) == [(3, "b"), (4, "c")]
    assert skipped(path, skip_bad=True) == [("a.csv", 2, "malformed row")]


def test_quotes_in_unquoted_tab_separated_text_are_text(write):
    texts = ['"Up," he said', '"Open', 'a 5" disk', '"Open again', 'and shut"']
    path = write("a.tsv", "date\ttext\n" + "".join(f"2008-10-15\t{text}\n" for text in texts))
    assert [text for (text,) in rows(path, "text")] == texts


def test_titles_above_the_header_and_long_cells_are_read(write):
    text = "word " * 100_000
    path = write("a.csv", f'sep=;\rMy articles, 2008\r\rdate;text;;\r2008-10-15;"{text}";;\r')
    assert rows(path, "row", "text") == [(5, text)]


def test_windows_text_is_read_with_a_warning_even_among_utf8(write):
    content = "date,text\n2008-10-15,“Café”\n".encode("cp1252") + "2008-10-16,Zürich’s\n".encode()
    with pytest.warns(SqlselWarning, match="Windows-1252.*`encoding`"):
        assert rows(write("a.csv", content), "text") == [("“Café”",), ("Zürich’s",)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Инфляция выросла", "cp1251"),
        ("通货膨胀上升", "gbk"),
        ("インフレが上昇", "cp932"),
        ("물가 상승률", "cp949"),
        ("The Fed’s café", "mac_roman"),
        ("Ceny wzrosły, a płace spadły", "cp1250"),
    ],
)
def test_other_code_pages_are_refused_until_named(write, text, encoding):
    path = write("a.csv", f'date,text\n2008-10-15,"{text}"\n', encoding)
    with pytest.raises(SqlselError, match='`encoding="') as caught:
        rows(path)
    advised = str(caught.value).split('"')[1]
    assert rows(path, "text", encoding=advised) == rows(path, "text", encoding=encoding) == [(text,)]


@pytest.mark.parametrize("text", ["£5 a week", "naïve", "price – wage", "„Maß“ für Bäcker", "© 2020 Post"])
def test_a_few_signs_of_windows_are_enough(write, text):
    with pytest.warns(SqlselWarning, match="Windows-1252"):
        assert rows(write("a.csv", f"date,text\n2008-10-15,{text}\n", "cp1252"), "text") == [(text,)]


def test_a_long_file_of_utf8_may_hold_a_row_from_windows(write):
    content = ("date,text\n" + "2008-10-16,“Zürich’s rents”\n" * 300).encode() + "2008-10-15,café’s".encode(
        "cp1252"
    )
    with pytest.warns(SqlselWarning, match="Windows-1252"):
        assert set(rows(write("a.csv", content), "text")) == {("“Zürich’s rents”",), ("café’s",)}

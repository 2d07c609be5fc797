import zipfile

import docx
import pytest
from docx.enum.text import WD_BREAK

from sqlsel import SqlselError
from tests.readers.reading import rows


def test_a_word_file_reads_as_python_docx_reads_it(tmp_path):
    document = docx.Document()
    document.add_paragraph("Prices\trose\nagain").add_run(" in May").add_break(WD_BREAK.PAGE)
    document.add_table(1, 2).cell(0, 1).text = "in a table"
    document.add_paragraph("The end.")
    document.save(tmp_path / "2008-10-15.docx")
    expected = "\n".join(paragraph.text for paragraph in document.element.body.xpath(".//w:p"))
    assert rows(tmp_path / "2008-10-15.docx", "text") == [(expected,)] and "in a table" in expected


def test_a_word_file_that_declares_entities_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "2008-10-15.docx", "w") as archive:
        archive.writestr("word/document.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
    with pytest.raises(SqlselError, match="declares a document type"):
        rows(tmp_path / "2008-10-15.docx", "text")

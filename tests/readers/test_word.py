import zipfile

import docx
from docx.enum.text import WD_BREAK

from tests.readers.reading import rows


def test_a_word_file_reads_as_python_docx_reads_it(tmp_path):
    document = docx.Document()
    document.add_paragraph("Prices\trose\nagain").add_run(" in May").add_break(WD_BREAK.PAGE)
    document.add_table(1, 2).cell(0, 1).text = "in a table"
    document.add_paragraph("The end.")
    document.save(tmp_path / "2008-10-15.docx")
    expected = "\n".join(paragraph.text for paragraph in document.element.body.xpath(".//w:p"))
    assert rows(tmp_path / "2008-10-15.docx", "text") == [(expected,)] and "in a table" in expected


def edited(tmp_path, change):
    """Save a Word file of one paragraph, with its XML changed."""
    document, path = docx.Document(), tmp_path / "2008-10-15.docx"
    document.add_paragraph("Prices rose")
    document.save(tmp_path / "plain.docx")
    with zipfile.ZipFile(tmp_path / "plain.docx") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, change(old.read(name).decode()) if name == "word/document.xml" else old.read(name)
            )
    return path


def test_tracked_changes_are_read_as_accepted(tmp_path):
    more = "<w:del><w:r><w:delText> less</w:delText></w:r></w:del><w:ins><w:r><w:t>, too</w:t></w:r></w:ins>"
    assert rows(edited(tmp_path, lambda xml: xml.replace("</w:p>", f"{more}</w:p>")), "text") == [
        ("Prices rose, too",)
    ]


def test_a_word_file_expands_no_entity(tmp_path):
    def with_entity(xml):
        return xml.replace("<w:document", '<!DOCTYPE a [<!ENTITY b "swordfish">]><w:document').replace(
            "rose", "&b;"
        )

    assert rows(edited(tmp_path, with_entity), "text") == [("Prices ",)]

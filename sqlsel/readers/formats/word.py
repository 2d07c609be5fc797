"""The paragraphs of a Word file, those in tables too, in the order in which they stand."""

from sqlsel.readers.files import File, reading
from sqlsel.readers.format import Format
from sqlsel.readers.options import Reading

# Those inside links, fields and tracked insertions too, which a paragraph's own `text` leaves out.
_RUNS = "(w:r | */w:r | */*/w:r)[not(ancestor::w:del or ancestor::w:moveFrom)]"


def _document(file: File, _: Reading) -> str:
    import docx

    with reading(file.name, "a Word file"), file.on_disk() as path:
        paragraphs = docx.Document(str(path)).element.body.xpath(".//w:p")
        lines = ("".join(run.text for run in paragraph.xpath(_RUNS)) for paragraph in paragraphs)
        return "\n".join(line.replace("\xa0", " ").strip("\n") for line in lines)


FORMAT = Format((".docx",), members=({"word/document.xml"},), document=_document)

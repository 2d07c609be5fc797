"""The paragraphs of a Word file, those in tables too, in the order in which they stand."""

import zipfile
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, parse

from sqlsel.readers.files import File, reading
from sqlsel.readers.format import Format
from sqlsel.readers.options import Reading

_BODY = "word/document.xml"
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_SIGNS = {"br": "\n", "cr": "\n", "tab": "\t", "ptab": "\t", "noBreakHyphen": "-"}


class _NoEntities(TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise ValueError("it declares a document type, which Word never does")


def _document(file: File, _: Reading) -> str:
    with reading(file.name, "a Word file"), file.on_disk() as path, zipfile.ZipFile(path) as archive:
        [body] = parse(archive.open(_BODY), XMLParser(target=_NoEntities())).findall(_W + "body")
    return "\n".join(_text(paragraph).replace("\xa0", " ").strip("\n") for paragraph in body.iter(_W + "p"))


def _text(element: Element) -> str:
    name = element.tag.removeprefix(_W)
    if name in ("p", "hyperlink", "r"):
        return "".join(map(_text, element))
    if element.get(_W + "type") in ("page", "column"):  # such a break may stand inside a line
        return ""
    return element.text or "" if name == "t" else _SIGNS.get(name, "")


FORMAT = Format((".docx",), members=({_BODY},), document=_document)

"""Articles in the XML of ProQuest's TDM Studio or of Factiva."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from sqlsel.readers.cells.columns import NoColumnError
from sqlsel.readers.files import File, reading
from sqlsel.readers.format import Format
from sqlsel.readers.markup import parse_html, read_xml, text_of
from sqlsel.readers.options import Reading
from sqlsel.readers.rows import Chunk, chunks_of

# By the tag of an article: where each column may stand in it. The paths that "+" joins are all taken.
_LAYOUTS = {
    "record": {
        "id": ["goid"],
        "date": ["obj/numericdate", ".//numericdate", ".//alphadate"],
        "source": [".//pubfrosting/title", ".//pubfrosting/sorttitle"],
        "title": [".//titleatt/title"],
        "text": [".//textinfo/text", ".//textinfo/hiddentext", ".//fulltext"],
        "byline": [".//author//normalizeddisplayform", ".//contributor//originalform"],
    },
    "article": {
        "id": ["accessionno"],
        "date": ["publicationdate"],
        "source": ["sourcename"],
        "title": ["headline"],
        "text": ["leadparagraph+tailparagraphs"],
        "byline": ["byline"],
        "section": ["sectionname"],
    },
}


def _chunks(file: File, options: Reading) -> Iterator[Chunk]:
    root = read_xml(file, options.encoding)
    for tag, columns in _LAYOUTS.items():
        if records := [one for one in root.iter(tag) if one.find(columns["id"][0]) is not None]:
            with reading(file.name, "XML"):
                rows = [[_cell(record, paths) for paths in columns.values()] for record in records]
            return chunks_of(enumerate(rows, 1), list(columns), unit="record")
    raise NoColumnError(f"{file.name} is XML, but not ProQuest's or Factiva's. Save it as CSV or JSON.")


def _cell(record: Element, paths: list[str]) -> str | None:
    found = (
        "\n\n".join(filter(None, (_text(record.find(part)) for part in path.split("+")))) for path in paths
    )
    text = next(filter(None, found), None)
    return text_of(parse_html(text).body) if text and re.search(r"(?i)</(p|body)>", text) else text


def _text(element: Element | None) -> str:
    if element is None or not len(element):
        return "" if element is None else element.text or ""
    parts = element.findall(".//paragraph") or [element]
    return "\n\n".join(" ".join("".join(part.itertext()).split()) for part in parts).strip()


FORMAT = Format((".xml",), chunks=_chunks)

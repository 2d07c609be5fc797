"""HTML and XML, parsed with nothing fetched and no entity expanded."""

import re
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from sqlsel import limits
from sqlsel.errors import SqlselError
from sqlsel.readers.decoding import read_whole
from sqlsel.readers.files import File, reading

# The elements that the HTML standard shows as blocks, and those that it does not show in the line of text.
_BLOCKS = """address article aside blockquote caption center dd details dialog dir div dl dt fieldset
figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li listing main menu nav ol p
plaintext pre search section summary table tr ul xmp"""
BLOCKS = frozenset(_BLOCKS.split())
_UNSEEN = ("head", "script", "style", "noscript", "template", "select", "rp", "rt", "-comment", "_comment")
# Any tag but those that need no end.
_TAG = re.compile(
    r"(?i)<(/?)(?!(?:a|p|br|hr|wbr|img|li|d[dt]|t[rdh]|r[pt]|col|area|option|input|meta|link|source)\b)"
    r"([a-z][\w:-]*)"
)


def parse_html(page: str) -> Any:
    from selectolax.lexbor import LexborHTMLParser

    opened, depth = Counter[str](), 0
    for is_end, name in _TAG.findall(re.sub(r"(?is)<(svg|script)\b.*?(?:</\1>|\Z)", "", page)):
        step = -min(opened[name.lower()], 1) if is_end else 1
        opened[name.lower()] += step
        if (depth := depth + step) > limits.HTML_DEPTH:
            raise ValueError(f"more than {limits.HTML_DEPTH:,} of its elements are open at once")
    return LexborHTMLParser(page)


def text_of(root: Any) -> str:
    """Return the text that an element shows: an empty line between blocks, and a tab between cells.

    >>> text_of(parse_html("<p>Prices\\n<b>ro</b>se.<br>Wages<sup>2</sup> fell.</p><p>End</p>").body)
    'Prices rose.\\nWages 2 fell.\\n\\nEnd'
    """
    parts, pending = [], [root] if root else []
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            parts.append(node)
        elif node.tag == "-text":
            parts.append(re.sub(r"\s+", " ", node.text_content or ""))
        elif node.tag == "br":
            parts.append("\n")
        elif node.tag not in _UNSEEN:
            edge = "\n\n" if node.tag in BLOCKS else ""
            is_mark = node.tag == "sup" and not re.match(r"(?i)(st|nd|rd|th|e|er|re|ème)$", node.text())
            parts.append(" " if is_mark else edge)
            pending.append("\t" if node.tag in ("td", "th") else edge)
            pending += reversed(list(node.iter(include_text=True)))
    lines = (line.strip() for line in "".join(parts).split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()


def text_at(node: Any, selector: str) -> str:
    return text_of(node.css_first(selector))


def read_xml(file: File, encoding: str | None) -> Element:
    """Parse a file, and put its tags in lower case and out of their namespaces."""
    from defusedxml import ElementTree, EntitiesForbidden

    with reading(file.name, "XML"):
        try:
            root = ElementTree.fromstring(re.sub(r"(?i)\A\s*<\?xml[^>]*>", "", read_markup(file, encoding)))
        except EntitiesForbidden:
            raise ValueError("it declares a document type with entities, which are never expanded") from None
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2].lower()
    return root


@lru_cache(1)  # a page is read to tell a vendor's layout, and then again
def read_markup(file: File, encoding: str | None) -> str:
    """Read a file whole, in the encoding that it declares. One that was saved again may have lost that."""
    import webencodings

    said = re.search(rb"""(?i)(?:charset|encoding)\s*=\s*["']?([\w-]{3,30})""", file.head(4096))
    declared = webencodings.lookup(said[1].decode()) if said and not encoding else None
    if declared and not declared.name.startswith(("utf", "windows-1252")):
        # A browser reads GBK as its superset.
        for one in ("utf-8", "gb18030" if declared.name == "gbk" else declared.codec_info.name):
            with suppress(SqlselError):
                return read_whole(file, one, limits.MARKUP_BYTES)
    return read_whole(file, encoding, limits.MARKUP_BYTES)

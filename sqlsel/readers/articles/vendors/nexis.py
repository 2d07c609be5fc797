"""Nexis downloads: the classic text form, and the Word form of Nexis Uni.

Articles are cut only at their own markers, never at empty lines, and whatever stands between two markers
is an article: one whose date is not found is reported, not dropped.
"""

import re
from collections.abc import Iterable, Iterator

from sqlsel.readers.articles.vendor import Vendor
from sqlsel.readers.cells.dates import looks_like_date

_COLUMNS = ("date", "source", "title", "text", "byline", "section")
Article = tuple[int, list[str | None]]

_START = re.compile(
    r"^[ \t\f]*(?:\d+ (?:of|de|sur|von|van|di) \d+ (?:DOCUMENTS?|DOCUMENT[OI]S?|DOKUMENTEN?|DOCUMENTEN)"
    r"|Do[ck]ument \d+ (?:of|von|de|sur|van) \d+)[ \t\r]*$",
    re.IGNORECASE | re.MULTILINE,
)
_END = re.compile(
    r"^[ \t]*(?:End of Document|Ende des Dokuments|Fin du document|Fin del documento)[ \t\r]*$", re.MULTILINE
)
_BODY = ("Body", "Text", "Corps", "Cuerpo")
_LABELS = {"autor": "byline", "auteur": "byline", "rubrik": "section", "rubrique": "section"}
_LABELS |= {"headline": "title", "überschrift": "title", "highlight": "lead"}
_ABOVE = "BYLINE|SECTION|LENGTH|DATELINE|HIGHLIGHT|HEADLINE|SOURCE|AUTOR|RUBRIK|LÄNGE|ÜBERSCHRIFT|AUTEUR"
_ABOVE += "|RUBRIQUE|LONGUEUR|EDITION|BODY"
_BELOW = "LOAD-DATE|LANGUAGE|PUBLICATION-TYPE|JOURNAL-CODE|DOCUMENT-TYPE|GRAPHIC|SPRACHE|GRAFIK"
_BELOW += "|PUBLIKATIONSTYP|ZEITUNGS-CODE|DATE-CHARGEMENT|LANGUE|TYPE-PUBLICATION|SUBJECT|URL|PUB-TYPE"
_FIELD = re.compile(rf"({_ABOVE}|{_BELOW}):\s*(.*)", re.DOTALL | re.IGNORECASE)
_CLOSING = re.compile(rf"(?:{_BELOW}):|UPDATE:\s+\d+\. \w+ \d{{4}}$")
_ANY_LABEL = re.compile(r"([A-ZÄÖÜ][A-ZÄÖÜ-]{2,25}):\s*(.*)", re.DOTALL)
_SHORT = 200  # characters: a field's value, as against a paragraph of the text
_COPYRIGHT = re.compile(r"\s*(Copyright|©|All Rights Reserved|Alle Rechte)", re.IGNORECASE)


def _is_nexis(text: str) -> bool:
    return bool(_START.search(text) or (_END.search(text) and re.search(r"(?m)^Body\s*$", text)))


def _articles(lines: Iterable[str], start: str) -> Iterator[Article]:
    """Yield each article of a text download with its first line. `start` is the file's beginning."""
    stripped = (line.rstrip() for line in lines)
    if not _START.search(start):
        yield from _uni_articles(stripped)
        return
    held: list[str] = []
    first = 0
    for number, line in enumerate(stripped, 1):
        if len(line) < 100 and _START.match(line.lstrip("\ufeff")):
            if first:
                yield first, _classic(held)
            held, first = [], number
        else:
            held.append(line)
    if first:
        yield first, _classic(held)


def _uni_articles(paragraphs: Iterable[str]) -> Iterator[Article]:
    held: list[str] = []
    first = 1
    for number, paragraph in enumerate(paragraphs, 1):
        if _END.fullmatch(paragraph.strip()):
            yield first, _uni(held)
            held, first = [], number + 1
        elif paragraph.strip():
            held.append(paragraph.strip())
    if held:
        yield first, _uni(held)


def _is_date_line(line: str) -> bool:
    return bool(re.search(r"\d{4}", line)) and not line.strip().isdigit() and looks_like_date(line)


def _uni(lines: list[str]) -> list[str | None]:
    body = next((at for at, line in enumerate(lines) if line in _BODY), len(lines))
    # The cover page and its list of titles stand before the first article, so look back from the body.
    above = [at for at in range(body) if _COPYRIGHT.match(lines[at]) and at >= 2]
    top = above[-1] if above else body
    dated = [at for at in range(top) if _is_date_line(lines[at]) and not _FIELD.match(lines[at])]
    when = dated[-1] if dated and dated[-1] >= top - 10 else max(0, top - 1)
    fields: dict[str, str] = {}
    rest = lines[when + 1 : body]
    for line, following in zip(rest, [*rest[1:], ""], strict=False):
        if field := _FIELD.match(line):
            fields[_label(field)] = field[2] or ("" if _FIELD.match(following) else following)
    text = lines[body + 1 :]
    if body == len(lines):
        text = [line for line in rest if not _FIELD.match(line) and not _COPYRIGHT.match(line)]
    for at, line in enumerate(text):
        if line in ("Classification", "Graphic") or re.match(r"Load-Date:", line):
            text = text[:at]
            break
    fields["date"] = lines[when] if lines else ""
    fields["source"] = lines[when - 1] if when >= 1 else ""
    fields["title"] = lines[when - 2] if when >= 2 else ""
    return _row(fields, text)


def _classic(lines: list[str]) -> list[str | None]:
    raw = [part for part in re.split(r"\n{2,}", "\n".join(lines).strip("\n")) if part.strip()]
    fields: dict[str, str] = {}
    for at, paragraph in enumerate(raw[:4]):
        dated = [line.strip() for line in paragraph.split("\n") if _is_date_line(line)]
        if dated and (at or "\n" in paragraph) and not _COPYRIGHT.match(dated[0]):
            heading = [line.strip() for line in "\n".join(raw[: at + 1]).split("\n")]
            fields = {"date": dated[0], "source": heading[0] if heading[0] != dated[0] else ""}
            raw = raw[at + 1 :]
            break
    else:
        fields = {"source": "".join(raw[:1]), "date": "".join(raw[1:2]).strip()}
        raw = raw[2:]
    # The title is what stands before the first field; the text starts after the last.
    has_title = len(_without_foot(raw)) > 1
    at = next((at for at, paragraph in enumerate(raw[:4]) if _head_field(paragraph)), int(has_title))
    fields["title"] = " ".join(part for part in raw[:at] if not _COPYRIGHT.match(part))
    while at < len(raw) and (field := _ANY_LABEL.match(raw[at].strip())):
        following = raw[at + 1] if at + 1 < len(raw) else ""
        if not _head_field(raw[at]) and not _head_field(following) and field[1] != "LANGUAGE":
            break  # a text may open with "WASHINGTON:"
        at += 1
        value = field[2]
        if field[1] == "BODY":
            return _row(fields, _without_foot([value, *raw[at:]]))
        is_value = len(following) < _SHORT and not _ANY_LABEL.match(following.strip())
        if not value and is_value and _without_foot(raw[at + 1 :]):
            value, at = following, at + 1
        # Fields may also follow one another with no empty line between.
        value, *others = re.split(rf"\n(?=(?:{_ABOVE}):)", value)
        raw[at:at] = others
        if _label(field) in ("title", "lead", "byline", "section"):
            fields[_label(field)] = value
    return _row(fields, _without_foot(raw[at:]))


def _head_field(paragraph: str) -> bool:
    return bool(re.match(rf"\s*(?:{_ABOVE}):", paragraph))


def _without_foot(paragraphs: list[str]) -> list[str]:
    """Drop the fields and the copyright notice that follow the text, working up from the end."""
    end, unlabelled = len(paragraphs), 0
    for at in reversed(range(len(paragraphs))):
        part = paragraphs[at].strip()
        is_notice = _COPYRIGHT.match(part) and paragraphs[at].startswith("  ") and at == end - 1
        if _CLOSING.match(part) or is_notice:
            end, unlabelled = at, 0
        elif not _ANY_LABEL.match(part):
            unlabelled += 1  # perhaps a value under its label, or a caption's credit
            if unlabelled > 2 or (len(part) > _SHORT and not _COPYRIGHT.match(part)):
                break
    return paragraphs[:end]


def _label(field: re.Match[str]) -> str:
    return _LABELS.get(field[1].lower(), field[1].lower())


def _row(fields: dict[str, str], paragraphs: list[str]) -> list[str | None]:
    """Undo the wrapping of lines, and lay the fields out under _COLUMNS."""
    values = {name: " ".join(value.split()) for name, value in fields.items()}
    parts = [values.get("lead", ""), *(" ".join(paragraph.split()) for paragraph in paragraphs)]
    values["text"] = "\n\n".join(part for part in parts if part)
    return [values.get(name) or None for name in _COLUMNS]


VENDOR = Vendor(_COLUMNS, _is_nexis, _articles)

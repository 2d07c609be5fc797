"""Factiva's downloads, with or without field codes. Each article ends with `Document` and its number."""

import re
from collections.abc import Iterator
from itertools import pairwise

from sqlsel.readers.articles.datelines import date_of
from sqlsel.readers.articles.vendor import COPYRIGHT, Download, Vendor, row_of
from sqlsel.readers.markup import parse_html, text_at, text_of
from sqlsel.readers.rows import Record

_END = re.compile(
    r"^[ \t\f]*(?:AN\s+)?[^\W\d]{2,12} ?([a-z0-9_]{6,12}(?:19|20)\d{6}[a-z0-9]{5,9})[ \t\r]*$",
    re.IGNORECASE | re.MULTILINE,
)
_WORDS = re.compile(r"\d[\d,. ]{,8} ?[^\W\d]{1,10}\.?")
_TIME = re.compile(r"\d\d?:\d\d\b.{,12}")
_BYLINE = re.compile(r"(?i)(by|von|par|por|door) \S")
_FOUND = re.compile(
    r"(?i)(?:Results Found|Gefundene Ergebnisse|Résultats trouvés|Resultados encontrados)\s+(\d[\d,.]{,12})"
)
_ORDER = "CLM SE HD BY CR WC PD ET SN SC NGC GC ED PG VOL LA CY LP TD CT RF ART CO IN NS RE IPC IPD PUB AN"
_CODES = _ORDER.split()
_CODE = re.compile(rf"\s*({'|'.join(_CODES)})(\s*$|\s+)(.*)")
_ROLES = {"SE": "section", "HD": "title", "BY": "byline", "PD": "date", "SN": "source"}
_REPRINT = re.compile(r"(?i)License this article from Dow Jones Reprint Service")
_PAGE_FOOT = re.compile(r"(?i)\s*\w+ \d+ \w+ \d+\s*(?:©|\(c\))[^\n]{,12}Factiva[^\n]{,60}\s*")
_NOTICE = re.compile(r"(?i)©|\(c\)|copyright|reserved|vorbehalten|réservés")
_MOST = 100  # articles in one download
_HEADING = 9  # lines from the source to the copyright notice

Article = tuple[dict[str, str], list[str]]


def _is_factiva(download: Download) -> bool:
    return bool(_END.search(download.start))


def _articles(download: Download) -> Iterator[Record]:
    read = 0
    for read, (line, (fields, text)) in enumerate(_from_page(download) or _from_lines(download), 1):  # noqa: B007
        yield line, row_of(fields, [part for part in text if not _REPRINT.match(part.strip())])
    found = [int(re.sub(r"\D", "", line[1])) for line in map(_FOUND.match, download.lines()) if line]
    if len(found) == 1 and not read == _MOST < found[0]:
        download.check_count(read, found[0])


def _from_lines(download: Download) -> Iterator[tuple[int, Article]]:
    held: list[str] = []
    first, is_broken = 1, False
    for number, line in enumerate(download.lines(), 1):
        if len(line) < 100 and (end := _END.match(line.strip())):
            fields, text = _article(held)
            yield first, (fields | {"id": end[1]}, text)
            held, first = [], number + 1
        elif _PAGE_FOOT.fullmatch(line):
            is_broken = True
        elif line.strip() or not is_broken:
            _add(held, line.strip(), is_broken)
            is_broken = False
    if _length_line(held) is not None or any(line.startswith("PD") for line in held):
        download.note(1, "the end is missing, so the file was cut short; download it again")
        yield first, _article(held)


def _add(lines: list[str], line: str, is_broken: bool) -> None:
    """Add a line. After the end of a page it may go on with a sentence."""
    while is_broken and lines and not lines[-1]:
        lines.pop()
    if is_broken and lines and line[:1].islower():
        lines[-1] += f" {line}"
    else:
        lines.append(line)


def _from_page(download: Download) -> list[tuple[int, Article]]:
    """Read a web page, whose elements say which line is the title and which are the text."""
    nodes = parse_html(download.page).css("div.article") if download.page else []
    found: list[tuple[int, Article]] = []
    for node in (node for node in nodes if len(node.css("div.article")) < 2):
        whole = text_of(node)
        end = _END.search(whole)
        lines = [line.strip() for line in whole[: end.start() if end else None].split("\n")]
        fields, text = _article(lines)
        if not _has_codes(lines):
            filled, title = [line for line in lines if line], text_at(node, "#hd, [class*=Headline]")
            fields |= {"title": title or fields["title"], "byline": text_at(node, ".author")}
            fields["section"] = filled[0] if title and filled[0] not in title else ""
            text = [text_of(part) for part in node.css(".articleParagraph")] or text
        found.append((len(found) + 1, (fields | {"id": end[1] if end else ""}, text)))
    return found


def _has_codes(lines: list[str]) -> bool:
    return {"PD", "SN"} <= {code[1] for code in map(_CODE.match, lines) if code}


def _article(lines: list[str]) -> Article:
    return _coded(lines) if _has_codes(lines) else _plain(lines)


def _coded(lines: list[str]) -> Article:
    """Codes come in a fixed order. One that a single space follows could be a word of the text."""
    values: dict[str, list[str]] = {}
    is_spaced, held = any(re.match(r"SN \S", line) for line in lines), ""
    for line in lines:
        code = _CODE.match(line)
        if code and code[2] == " " and held in ("LP", "TD") and code[1] not in ("TD", "PUB", "AN"):
            code = code if is_spaced and re.match(r"\w+ ?: ", code[3]) else None
        if (
            code
            and code[1] not in values
            and (held not in ("LP", "TD") or _CODES.index(code[1]) > _CODES.index(held))
        ):
            held, line = code[1], code[3]
        values.setdefault(held, []).append(line)
    fields = {role: " ".join(values.get(code, [])) for code, role in _ROLES.items()}
    return fields, values.get("LP", []) + values.get("TD", [])


def _length_line(lines: list[str]) -> int | None:
    """Find the line such as `50 words`, which the date follows."""
    filled = [at for at, line in enumerate(lines) if line]
    pairs = pairwise(filled)
    return next((at for at, after in pairs if _WORDS.fullmatch(lines[at]) and date_of(lines[after])), None)


def _plain(lines: list[str]) -> Article:
    length = _length_line(lines)
    if length is None:  # it is then refused for its date
        return {"title": ""}, lines
    fields = _above(lines[:length])
    when, *below = [at for at in range(length + 1, len(lines)) if lines[at]]
    below = below[1:] if below and _TIME.fullmatch(lines[below[0]]) else below
    fields |= {"date": date_of(lines[when]) or "", "source": lines[below[0]] if below else ""}
    if not below:
        return fields, []
    gap = next((at for at in range(below[0], len(lines)) if not lines[at]), len(lines))
    notices = [at for at in below[1:_HEADING] if _NOTICE.search(lines[at][:200])]
    if notices:
        end = notices[0] + (notices[0] + 1 in notices)  # it may take two lines
    else:
        end = gap if below[0] + 1 < gap < min(below[0] + _HEADING + 3, len(lines)) else below[:3][-1]
    text = lines[end + 1 :]
    return fields, [line for line in text if not (len(line) < 150 and COPYRIGHT.match(line))]


def _above(lines: list[str]) -> dict[str, str]:
    """Read a section and a title, and then, perhaps after an empty line, the byline."""
    groups = [group.split("\n") for group in re.split(r"\n{2,}", "\n".join(lines).strip("\n"))]
    byline: list[str] = []
    if len(groups) > 1 and (lines[-1] or _BYLINE.match(groups[-1][0])):
        byline = groups.pop()
    elif len(groups[-1]) > 1 and _BYLINE.match(groups[-1][-1]):
        byline = [groups[-1].pop()]
    *section, title = groups[-1]
    return {"title": title, "section": "".join(section[-1:]), "byline": " ".join(byline[:1])}


VENDOR = Vendor(_is_factiva, _articles)

"""Nexis's classic downloads, in which each article opens with a line such as `1 of 10 DOCUMENTS`.

Articles are cut only at those markers, never at empty lines, and whatever stands between two is an article:
one whose date is not found is reported, not dropped.
"""

import re
from collections.abc import Iterator

from sqlsel.readers.articles.datelines import date_of, is_foreign_day
from sqlsel.readers.articles.nexis_fields import BY_LOAD_DATE, FOOT, HEAD, source_of
from sqlsel.readers.articles.vendor import COPYRIGHT, Download, Vendor, row_of
from sqlsel.readers.cells.dates import date_in_name
from sqlsel.readers.rows import Record

_START = re.compile(
    r"^[ \t\f\ufeff]*(?:(\d+) (?:of|de|sur|von|van|di) (\d+) "
    r"(?:DOCUMENTS?|DOCUMENT[OI]S?|DOKUMENTEN?|DOCUMENTEN)"
    r"|Do[ck]ument (\d+) (?:of|von|de|sur|van) (\d+))[ \t\r]*$",
    re.IGNORECASE | re.MULTILINE,
)
_REQUEST = re.compile(r"\s*[^:\d]{5,40}: [^:\d]{5,40}: (\d{1,6}(?:-\d{1,6})?(?:, ?\d{1,6}(?:-\d{1,6})?)*)")
_LABEL = re.compile(r"\s*([A-ZÀ-Ý][A-ZÀ-Ý-]{1,25}) ?:\s*(.*)", re.DOTALL)
_LOOSE_LABEL = re.compile(_LABEL.pattern, re.DOTALL | re.IGNORECASE)
_INDEX_TERMS = re.compile(r"[^a-z]*\(\d\d%\)")
_UPDATED = re.compile(r"\s*UPDATE:\s+\d+\. \w+ \d{4}\s*$")
_SHORT = 200  # characters: a field's value, as against a paragraph of the text
_HEADING = 6  # paragraphs, among which the date stands


def _is_nexis(download: Download) -> bool:
    start = download.start  # ProQuest numbers its articles in the same way
    is_marked = _START.search(start) and not re.search(r"(?im)^(Publication info|.*ProQuest.*ID) ?:", start)
    return bool(is_marked) or _is_one(download)


def _is_one(download: Download) -> bool:
    """A download of one article has no marker. With a date in its name, it is read as any single text is."""
    labels = re.findall(r"(?m)^\s{,3}(LENGTH|LOAD-DATE): ", download.start)
    is_unmarked = not _START.search(download.start) and "end of document" not in download.start.lower()
    return labels == ["LENGTH", "LOAD-DATE"] and is_unmarked and not date_in_name(download.name)


def _articles(download: Download) -> Iterator[Record]:
    declared, numbers, loaded = 0, list[int](), 0
    is_one = _is_one(download)
    for first, lines, marker in _blocks(download):
        if marker or is_one:
            fields, text = _article(lines)
            loaded += "is_loaded" in fields
            numbers += [int(number) for number in (marker.groups() if marker else ()) if number]
            yield first or 1, row_of(fields, text)
        declared += sum(_requested(line) for line in lines if "-" in line or not marker)
    download.note(loaded, BY_LOAD_DATE)
    # With no cover, the markers count the search's results, of which this may be a later part.
    read = len(numbers) // 2
    download.check_count(
        read, declared or (numbers[-1] if numbers[:1] == [1] and numbers[-1] < 200 else None)
    )


def _blocks(download: Download) -> Iterator[tuple[int, list[str], re.Match[str] | None]]:
    held: list[str] = []
    first, marker = 0, None
    for number, line in enumerate(download.lines(), 1):
        if len(line) < 100 and (found := _START.match(line.rstrip())):
            yield first, held, marker
            held, first, marker = [], number, found
        else:
            held.append(line.rstrip())
    yield first, held, marker


def _requested(line: str) -> int:
    """Count the articles of a cover's line such as `Download Request: Selected Items: 1-3, 7`."""
    if not (request := _REQUEST.fullmatch(line)) or not re.search(
        "(?i)request|auftrag|opdracht|demande", line
    ):
        return 0
    spans = (span.split("-") for span in request[1].split(","))
    return sum(int(span[-1]) - int(span[0]) + 1 for span in spans)


def _article(lines: list[str]) -> tuple[dict[str, str], list[str]]:
    raw = [part for part in re.split(r"\n{2,}", "\n".join(lines).strip("\n")) if part.strip()]
    # A file that was put in one letter case has lost the capitals that mark a label.
    label = _LABEL if any(_role(_LABEL, part) for part in raw) else _LOOSE_LABEL
    fields, raw = _heading(raw, label)
    end = _foot(raw, label)
    raw, below = raw[:end], raw[end:]
    at = next((at for at, part in enumerate(raw[:4]) if _role(label, part) in HEAD.values()), None)
    if "title" in fields and (at is None or at > 1):
        at = 0
    at = int(len(raw) > 1) if at is None else at
    if title := " ".join(part for part in raw[:at] if not COPYRIGHT.match(part)):
        fields["title"] = title
    text = _below_fields(raw[at:], label, fields)
    for part, following in zip(below, [*below[1:], ""], strict=False):
        if (field := label.match(part)) and (role := _role(label, part)) in ("byline", "section", "loaded"):
            fields.setdefault(role, field[2] or following)
    is_given = (
        date_of(fields["date"]) or re.fullmatch(r"\d{4}", fields["date"]) or is_foreign_day(fields["date"])
    )
    if not is_given and "loaded" in fields:
        fields["date"] = fields["is_loaded"] = fields["loaded"]
    return fields, text


def _role(label: re.Pattern[str], paragraph: str) -> str | None:
    field = label.match(paragraph)
    return (HEAD.get(field[1].lower()) or FOOT.get(field[1].lower())) if field else None


def _heading(raw: list[str], label: re.Pattern[str]) -> tuple[dict[str, str], list[str]]:
    """Read the source and the date, and a title that stands between them. Return the rest too."""
    top = next((at for at, part in enumerate(raw[:_HEADING]) if _role(label, part)), _HEADING)
    dated = [
        (not line.startswith("  "), at, place, day)  # a centred line, before a title that holds a date
        for at, part in enumerate(raw[:top])
        for place, line in enumerate(part.split("\n"))
        if (at or place) and not COPYRIGHT.match(line) and (day := date_of(line))
    ]
    if not dated:
        when = raw[1].strip() if top > 1 and len(raw) > 1 and raw[1].startswith(("  ", *"12")) else ""
        return {"source": "".join(raw[:1]), "date": when}, raw[1 + bool(when) :]
    _, at, place, day = min(dated)
    above = [part.split("\n") for part in raw[:at]] + [raw[at].split("\n")[:place]]
    above = [kept for part in above if (kept := [line for line in part if not COPYRIGHT.match(line)])]
    fields = {"date": day}
    if len(above) > 1 and not above[-1][0].startswith(("  ", "(")):
        fields["title"] = " ".join(above.pop())
    return fields | {"source": source_of([line for part in above for line in part])}, raw[at + 1 :]


def _below_fields(raw: list[str], label: re.Pattern[str], fields: dict[str, str]) -> list[str]:
    """Enter the fields that open these paragraphs, and return the text."""
    at = 0
    while at < len(raw) and (field := label.match(raw[at])):
        following, role = raw[at + 1] if at + 1 < len(raw) else "", _role(label, raw[at])
        if not role and not _role(label, following):
            break  # a text may open with "WASHINGTON:"
        at, value = at + 1, field[2]
        if role == "body":
            return [value, *raw[at:]]
        is_value = role == "lead" or (len(following) < _SHORT and at + 1 < len(raw))
        if not value and is_value and not _role(label, following):
            value, at = following, at + 1
        # Fields may also follow one another with no empty line between.
        lines = value.split("\n")
        cut = next((n for n in range(1, len(lines)) if _role(label, lines[n])), len(lines))
        if cut < len(lines):
            raw.insert(at, "\n".join(lines[cut:]))
        if role:
            fields[role] = " ".join(lines[:cut])
    return raw[at:]


def _foot(paragraphs: list[str], label: re.Pattern[str]) -> int:
    """Find where the fields and the copyright notice that follow the text begin, working up from the end."""
    end, unlabelled = len(paragraphs), 0
    opening = next((at for at, part in enumerate(paragraphs) if at and not label.match(part)), 0)
    for at in reversed(range(len(paragraphs))):
        part, field = paragraphs[at], label.match(paragraphs[at])
        role = _role(label, part)
        is_notice = at == end - 1 and COPYRIGHT.match(part) and re.search(r"^  |^.{,15}\d{4}", part)
        may_be_late = role in ("section", "length", "byline") and not unlabelled
        is_late = may_be_late and _follows_text(paragraphs, at, label)
        is_index = field and _INDEX_TERMS.match(field[2])
        if (
            role in FOOT.values()
            or is_notice
            or is_index
            or _UPDATED.match(part)
            or (is_late and at >= opening)
        ):
            end, unlabelled = at, 0
        elif role:
            break
        elif not field:
            unlabelled += 1  # perhaps a value under its label, or a caption's credit
            if unlabelled > 2 or (len(part) > _SHORT and not COPYRIGHT.match(part)):
                break
    return end


def _follows_text(paragraphs: list[str], at: int, label: re.Pattern[str]) -> bool:
    """Tell a field below the text from one below a title that has no text."""
    above = [part for part in paragraphs[:at] if not _role(label, part)]
    return len(above) > 1 or (bool(above) and above[0].rstrip().endswith((".", '"', "”")))


VENDOR = Vendor(_is_nexis, _articles)

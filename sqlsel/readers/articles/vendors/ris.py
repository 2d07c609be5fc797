"""RIS, the tagged lines that ProQuest and library databases export. They hold an abstract at most."""

import re
from collections.abc import Iterator

from sqlsel.readers.articles.datelines import date_of
from sqlsel.readers.articles.vendor import Download, Vendor, row_of
from sqlsel.readers.rows import Record

_TAG = re.compile(r"^\s*([A-Z][A-Z0-9])\s{1,2}[-–—](?:\s|$)", re.IGNORECASE)  # as editors respell it
_ROLES = {
    "id": "accession_number id",
    "title": "title primary_title",
    "source": "alternate_title3 secondary_title journal_name",
    "lead": "abstract notes_abstract",
}


def _is_ris(download: Download) -> bool:
    return bool(re.search(r"(?im)^TY\s{1,2}[-–—]\s\w+\s*$", download.start[:2000]))


def _articles(download: Download) -> Iterator[Record]:
    import rispy

    lines = [_TAG.sub(lambda tag: f"{tag[1].upper()}  - ", line) for line in download.lines()]
    records = rispy.loads("\n".join(lines))
    for number, tags in enumerate(records, 1):
        fields = {role: next(filter(None, map(tags.get, own.split())), "") for role, own in _ROLES.items()}
        fields["byline"] = (tags.get("authors") or tags.get("first_authors") or [""])[0]
        written = [_date(tags[tag]) for tag in ("date", "publication_year", "year") if tags.get(tag)]
        fields["date"] = next(filter(date_of, written), "".join(written[-1:]))
        yield number, row_of(fields, [])
    download.check_count(len(records), sum(line.startswith("TY  - ") for line in lines))
    download.note(len(records), "the text is only the abstract, which is all that RIS holds")


def _date(text: str) -> str:
    """RIS writes year/month/day/other, and any part may be empty."""
    parts = [part.strip() for part in text.split("/")]
    if len(parts) > 3 and not parts[1] and date_of(parts[3]):
        return parts[3]
    return "-".join(filter(None, parts[:3]))


VENDOR = Vendor(_is_ris, _articles, "record")

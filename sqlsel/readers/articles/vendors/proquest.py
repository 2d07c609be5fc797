"""ProQuest's text downloads: a title, then labelled fields, with a rule of underscores between records."""

import re
from collections.abc import Iterator

from sqlsel.readers.articles.datelines import date_of, day_in
from sqlsel.readers.articles.vendor import COPYRIGHT, Download, Vendor, labels, row_of
from sqlsel.readers.rows import Record

_LABELS = labels(
    text="full text, texte intégral, volltext, texto completo",
    abstract="abstract, abstract (summary), résumé, kurzfassung, resumen",
    title="title, titre, titel, título",
    source="publication title, titre de publication, titel der publikation, título de publicación",
    date="publication date, date de publication, publikationsdatum, fecha de publicación",
    year="publication year, année de publication, erscheinungsjahr, año de publicación",
    info="publication info, informations de publication, publikationsinfo, información de publicación",
    id="proquest document id, id de document proquest, proquest-dokument-id, id del documento de proquest",
    byline="author, auteur, autor",
    section="section, rubrique, bereich, sección",
    other="""links, subject, location, people, company / organization, company, business indexing term, url,
    identifier / keyword, classification, ethnicity, product name, narrow subject, broad subject, volume,
    issue, pages, first page, number of pages, publisher, source type, document type, document url, issn,
    copyright, last updated, database, sujet, lieu, thema, ort, materia, lugar, liens, enlaces""",
)
_FIELD = re.compile(r"([^\W\d][^:]{1,45}?) ?:\s*(.*)")
_RULE = re.compile(r"_{20,}")
_NUMBERED = re.compile(r"(?i)Do[ck]umento? \d+ (?:of|sur|von|de) (\d+)")
_NOTHING = re.compile(r"(?i)(not|none) available\.?|non disponible\.?|nicht verfügbar\.?")
_ASIDE = re.compile(r"(?i)(caption(\(s\))?|credit|word count) ?:|enlarge this image\.?$")
_PICTURES = re.compile(r"(?i)illustration|photograph|author ?affiliation")


def _is_proquest(download: Download) -> bool:
    roles = {_role(line.strip()) for line in download.start.split("\n")}
    return ("id" in roles or "info" in roles) and bool(roles & {"text", "abstract", "source"})


def _articles(download: Download) -> Iterator[Record]:
    read = abstracts = 0
    declared = None
    for first, lines, total in _blocks(download):
        fields, text = _record(lines)
        if not fields.keys() & {"id", "info", "date", "text"}:  # the list of contents, or the closing notice
            continue
        read, declared = read + 1, total or declared
        if not text and not _NOTHING.fullmatch(abstract := fields.get("abstract", "").strip()) and abstract:
            text, abstracts = [abstract], abstracts + 1
        yield first, row_of(fields, text)
    download.note(abstracts, "there is no full text, so the text is only the abstract")
    download.check_count(read, declared)


def _blocks(download: Download) -> Iterator[tuple[int, list[str], int | None]]:
    held: list[str] = []
    first, total = 1, None
    for number, line in enumerate(download.lines(), 1):
        numbered = _NUMBERED.fullmatch(line := line.strip())
        # A text may hold a rule of its own, so one ends a record only after the record's closing fields.
        if numbered or (_RULE.fullmatch(line) and not _is_open(held)):
            yield first, held, total
            held, first, total = [], number + 1, int(numbered[1]) if numbered else None
        elif line:
            held.append(line)
    yield first, held, total


def _is_open(lines: list[str]) -> bool:
    roles = [role for role in map(_role, lines) if role]
    return roles[-1:] == ["text"] and roles.count("text") == 1 and "info" in roles and len(lines[-1]) < 200


def _role(line: str) -> str | None:
    return _LABELS.get(field[1].lower()) if (field := _FIELD.fullmatch(line)) else None


def _record(lines: list[str]) -> tuple[dict[str, str], list[str]]:
    roles = list(map(_role, lines))
    start = roles.index("text") if "text" in roles else len(lines)
    end = _text_end(lines, roles, start)
    fields: dict[str, str] = {}
    held = None
    for line, role in zip(lines[: start + 1] + lines[end:], roles[: start + 1] + roles[end:], strict=True):
        if role:
            held, fields[role] = role, line.partition(":")[2].strip()
        elif held == "abstract" or (held and not fields[held] and held != "text"):
            fields[held] += " " + line
    text = [fields["text"], *lines[start + 1 : end]] if "text" in fields else []
    last = next((at for at, line in enumerate(text) if at and _PICTURES.fullmatch(line)), None)
    text = [line for line in text[:last] if line and not (_NOTHING.fullmatch(line) or _ASIDE.match(line))]
    text = [line for line in text if len(line) >= 200 or not COPYRIGHT.match(line)]
    info, written = fields.get("info", ""), fields.get("date", "")
    fields["date"] = date_of(written) or day_in(info) or fields.get("year") or written
    fields["source"] = (fields.get("source") or (info if ";" in info else "")).partition(";")[0]
    if lines and not roles[0]:
        fields["title"] = lines[0]
    return {name: value for name, value in fields.items() if value or name == "text"}, text


def _text_end(lines: list[str], roles: list[str | None], start: int) -> int:
    """Find the first of the fields below the text. A line of the text may open like one."""
    anchors = [at for at in range(start + 1, len(lines)) if roles[at] in ("source", "date", "id")]
    end = anchors[0] if anchors else len(lines)
    for at in reversed(range(start + 1, end)):
        if roles[at]:
            end = at
        elif not _FIELD.fullmatch(lines[at]):
            break
    return end


VENDOR = Vendor(_is_proquest, _articles)

"""Which column of a table of articles is which."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sqlsel.errors import Option, SqlselError, option
from sqlsel.readers.cells import columns
from sqlsel.readers.cells.columns import TEXT, NoColumnError, key, listing, named_column, usual_columns
from sqlsel.readers.options import ArticleOptions

_TOKEN = ("token", "lemma", "term", "word")
_ID = ("id", "docid", "documentid", "articleid", "doc", "storyid", "uuid", "guid", "accessionnumber")
_TITLE = ("title", "headline", "heading", "titel", "titre", "título", "hlead", "webtitle")
_COUNT = ("n", "count", "freq", "frequency", "tf")
_RELEASE = re.compile(r".*releas.*|(date)?published(date|at|on)?|pub(lication|lish)?date|dateofpublication")
_RESERVED = ("row", "doc", "id", "date", "month", "source", "title", "text", "passage")


@dataclass(frozen=True)
class Layout:
    """Positions of columns: by role, of the date's parts, and of the others by their new names."""

    roles: dict[str, int]
    date: dict[str, int]
    further: dict[str, int]
    release: int | None = None  # the further column that says when each text came out

    @property
    def is_tokens(self) -> bool:
        return "token" in self.roles


def header_score(names: Sequence[str], options: ArticleOptions) -> int:
    """Count how many of the two needed columns, the words and the date, a row names."""
    keys = {key(name[:100]) for name in names}
    words = options.text_column or options.token_column
    wanted = (
        [key(words)] if words else TEXT + _TOKEN + _TITLE * options.titles_count,
        [key(options.date_column or ""), *columns.DATE],
    )
    return sum(bool(keys.intersection(usual) - {""}) for usual in wanted)


def find_layout(
    where: str,
    names: Sequence[str],
    options: ArticleOptions,
    holds_dates: Callable[[int], bool] = lambda _: False,
) -> Layout:
    roles = {
        role: named_column(where, names, wanted, Option(f"{role}_column"))
        for role in ("text", "token", "id", "source", "title", "count")
        if (wanted := getattr(options, f"{role}_column"))
    }

    def free(usual: Sequence[str]) -> list[int]:
        return [at for at in usual_columns(names, usual) if at not in roles.values()]

    has_title = "title" in roles or bool(free(_TITLE))
    only_titles = options.titles_count and has_title and not free(TEXT)
    if "text" not in roles and "token" not in roles and not only_titles:
        role, found = ("text", free(TEXT)) if free(TEXT) else ("token", free(_TOKEN))
        if not found:
            raise NoColumnError(
                f"{where} has no column of text under a usual name. Its columns are {listing(names)}. "
                f"Name it with {option.text_column}"
                + (f", or count the titles alone with {option.with_title:True}." if has_title else ".")
            )
        rivals = [at for at in found if key(names[found[0]]) != role or names[at] == names[found[0]]]
        if len(rivals) > 1:
            raise SqlselError(
                f"{where} has several columns that could be the {role}: "
                f"{listing([names[at] for at in rivals])}. Choose one with {Option(role + '_column')}."
            )
        roles[role] = found[0]
    is_tokens = "token" in roles
    others = {"id": ("doc", "document", *_ID), "count": _COUNT} if is_tokens else {"id": _ID, "title": _TITLE}
    for role, usual in {**others, "source": columns.SOURCE}.items():
        if role not in roles and (found := free(usual)):
            roles[role] = found[0]
    if is_tokens and "id" not in roles:
        raise NoColumnError(
            f"{where} has tokens but no column that names their documents. Its columns are {listing(names)}. "
            f"Name it with {option.id_column}."
        )
    date = columns.date_columns(where, names, options.date_column)
    if not date:
        raise NoColumnError(
            f"{where} has no column of dates under a usual name. Its columns are {listing(names)}. "
            f"Name it with {option.date_column}."
        )
    further = {} if is_tokens else _further(names, {*roles.values(), *date.values()})
    for name, release in further.items():
        if _RELEASE.fullmatch(key(name)) and not options.date_column and holds_dates(release):
            both = _further(names, set(roles.values()))
            # A store that has this column, and not the other, is dated by the other.
            stored = set(options.stored_columns)
            if name.lower() not in stored or stored.issuperset(own.lower() for own in both.keys() - further):
                return Layout(roles, date, both, release)
    return Layout(roles, date, further)


def _further(names: Sequence[str], used: set[int]) -> dict[str, int]:
    further: dict[str, int] = {}
    taken = set(_RESERVED)
    written = {name.strip().lower() for name in names}
    for at, name in enumerate(names):
        if at not in used:
            new = base = name.replace("\0", "").strip() or f"column_{at + 1}"
            number = 1
            while new.lower() in taken or (number > 1 and new.lower() in written):
                number += 1
                new = f"{base}_{number}"
            taken.add(new.lower())
            further[new] = at
    return further

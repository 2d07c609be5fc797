"""What describes a vendor's syntax, and a query's text while it is read in one."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sqlsel.errors import warn
from sqlsel.query.cursor import Cursor

ENDS = r'(?![^\s()"])'  # after an operator, which must be a whole word
QUOTED = r'"([^"]*)"'
BARE = r'[^\s()"]+'
OR, AND, NOT = f"or{ENDS}", rf"and{ENDS}(?!\s*not{ENDS})", rf"((and|but)\s*)?not{ENDS}"

# Typesetting changes these. Each has a stand-in of its own length, so that places stay true.
_TYPESET = str.maketrans(dict.fromkeys("“”„‟«»″＂", '"') | dict.fromkeys("∗＊⁎", "*"))
_SINGLE_QUOTED = r"""(?<![^\s(=])['‘‚`‹](?P<single>(?:(?!\s['‘])[^"]){1,200}?)['’‘›](?![^\s)])"""


class Field(NamedTuple):
    """What a field's tag does, in sqlsel's terms."""

    kind: Literal["text", "source", "dates", "other"]
    about: str = ""  # for text, how it differs from the whole text; for other, what it restricts
    column: str = ""  # what a test of a document's own columns might compare in its place


WHOLE_TEXT, SOURCE, DATES = Field("text"), Field("source"), Field("dates")
HEADLINE = Field("text", "searches only a part of an article, such as its headline or lead")
LENGTH = Field("other", "an article's length", "length(string_split(text, ' '))")
SOURCE_CODE = Field("other", "the sources by the vendor's codes", "source")
SUBJECT = Field("other", "the vendor's own index terms")
KIND = Field("other", "the type of document", "type")
LANGUAGE = Field("other", "the language", "language")
SECTION = Field("other", "the section or page", "section")
AUTHOR = Field("other", "the author", "author")


@dataclass(frozen=True)
class Syntax:
    title: str
    # Each operator's pattern, the loosest first. The keys are "or", "and", "not", "same", "sentence" and
    # "near". The pattern for "near" has the groups `n`, the distance, and `ordered`, which matches if the
    # order is fixed.
    operators: Mapping[str, str]
    adjacent: int  # the distance at which two words follow one another
    fields: Mapping[str, Field]  # by the pattern of their names
    refused: Mapping[str, str]  # the patterns that sqlsel has no way to say, and why
    wildcards: Callable[[str], str]  # rewrites a term's wildcards as `*`, `?` and `[*n]`, for at most n
    default_distance: int = 1
    star_note: str = ""  # how the vendor's `*` differs from ours
    optional_mark: bool = False  # whether its `?` may also stand for no character
    stems: bool = False  # whether a word without quotes finds its inflections
    space_is_and: bool = False  # otherwise words that follow one another are a phrase
    braces_are_comments: bool = False
    tidy: Callable[[str], str] = str  # rewrites what stands outside quotes in the usual way of saying it
    calls: bool = True  # whether a field is written name(value), and not only name=value


class Pasted(Cursor):
    """A vendor's query, with plain quotes and without comments, and the notes taken on reading it."""

    def __init__(self, text: str, syntax: Syntax) -> None:
        super().__init__(text)  # checks its length
        self.syntax = syntax
        self._notes: dict[str, list[int]] = {}
        self._operator = "|".join(f"(?i:{pattern})" for pattern in syntax.operators.values())
        text = text.translate(_TYPESET).replace("``", '" ').replace("''", ' "')
        comment = r"\{[^{}]*\}" if syntax.braces_are_comments else "(?!)"
        text = re.sub(f"{QUOTED}|(?P<comment>{comment})|{_SINGLE_QUOTED}", self._plain, text)
        super().__init__(re.sub(r'"[^"]*"?|([^"]+)', lambda m: syntax.tidy(m[1]) if m[1] else m[0], text))

    def _plain(self, found: re.Match[str]) -> str:
        if found["single"]:
            self.note("single quotes are read as double ones, around a phrase.", found.start())
            return f'"{found["single"]}"'
        return " " * len(found[0]) if found["comment"] else found[0]

    def term_follows(self) -> bool:
        return not (self.done or self.peek(rf"\)|{self._operator}"))

    def refuse(self) -> None:
        """Stop at a pattern that the syntax lists as one that cannot be said."""
        for pattern, reason in self.syntax.refused.items():
            if found := self.peek(f"(?i:{pattern})"):
                raise self.error(f"{found[0].strip()} {reason}")

    def note(self, text: str, at: int) -> None:
        self._notes.setdefault(text, []).append(at)

    def say_notes(self) -> None:
        for text, places in sorted(self._notes.items(), key=lambda note: min(note[1])):
            more = f" and {len(places) - 1} more" * (len(places) > 1)
            warn(f"Query, character {min(places) + 1}{more}: {text}")

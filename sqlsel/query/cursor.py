"""A place in a query's text, and errors that point at it. Every syntax is read with one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from sqlsel import limits
from sqlsel.errors import SqlselError
from sqlsel.query.nodes import Dates, Near, Query, Term, is_group
from sqlsel.query.words import split_words
from sqlsel.tabletext import printable

_SPACE = re.compile(r"\s*")
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_CONTEXT = 40  # characters shown on each side of an error


class Cursor:
    def __init__(self, text: str) -> None:
        if len(text) > limits.QUERY_CHARACTERS:
            raise SqlselError(
                f"The query has {len(text):,} characters, and the limit is {limits.QUERY_CHARACTERS:,}. "
                "Shorten its lists of words with wildcards."
            )
        if not text.strip():
            raise SqlselError("The query is empty. Write one like: inflation AND (wage OR salary)")
        self.text = text
        self.at = 0
        self._depth = 0
        if bad := _UNSTORABLE.search(text):
            raise self.error("this is not a character. Check the text's encoding.", bad.start())
        self.take(_SPACE)

    @property
    def done(self) -> bool:
        return self.at == len(self.text)

    def peek(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        return re.compile(pattern).match(self.text, self.at)

    def take(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        """Move past `pattern` and the space after it, if it is next."""
        if found := self.peek(pattern):
            space = _SPACE.match(self.text, found.end())
            self.at = space.end() if space else found.end()
        return found

    def error(self, problem: str, at: int | None = None) -> SqlselError:
        at = self.at if at is None else at
        start, end = max(0, at - _CONTEXT), at + _CONTEXT
        shown = printable(self.text[start:end])
        before, after = "..." * (start > 0), "..." * (end < len(self.text))
        caret = " " * (len(before) + at - start) + "^"
        return SqlselError(f"Query, character {at + 1}: {problem}\n  {before}{shown}{after}\n  {caret}")

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > limits.QUERY_DEPTH:
            raise self.error(f"the query is nested too deeply. The limit is {limits.QUERY_DEPTH} levels.")
        yield
        self._depth -= 1

    def close(self, opened: int) -> None:
        """Move past the parenthesis that closes the one at `opened`."""
        if not self.take(r"\)"):
            raise self.error("this parenthesis is never closed. Add a ) where its group ends.", opened)

    def finish(self) -> None:
        if not self.done:
            raise self.error("this parenthesis closes nothing. Remove it, or add a ( before it.")

    def term(self, text: str, exact: bool, at: int) -> Term:
        """Build the term that starts at `at`."""
        if not (words := tuple(split_words(text, keep="*?"))):
            raise self.error("this term holds no letter or digit, and punctuation is not searched.", at)
        if len(words) > limits.PHRASE_WORDS:
            raise self.error(
                f"this phrase has more words than the limit of {limits.PHRASE_WORDS}. Shorten it.", at
            )
        return Term(words, exact, written=text)

    def dates(self, first: date | None, last: date | None, at: int) -> Dates:
        """Build the range of dates that starts at `at`."""
        if first and last and first > last:
            raise self.error(f"{first} is after {last}. Put the earlier date first.", at)
        return Dates(first, last)

    def near(self, left: Query, right: Query, distance: int | None, at: int) -> Near:
        """Build the NEAR whose operator stands at `at`."""
        if not (is_group(left) and is_group(right)):
            raise self.error(
                "each side of a proximity operator must be a term, or terms joined by OR. "
                "For three groups, write (a NEAR/5 b) AND (b NEAR/5 c).",
                at,
            )
        return Near(left, right, distance)

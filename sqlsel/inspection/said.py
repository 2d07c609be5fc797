"""Where in a document its statements stand, and the terms that share a sentence. Only SQL knows that."""

from typing import NamedTuple

from sqlsel.compiler.matching import same_sentence_sql
from sqlsel.compiler.statements import mentions_sql, says_sql
from sqlsel.query.nodes import Near, Query, Says, children, leaves, sought
from sqlsel.store.store import Store
from sqlsel.text import clauses

SAID = "STRUCT(starts INTEGER, ends INTEGER, sign INTEGER, phrase VARCHAR)[]"
SIGNS = {1: "rising", -1: "falling"}


class Said(NamedTuple):
    starts: int  # positions of the topic's words, from 1
    ends: int
    sign: int  # 0 for a term that shares a sentence
    phrase: str  # in the letters of `clauses`

    def spans(self) -> list[tuple[int, int]]:
        """Return the first and last word, from 0, of the topic and of each word that gives the direction.

        >>> Said(5, 5, -1, "Fw,@G").spans()
        [(2, 2), (4, 4), (5, 5)]
        """
        before, after = ([one for one in side if one not in clauses.MARKS] for side in self.phrase.split("@"))
        letters = [*enumerate(before, self.starts - 1 - len(before)), *enumerate(after, self.ends)]
        moves = [(at, at) for at, letter in letters if letter in clauses.UP + clauses.DOWN]
        return sorted([(self.starts - 1, self.ends - 1), *moves])

    def reach(self) -> int:
        """Count the words from the first that counted to the last, and three more unless the topic is first.

        A word before the topic may belong to another noun, as in "higher price ranges".
        """
        spans = self.spans()
        return spans[-1][1] - spans[0][0] + 1 + (0 if spans[0][0] == self.starts - 1 else 3)

    def moved(self, words: int) -> "Said":
        return self._replace(starts=self.starts + words, ends=self.ends + words)


def said_sql(store: Store, query: Query) -> str:
    """Return a SELECT of `doc` and `said`, a list of `Said`. It reads an earlier step, `chosen(doc)`."""
    selects = []
    for part in dict.fromkeys(sought(query)):
        if isinstance(part, Says):
            selects.append(
                f"SELECT doc, starts, ends, {part.sign} AS sign, phrase FROM ({says_sql(store, part)})"
            )
        elif isinstance(part, Near) and part.distance is None:
            left, right = (
                f"(FROM ({mentions_sql(leaves(side))}) SEMI JOIN chosen USING (doc))"
                for side in children(part)
            )
            both = "a.doc, unnest([a.starts, b.starts]) AS starts, unnest([a.ends, b.ends]) AS ends"
            selects.append(same_sentence_sql(store, left, right, f"{both}, 0 AS sign, '@' AS phrase"))
    if not selects:
        return f"SELECT 0 AS doc, NULL::{SAID} AS said WHERE FALSE"
    rows = f"SELECT DISTINCT * FROM ({' UNION ALL '.join(selects)}) SEMI JOIN chosen USING (doc)"
    return (
        f"SELECT doc, list((starts, ends, sign, phrase) ORDER BY starts, ends, sign)::{SAID} AS said "
        f"FROM ({rows}) GROUP BY doc"
    )

"""A resolved query to SQL. What this SQL returns is what the query means."""

from collections import Counter
from collections.abc import Sequence

from sqlsel import limits
from sqlsel.compiler.matching import (
    any_word,
    one_of,
    phrase_join,
    same_sentence_sql,
    spans_within,
    word_conditions,
    written_as,
)
from sqlsel.compiler.runs import Runs, shared_terms
from sqlsel.compiler.statements import remember_all, says_sql
from sqlsel.errors import SqlselError
from sqlsel.periods import Frequency, check_frequency
from sqlsel.query import nodes
from sqlsel.query.nodes import EVERYTHING, And, Dates, Leaf, Near, Not, Query, Regex, Says, Source, Term
from sqlsel.sqltext import indented, sql_file
from sqlsel.store.store import Store

_EQUALITY_SCANS = 24  # tokens in a dimension; past that, one scan with IN is as fast and is shorter


def selection_sql(store: Store, query: Query) -> str:
    """Return a SELECT of each selected `doc`, once."""
    return f"WITH\n{_Steps(store, query, with_month=False)}\nSELECT doc FROM selection"


def counts_sql(store: Store, query: Query, frequency: Frequency = "month", *, by_source: bool = False) -> str:
    """Return a SELECT of period, [source,] selected and total for each period that has documents."""
    frequency = check_frequency(frequency)
    column = "date" if frequency in ("day", "week") else "month"
    period = column if frequency in ("day", "month") else f"CAST(date_trunc('{frequency}', {column}) AS DATE)"
    steps = _Steps(store, query, with_month=column == "month" and not by_source)
    keys = f"{period} AS period, source" if by_source else f"{period} AS period"
    same_keys = "hits.period = totals.period"
    if by_source:
        same_keys += " AND hits.source IS NOT DISTINCT FROM totals.source"
    return sql_file("counts").format(
        steps=steps,
        selected="selection" if steps.with_month else f"{steps.documents} SEMI JOIN selection USING (doc)",
        period_keys=keys,
        total="count(*)" if store.kept else "CAST(sum(documents) AS BIGINT)",
        counted="kept" if store.kept else "calendar",
        groups="1, 2" if by_source else "1",
        keys="totals.period, totals.source" if by_source else "totals.period",
        same_keys=same_keys,
    )


def placed_terms(store: Store, query: Query) -> list[Leaf]:
    """Return the terms whose places in the text a query reads. Its statements are in memory."""
    parts = list(nodes.walk(nodes.rewrite(query, lambda one: EVERYTHING if isinstance(one, Says) else one)))
    placed = [part for part in parts if isinstance(part, Leaf) and not _is_token(store, part)]
    for near in parts:
        if isinstance(near, Near):
            placed += [part for part in nodes.walk(near) if isinstance(part, Leaf)]
    return placed


def _is_token(store: Store, leaf: Leaf) -> bool:
    """Tell whether doc_tokens alone can answer for a term."""
    if not store.has_text:
        return True
    if not isinstance(leaf, Term) or not leaf.plain:
        return False
    return len(leaf.words) == 1 or store.has_token(leaf.token)


def check_runnable(store: Store, query: Query) -> None:
    """Refuse a query that this store cannot answer, or that DuckDB would take minutes to plan."""
    parts = list(nodes.walk(query))
    nears = sum(isinstance(part, Near | Says) for part in parts)
    if nears and not store.has_text:
        raise SqlselError(
            "NEAR, RISES and FALLS need the order of the words, and this corpus was made from a table of "
            "tokens. Use AND in their place, or ingest the articles' text."
        )
    groups = nears + sum(len(part.parts) for part in parts if isinstance(part, And))
    if groups > limits.QUERY_GROUPS:
        raise SqlselError(
            f"The query joins {groups:,} groups by AND or NEAR, and the limit is {limits.QUERY_GROUPS}. "
            "Bar a list of words as one group: AND NOT (a OR b OR c)."
        )
    phrases = {part for part in parts if isinstance(part, Term) and len(part.words) > 1}
    if len(phrases) > limits.QUERY_PHRASES:
        raise SqlselError(
            f"The query has {len(phrases):,} phrases, and the limit is {limits.QUERY_PHRASES}. "
            "Merge some with wildcards."
        )


class _Steps:
    """The named steps of a selection. Each lists documents, with repeats; the last, `selection`, without."""

    def __init__(self, store: Store, query: Query, *, with_month: bool) -> None:
        check_runnable(store, query)
        self._store = store
        self._steps: dict[str, str] = {}  # SQL to name, so that a repeated part is one step
        self._numbers: Counter[str] = Counter()
        remember_all(store, [query])
        statements = [part for part in nodes.walk(query) if isinstance(part, Says)]
        self._placed = placed_terms(store, query)
        self.documents = "kept" if store.kept else "documents"
        self._steps |= {f"SELECT * FROM {store.kept}": "kept"} if store.kept else {}
        # doc_tokens carries the month, which saves a join with documents; doc_words does not.
        self.with_month = with_month and not self._placed and not statements
        self._columns = "doc, month" if self.with_month else "doc"
        self._shared = shared_terms(
            leaf for leaf in self._placed if isinstance(leaf, Term) and leaf.words[1:]
        )
        self._runs = Runs(self._shared)
        self._steps |= self._runs.steps
        self._placed = [leaf for leaf in self._placed if leaf not in self._shared]
        self._words = self._one_pass()
        self._selection = f"SELECT DISTINCT {self._columns}\n{self._all(nodes.conjuncts(query), 'dimension')}"
        if store.kept:
            self._selection += "\nSEMI JOIN kept USING (doc)"

    def __str__(self) -> str:
        steps = [*self._steps.items(), (self._selection, "selection")]
        return ",\n".join(f"{name} AS (\n{indented(sql)}\n)" for sql, name in steps)

    def _add(self, kind: str, sql: str) -> str:
        if sql not in self._steps:
            self._numbers[kind] += 1
            self._steps[sql] = f"{kind}_{self._numbers[kind]}"
        return self._steps[sql]

    def _one_pass(self) -> str:
        """Name the table of words to read. doc_words is the largest table, so it is scanned only once."""
        conditions = [condition for leaf in self._placed for condition in word_conditions(leaf)]
        if len(conditions) < 2:
            return "doc_words"
        where = _any_word(self._placed)
        return self._add("words", f"SELECT doc, position, word, token\nFROM doc_words\nWHERE {where}")

    def _all(self, parts: Sequence[Query], kind: str) -> str:
        """Return the FROM clause that keeps the documents in every part."""
        wanted = [self._any(part, kind) for part in parts if not isinstance(part, Not)] or ["documents"]
        barred = [self._any(part.part, "barred") for part in parts if isinstance(part, Not)]
        return "\n".join(
            [f"FROM {wanted[0]}"]
            + [f"SEMI JOIN {name} USING (doc)" for name in dict.fromkeys(wanted) if name != wanted[0]]
            + [f"ANTI JOIN {name} USING (doc)" for name in dict.fromkeys(barred)]
        )

    def _any(self, query: Query, kind: str) -> str:
        """Add the step that lists the documents in any alternative of a query."""
        tokens: list[str] = []
        words: list[Leaf] = []
        others: list[str] = []
        for part in nodes.alternatives(query):
            if not isinstance(part, Leaf):
                others.append(self._compound(part))
            elif not _is_token(self._store, part):
                words.append(part)
            elif isinstance(part, Term) and not nodes.has_wildcard(part.token):
                tokens.append(part.token)
            else:
                condition = written_as("token", part if isinstance(part, Regex) else part.token)
                others.append(f"SELECT {self._columns} FROM doc_tokens WHERE {condition}")
        # The table is in token order, so an equality reads only the blocks that hold its token.
        scans = [tokens] if len(tokens) > _EQUALITY_SCANS else [[token] for token in tokens]
        selects = [f"SELECT {self._columns} FROM doc_tokens WHERE {one_of('token', scan)}" for scan in scans]
        return self._add(kind, "\nUNION ALL\n".join(selects + self._occurrences(words, spans=False) + others))

    def _compound(self, query: Query) -> str:
        match query:
            case Source(name):
                return f"SELECT {self._columns} FROM documents WHERE {one_of('source', [name])}"
            case Dates(first, last):
                bounds = [f"date {sign} DATE '{day}'" for sign, day in ((">=", first), ("<=", last)) if day]
                return f"SELECT {self._columns} FROM {self.documents} WHERE {' AND '.join(bounds) or 'TRUE'}"
            case Says():
                return f"SELECT doc FROM ({says_sql(self._store, query)}) AS said"
            case Near(left, right, None):
                return same_sentence_sql(self._store, self._spans(left), self._spans(right), "a.doc")
            case Near(left, right, int(distance)):
                return (
                    f"SELECT a.doc\nFROM {self._spans(left)} AS a\n"
                    f"JOIN {self._spans(right)} AS b ON b.doc = a.doc\n"
                    f"WHERE {spans_within(distance)}  -- words in between"
                )
        return f"SELECT {self._columns}\n{self._all(nodes.conjuncts(query), 'part')}"

    def _spans(self, group: Query) -> str:
        terms = [part for part in nodes.alternatives(group) if isinstance(part, Leaf)]
        return self._add("spans", "\nUNION ALL\n".join(self._occurrences(terms, spans=True)))

    def _occurrences(self, terms: Sequence[Leaf], *, spans: bool) -> list[str]:
        """Return SELECTs of the documents where terms stand, with the first and last position if `spans`."""
        phrases = [term for term in terms if isinstance(term, Term) and len(term.words) > 1]
        selects = []
        if single := [term for term in terms if not isinstance(term, Term) or len(term.words) == 1]:
            columns = "doc, position AS starts, position AS ends" if spans else "doc"
            selects.append(f"SELECT {columns} FROM {self._words}\nWHERE {_any_word(single)}")
        for rest in self._runs.holding(phrase for phrase in phrases if phrase in self._shared):
            columns = "doc, starts, ends" if spans else "doc"
            selects.append(f"SELECT {columns} {rest}")
        for phrase in (phrase for phrase in phrases if phrase not in self._shared):
            last = f"position + {len(phrase.words) - 1}"
            columns = f"doc, position AS starts, {last} AS ends" if spans else "doc"
            selects.append(f"SELECT {columns}\n{phrase_join(self._words, phrase)}")
        return selects


def _any_word(terms: Sequence[Leaf]) -> str:
    return any_word(condition for term in terms for condition in word_conditions(term))

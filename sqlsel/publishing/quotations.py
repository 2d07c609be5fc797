"""A few sentences from the documents that raised an index, and from those that lowered it."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import pandas as pd

from sqlsel.indices.sentence import document_noun, what_they_do
from sqlsel.inspection.quoting import Quotation, Quoter
from sqlsel.inspection.said import said_sql
from sqlsel.inspection.snippets import counting_query
from sqlsel.periods import during, plural
from sqlsel.publishing.series import Series
from sqlsel.store.punctuation import punctuation_sql
from sqlsel.text.punctuation import SENTENCE

_QUOTED = 3
_OPENING = 30  # characters: quotations that share so many say the same
_READ = 60  # documents of each side, from which those are chosen


class Quote(NamedTuple):
    pieces: list[str]  # plain and matched text in turn
    source: str | None
    day: date
    doc: int


class Side(NamedTuple):
    """The documents of one part and one period that pull one way."""

    pull: str  # raises, lowers, or nothing if it has no documents or they are of the period before
    sentence: str
    quotes: list[Quote]


def sides(series: Series, before: int | None, now: int, *, text: bool) -> list[Side]:
    """If documents can pull only one way, the other side is those of the period before."""
    found = list(_of_period(series, now, text))
    if len(found) == 1 and before is not None:
        found += [side._replace(pull="") for side in _of_period(series, before, text)]
    return found


def _of_period(series: Series, row: int, text: bool) -> Iterator[Side]:
    index, every = series.index, series.effects
    table, total = every[every["row"] == row], int(series.counted.totals[row].sum())
    when = during(series.counted.periods[row], index.frequency)
    for at, part in enumerate(index.parts):
        usual = 1 if part.weight > 0 else -1
        signs = [usual]
        if (every["effect"][every["part"] == at] * usual < 0).any():
            signs = [1, -1]
        for sign in signs:
            own = table[(table["part"] == at) & (table["effect"] * sign > 0)]
            doing = what_they_do(index, series.store, at, is_one=len(own) == 1)
            if index.kind.scoring or len(signs) > 1 or len(own) < (table["part"] == at).sum():
                side = "above" if sign == usual else "below"
                doing = f"both {doing} and {'has' if len(own) == 1 else 'have'} a score {side} zero"
            documents = plural(total, document_noun(series.store))
            sentence = f"{when}, {len(own):,} of {documents} {doing}."
            # Those that also pull the other way make poor examples.
            is_mixed = own["doc"].isin(table["doc"][table["effect"] * sign < 0])
            own = own.assign(is_mixed=is_mixed, weakness=-own["effect"].abs())
            own = own.sort_values(["is_mixed", "weakness"], kind="stable")[:_READ]
            is_quoted = text and series.store.has_text and len(own)
            pull = "" if own.empty else "raises" if sign > 0 else "lowers"
            yield Side(pull, sentence, _quotes(series, at, sign, own) if is_quoted else [])


def _quotes(series: Series, at: int, sign: int, table: pd.DataFrame) -> list[Quote]:
    """Take the plainest, from as many sources as may be."""
    store, query = series.kept, counting_query(series.index, [at], sign)
    rows = store.connection.execute(
        f"""WITH chosen AS MATERIALIZED (SELECT unnest($docs::INTEGER[]) AS doc),
        sentences AS (
            SELECT doc, list(position ORDER BY position) AS starts
            FROM ({punctuation_sql(store)}) SEMI JOIN chosen USING (doc) WHERE mark = {SENTENCE} GROUP BY doc
        )
        SELECT doc, date, source, text, coalesce(said, []), starts
        FROM (SELECT doc, date, source, text FROM store.main.documents) JOIN sentences USING (doc)
        LEFT JOIN ({said_sql(store, series.index.parts[at].query)}) USING (doc)
        ORDER BY doc""",
        {"docs": table["doc"].tolist()},
    ).fetchall()
    quoter, ranks = Quoter(store, query), table.set_index("doc")
    found: list[tuple[Quotation, Quote]] = []
    for doc, day, source, text, said, starts in rows:
        quotation = quoter.quotation(text, said, starts)
        found.append((quotation, Quote(quotation.pieces, source, day, doc)))
    chosen: list[Quote] = []

    def rank(pair: tuple[Quotation, Quote]) -> tuple[object, ...]:
        quotation, quote = pair
        is_repeat = quote.source in {one.source for one in chosen}
        return ranks["is_mixed"][quote.doc], is_repeat, ranks["weakness"][quote.doc], quotation.oddness

    while found and len(chosen) < _QUOTED:
        chosen.append(min(found, key=rank)[1])
        found = [pair for pair in found if _opening(pair[1]) != _opening(chosen[-1])]
    return chosen


def _opening(quote: Quote) -> str:
    return "".join(quote.pieces)[:_OPENING]

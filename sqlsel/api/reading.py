"""Documents as a page shows them: those of a period, and those of a concept."""

from datetime import date
from typing import Any

from sqlsel.api.corpus import Corpus
from sqlsel.api.queries import select
from sqlsel.auditing.sheet import documents_table
from sqlsel.auditing.tickets import find
from sqlsel.indices.definition import Definition
from sqlsel.inspection.effects import effects
from sqlsel.learning.concept import Concept
from sqlsel.report.excerpts import PER_PERIOD, Point, with_documents
from sqlsel.tabletext import plain


def of_period(corpus: Corpus, definition: Definition, period: date) -> dict[str, Any]:
    """Return a period's counts and a sample of its selected documents, as the report has them."""
    index = select(corpus.store, definition).index
    kept, selected = index.filter.apply(corpus.store), effects(index, corpus.store)
    return with_documents(kept, index, selected, [Point(period, "", period)], PER_PERIOD, text=True)[0]


def of_concept(corpus: Corpus, concept: Concept, coder: str, *, with_others: bool) -> dict[str, Any]:
    """Return the documents that a coder has labelled or that nobody has, and that coder's labels alone.

    `with_others` adds those that only others have labelled, for a second opinion.
    """
    tickets, labels = concept._tickets(), concept.labels
    docs = find(corpus.store, tickets)
    doc_of = {one.key: docs[one.document] for one in tickets if one.document in docs}
    own = labels[labels["coder"] == coder].set_index("key")["label"]
    taken = {doc_of.get(key) for key in (own.index if with_others else labels["key"])}
    keys = {doc: key for key, doc in doc_of.items() if key in own.index or doc not in taken}
    table = documents_table(corpus.store, list(keys))[["date", "source", "title", "text"]].map(plain)
    return {
        "question": concept.question,
        "rows": table.assign(key=list(keys.values())).to_dict("records"),
        "labels": {key: int(label) if label in (0, 1) else "?" for key, label in own.items()},
    }

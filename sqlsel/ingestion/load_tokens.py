"""Loading a ready token table from a user's own pipeline. Its tokens are respelled, never lemmatized."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.ingestion.log import ALREADY_LOADED, IngestLog, insert
from sqlsel.ingestion.tables import add_documents, summarize, write_words
from sqlsel.query.words import split_words
from sqlsel.readers.articles.batches import Batch
from sqlsel.readers.rows import Skipped
from sqlsel.sqltext import sql_file
from sqlsel.store.writing import Draft
from sqlsel.text.kinds import kind_of
from sqlsel.text.languages import sample_of

_DOCUMENTS_AT_ONCE = 200_000
# Some documents' commonest tokens, which show their language as a text would.
_EXCERPTS = """
SELECT array_to_string(list(token ORDER BY n DESC, hash(token))[:40], ' ') FROM doc_tokens
WHERE doc IN (SELECT doc FROM documents WHERE doc >= {first} ORDER BY hash(doc) LIMIT 400)
GROUP BY doc ORDER BY doc"""


def load_tokens(draft: Draft, batches: Iterable[Batch], log: IngestLog, meta: dict[str, str]) -> None:
    """Store the documents of a token table. A document is the rows that share an id, a date and a source."""
    connection = draft.connection
    _stage(draft, batches, log)
    connection.execute(sql_file("token_table"))
    copies = connection.execute("SELECT id FROM token_parts WHERE is_copy ORDER BY file, id").fetchall()
    log.skip(
        [Skipped("", None, id_, ALREADY_LOADED, "from another file of this ingest") for (id_,) in copies]
    )
    [(size,)] = connection.execute("SELECT count(*) FROM token_documents").fetchall()
    for start in range(0, size, _DOCUMENTS_AT_ONCE):
        part = f"SELECT * FROM token_documents LIMIT {_DOCUMENTS_AT_ONCE} OFFSET {start}"
        table = connection.sql(part).to_arrow_table()
        table = log.admit(table.drop_columns("origin"), table["origin"].to_pylist())
        if len(table):
            add_documents(connection, log, table.drop_columns("text").append_column("text", table["title"]))
    if not log.documents:
        return
    connection.execute(
        f"""
        INSERT INTO doc_tokens
        SELECT doc, token, month, n
        FROM token_counts AS t
        JOIN documents AS d ON t.id = d.id AND t.date = d.date AND t.source IS NOT DISTINCT FROM d.source
        WHERE doc >= {log.first_doc}
        ORDER BY token, doc"""
    )
    log.sample = sample_of(connection.sql(_EXCERPTS.format(first=log.first_doc)).to_arrow_table()[0])
    totals = connection.execute(
        f"""
        SELECT token, count(*) FILTER (doc >= {log.first_doc}) AS documents, sum(n)::BIGINT AS n
        FROM doc_tokens GROUP BY token ORDER BY min(doc), token"""
    ).fetchnumpy()
    tokens = list(totals["token"])
    write_words(connection, tokens, tokens, np.asarray(totals["n"]))
    kinds = {token: kind_of(token, meta["language"]) for token in tokens}
    summarize(connection, kinds, tokens, np.asarray(totals["documents"]))


def _stage(draft: Draft, batches: Iterable[Batch], log: IngestLog) -> None:
    draft.connection.execute(
        'CREATE TEMP TABLE token_rows (origin VARCHAR, "row" BIGINT, id VARCHAR, token VARCHAR, date DATE, '
        "source VARCHAR, n BIGINT, file INTEGER)"
    )
    changed: dict[str, str] = {}
    rows = 0
    for batch in batches:
        coded = batch.table["token"].combine_chunks().dictionary_encode()
        written = coded.dictionary.to_pylist()
        spelled = ["_".join(split_words(token)) for token in written]
        changed |= {old: new for old, new in zip(written, spelled, strict=True) if new and new != old}
        tokens = pa.array(spelled, pa.string()).take(coded.indices)
        empty = pc.equal(tokens, "")
        bare, reason = batch.table.filter(empty).to_pylist(), "no letter or digit in the token"
        log.skip([Skipped(batch.origin, row["row"], row["id"], reason, row["token"]) for row in bare])
        table = batch.table.select(["row", "id", "date", "source", "n"]).append_column("token", tokens)
        table = table.append_column("origin", pa.repeat(batch.origin, len(table))).filter(pc.invert(empty))
        insert(
            draft.connection, "token_rows", table.append_column("file", pa.repeat(len(log.files), len(table)))
        )
        rows += len(table)
    log.notes.append(f"An article here is a document of the token table, which gave {rows:,} usable rows.")
    if changed:
        old, new = next(iter(changed.items()))
        log.notes.append(
            f'Respelled {len(changed):,} tokens as queries spell them, such as "{old}" to "{new}".'
        )

"""Media Cloud's advanced search: Lucene's syntax, with sources by domain and dates outside the query."""

from dataclasses import replace
from urllib.parse import quote_plus

from sqlsel.aggregators.dialect import Limit, Options, domain_of
from sqlsel.aggregators.dialects import lucene
from sqlsel.errors import SqlselError
from sqlsel.query.nodes import Dates, Query, Source, rewrite


def _write(query: Query, options: Options) -> str:
    def own(part: Query) -> Query:
        if isinstance(part, Dates):
            raise SqlselError(
                f"Media Cloud takes dates outside the query. Remove {part}, and set the search's own dates."
            )
        return Source(domain_of(part, "Media Cloud")) if isinstance(part, Source) else part

    return lucene.write(
        rewrite(query, own), replace(options, source_column="canonical_domain"), "Media Cloud"
    )


DIALECT = replace(
    lucene.DIALECT,
    title="Media Cloud",
    write=_write,
    options=(),
    lists_too=False,
    # Its API is asked by GET, and its server takes a line of 4,094 bytes, other parameters included.
    limit=Limit(
        3800, claim="takes, once encoded as an address,", measure=lambda _, text: len(quote_plus(text))
    ),
)

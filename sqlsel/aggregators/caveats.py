"""What an index needs beside its queries, and so what an export of them cannot carry."""

from collections.abc import Iterator

from sqlsel.indices.index import Index, in_words


def formula(index: Index) -> str:
    terms = ((f"the share of #{part.name}", part.weight) for part in index.parts)
    return f"The index is {in_words(terms).replace(';', ',')}."


def caveats(index: Index, *, has_regime: bool, has_passages: bool) -> Iterator[str]:
    if index.kind.scoring or index.kind.weight:
        yield "The export selects the documents. The index also needs the sum of their scores."
    if index.kind.smooth:
        yield "The export cannot carry the smoothing. It is applied when you give the index with the counts."
    if str(index.filter):
        yield (
            f"The export cannot carry the filter on the documents: {index.filter}. Set the same in the other "
            "system, for the hits and for the totals, or its index will differ."
        )
    if has_regime:
        yield "The export cannot carry the regime. Give its series again when you apply the run to counts."
    if has_passages:
        yield (
            "This corpus is split into passages. A system that holds whole articles selects a larger share "
            "with the same query, so its index will differ."
        )

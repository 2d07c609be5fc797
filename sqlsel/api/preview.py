"""How a file will be read, before anything is stored."""

import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

import pandas as pd

from sqlsel.api.keywords import PreviewKeywords
from sqlsel.api.signatures import takes
from sqlsel.declarations import Given, declared, known_only
from sqlsel.errors import SqlselError, SqlselWarning, warn
from sqlsel.indices.counts import PARTS
from sqlsel.inspection.display import Printable
from sqlsel.periods import plural
from sqlsel.readers.articles.sources import is_dated_text, read_articles, resolve_sources
from sqlsel.readers.cells.columns import NoColumnError, NoValuesError, listing
from sqlsel.readers.files import UnsupportedError
from sqlsel.readers.options import ArticleOptions, SeriesReading
from sqlsel.readers.tables.counts import read_counts
from sqlsel.readers.tables.grids import holds_prose
from sqlsel.readers.tables.lexicon import read_lexicon
from sqlsel.readers.tables.series import read_series

_SHOWN = 3  # rows at each end


@dataclass(frozen=True, repr=False, eq=False)
class Preview(Printable):
    """What a file holds: `kind` is articles, tokens, counts, target or lexicon."""

    kind: str
    count: int
    table: pd.DataFrame  # the first and the last rows
    _about: str

    def _heading(self) -> str:
        return self._about

    def _sections(self) -> dict[str, pd.DataFrame]:
        title = "First and last rows" if len(self.table) < self.count else "Rows"
        return {title: self.table.drop(columns=["text"], errors="ignore")}

    def _paragraphs(self) -> list[str]:
        texts = [" ".join(text.split()) for text in self.table.get("text", [])]
        return [
            f"{n}. {text if len(text) < 220 else f'{text[:120]} [...] {text[-80:]}'}"
            for n, text in enumerate(texts, 1)
        ]


@takes([ArticleOptions, SeriesReading])
def preview(source: Any, *, with_title: bool = False, **settings: Unpack[PreviewKeywords]) -> Preview:
    """Read a file or a folder as sqlsel would, store nothing, and say what it holds.

    >>> found = sqlsel.preview("target.csv")
    >>> found.kind, found.count
    ('target', 120)
    """
    given = known_only(settings, [ArticleOptions, SeriesReading])
    articles = replace(given.build(ArticleOptions), titles_count=with_title)
    tables: list[Callable[[], Preview]] = [
        partial(read, source, given) for read in (_counts, _target, _lexicon)
    ]
    readers: list[Callable[[], Preview]] = [partial(_articles, source, articles), *tables]
    if set(given) - set(declared(ArticleOptions)) - {"decimal"}:
        readers = tables[1 : 3 if set(given).isdisjoint({"date_column", "rows", "repeated"}) else 2]
    elif with_title or set(given) - set(declared(SeriesReading)):
        readers = readers[:1]
    elif any(map(is_dated_text, resolve_sources(source))):  # a table, or else one article that its name dates
        with suppress(SqlselError):
            return _spoken(tables[1], least=2 * _SHOWN)
    errors: list[SqlselError] = []
    for read in readers:
        try:
            return _spoken(read)
        except NoColumnError as error:
            if read not in tables and holds_prose(source, articles):
                raise
            errors.append(error)
        except SqlselError as error:
            if not isinstance(error, UnsupportedError) or not errors:
                raise
    raise next((error for error in errors if isinstance(error, NoValuesError)), errors[0])


def _spoken(read: Callable[[], Preview], least: int = 0) -> Preview:
    """Pass on only the warnings of a reading that succeeds."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SqlselWarning)
        if (found := read()).count < least:
            raise NoColumnError("It has too few rows.")
    for message in dict.fromkeys(str(one.message) for one in caught):
        warn(message)
    return found


def _ends(table: pd.DataFrame) -> pd.DataFrame:
    shown = table if len(table) <= 2 * _SHOWN else pd.concat([table.head(_SHOWN), table.tail(_SHOWN)])
    return shown.reset_index(drop=True)


def _articles(source: Any, options: ArticleOptions) -> Preview:
    count, days, sources, skipped, shown, kind = 0, set[Any](), Counter[str](), Counter[str](), [], "articles"
    for batch in read_articles(source, options):
        table, kind = batch.table, "tokens" if batch.is_tokens else kind
        count, days = count + len(table), days | set(table["date"].unique().to_pylist())
        sources.update(name or "(none)" for name in table["source"].to_pylist())
        skipped.update(one.reason for one in batch.skipped)
        own = table.select(
            ["id", "date", "source", *(["token", "n"] if batch.is_tokens else ["title", "text"])]
        )
        shown += own.slice(0, _SHOWN).to_pylist() + own.slice(max(_SHOWN, len(own) - _SHOWN)).to_pylist()
        del shown[_SHOWN:-_SHOWN]
    about = f"{plural(count, 'article' if kind == 'articles' else 'token')}"
    if count:
        about += (
            f", from {min(days)} to {max(days)}. Sources: {listing([n for n, _ in sources.most_common()], 5)}"
        )
    about += "." + "".join(f" {number:,} would be skipped: {reason}." for reason, number in skipped.items())
    return Preview(kind, count, pd.DataFrame(shown), about)


def _counts(source: Any, given: Given) -> Preview:
    table = read_counts(source, given.build(SeriesReading), PARTS)
    return Preview(
        "counts", len(table), _ends(table), f"Counts in {plural(len(table), 'row')}, for from-counts."
    )


def _target(source: Any, given: Given) -> Preview:
    series = read_series(source, given.build(SeriesReading))
    about = (
        f'A target, "{series.name}": {plural(len(series), "value")} from {series.index[0]:%Y-%m-%d} to '
        f"{series.index[-1]:%Y-%m-%d}, between {series.min():g} and {series.max():g}."
    )
    return Preview("target", len(series), _ends(series.rename("value").reset_index()), about)


def _lexicon(source: Any, given: Given) -> Preview:
    table = pd.DataFrame(read_lexicon(source, given.build(SeriesReading)).items(), columns=["entry", "score"])
    return Preview("lexicon", len(table), _ends(table), f"A lexicon of {len(table):,} words and phrases.")

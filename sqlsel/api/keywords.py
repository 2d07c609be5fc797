"""Each function's settings, for type checkers. scripts/generate.py writes this file."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

from sqlsel.api.types import Controls, LexiconLike, PathLike, QueryLike, SeriesLike, When

System = Literal[
    "elasticsearch",
    "factiva",
    "fts5",
    "gdelt",
    "lucene",
    "mediacloud",
    "nexis",
    "proquest",
    "sql",
]


class _Table(TypedDict, total=False):
    sheet: str | int | None
    encoding: str | None
    date_order: Literal["dmy", "mdy"] | None
    decimal: Literal[".", ","] | None


class _Series(_Table, total=False):
    column: str | int | None
    date_column: str | int | None
    rows: str | None
    repeated: Literal["mean", "first", "last"] | None


class _Article(TypedDict, total=False):
    sheet: str | int | None
    encoding: str | None
    date_order: Literal["dmy", "mdy"] | None
    text_column: str | int | None
    date_column: str | int | None
    id_column: str | int | None
    source_column: str | int | None
    title_column: str | int | None
    token_column: str | int | None
    count_column: str | int | None
    timezone: str | None
    skip_bad: bool | None


class _Text(TypedDict, total=False):
    passage: int | None
    language: str | None
    with_title: bool | None
    min_bigrams: int | None
    min_trigrams: int | None
    lemmas: Mapping[str, str] | None


class IngestKeywords(_Article, _Text, total=False):
    drop_duplicates: bool | None
    replace: bool | None
    memory: str | None


class RebuildKeywords(_Text, total=False):
    memory: str | None


class RemoveKeywords(TypedDict, total=False):
    id: str | int | Iterable[str | int] | None
    source: str | int | Iterable[str | int] | None
    start: When | None
    end: When | None
    copies: bool | None
    stray_dates: bool | None
    partial_sources: bool | None
    boilerplate: bool | None
    dry_run: bool | None
    memory: str | None


class PreviewKeywords(_Series, _Article, total=False):
    pass


class ShareKeywords(TypedDict, total=False):
    index: Literal["attention", "blend", "content", "direction", "net", "standardized"] | None
    rising: str | Iterable[str] | None
    falling: str | Iterable[str] | None
    near: int | None
    minus: QueryLike | None
    where: str | None
    tone: LexiconLike | None
    tone_range: str | None


class IndexKeywords(ShareKeywords, total=False):
    smooth: float | None
    weight: str | None
    lexicon: LexiconLike | None
    base: str | None


class ExportKeywords(ShareKeywords, total=False):
    dialect: Literal["duckdb", "postgres", "bigquery", "snowflake"] | None
    table: str | int | None
    text_column: str | int | None
    date_column: str | int | None
    source_column: str | int | None
    frequency: Literal["day", "week", "month", "quarter", "year"] | None
    by_source: bool | None
    timezone: str | None
    max_length: int | None


class CountKeywords(_Table, total=False):
    index: Literal["attention", "blend", "content", "direction", "net", "standardized"] | None
    smooth: float | None
    near: int | None
    base: str | None


class NowcastKeywords(_Series, total=False):
    as_of: When | None
    delay: int | str | Iterable[int | str] | Mapping[str, int | str] | None
    replay: str | None


class ModelKeywords(_Series, IndexKeywords, CountKeywords, total=False):
    frequency: Literal["day", "week", "month", "quarter", "year"] | None
    start: When | None
    train_end: When | None
    validation_end: When | None
    end: When | None
    within: QueryLike | None
    benchmarks: QueryLike | Iterable[QueryLike] | None
    controls: Controls | None
    lags: int | None
    trend: bool | None
    season: bool | None
    horizon: int | None
    transform: Literal["none", "log", "diff", "log-diff", "growth"] | None
    index_transform: Literal["none", "log", "diff", "log-diff", "sqrt"] | None
    regime: SeriesLike | None
    regime_threshold: float | None
    sign: Literal["positive", "negative", "any"] | None
    fit_on: Literal["train+validation", "train"] | None


class SuggestKeywords(ModelKeywords, total=False):
    min_share: float | None
    max_share: float | None
    include: str | Iterable[str] | None
    ban: str | Iterable[str] | None


class SearchKeywords(SuggestKeywords, total=False):
    method: Literal["auto", "guided", "list", "paper"] | None
    seed: int | None
    dimensions: int | str | Iterable[int] | None
    max_tokens: int | None
    min_selected: float | None
    empty_penalty: float | None
    placebos: int | None
    walk_forward: int | None
    repeats: int | None
    ensemble: int | None
    folds: int | None
    start_from: QueryLike | None
    pin: str | Iterable[str] | None
    population: int | None
    iterations: int | None
    price: float | None
    about: str | None
    elite_share: float | None
    tournament: int | None
    switch_rate: float | None
    ngram_rate: float | None
    overlap_penalty: float | None
    sign_penalty: float | None
    cross_validate: int | None
    distinct: bool | None
    warm_start: bool | None
    similarity: float | None
    vectors: PathLike | None
    engine: Literal["bitmap", "sql", "spark"] | None
    threads: int | None
    cache_megabytes: float | None

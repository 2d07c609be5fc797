"""Articles to documents: repaired as the store's rules say, with their titles, and cut into passages."""

import json
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.store.settings import TextSettings
from sqlsel.text.japanese import INSTALL
from sqlsel.text.passages import cut_passages
from sqlsel.text.repairs import repair, without_sentences
from sqlsel.text.rules import UNSPACED, TextRules

UNSPLIT = (
    "{:,} texts are in a script with no spaces between its words, such as Chinese or Japanese, and a query "
    f"will not find those words. Run {INSTALL}, and then sqlsel rebuild on any store that you have."
)


def documents_of(
    articles: pa.Table, meta: Mapping[str, str], done: Counter[str]
) -> tuple[pa.Table, np.ndarray | None]:
    """Return a table of documents, and their numbers within their articles if they are passages."""
    settings, rules = TextSettings.from_meta(meta), TextRules.of(meta)
    texts = articles["text"].combine_chunks()
    titles = articles["title"].combine_chunks().cast(texts.type)
    if rules.version > 1:
        texts, titles = repair(texts, rules, done), repair(titles, rules, Counter())
    if "boilerplate" in meta:
        texts = without_sentences(texts, articles["source"], json.loads(meta["boilerplate"]), done)
    if settings.with_title:
        both = pc.binary_join_element_wise(titles, texts, pa.scalar("\n\n", texts.type))
        texts = pc.coalesce(pc.if_else(pc.equal(pc.binary_length(texts), 0), titles, both), texts)
    if not rules.segments:
        done[UNSPLIT] += pc.match_substring_regex(texts, UNSPACED + "{6}").true_count
    articles = articles.set_column(articles.column_names.index("title"), "title", titles).drop_columns("text")
    if not settings.passage:
        return articles.append_column("text", texts), None
    passages, origins, numbers = cut_passages(texts, settings.passage)
    return articles.take(origins).append_column("text", passages), numbers

"""A store's language: found from its first articles, and checked against all that are added."""

from collections.abc import Mapping

import pyarrow as pa

from sqlsel.errors import SqlselError, option, warn
from sqlsel.ingestion.documents import UNSPLIT
from sqlsel.ingestion.log import IngestLog
from sqlsel.text.japanese import INSTALL
from sqlsel.text.languages import foreign_language, sample_of
from sqlsel.text.lemmas import NO_LANGUAGE, languages
from sqlsel.text.repairs import CUT_SHORT
from sqlsel.text.rules import TextRules

_MOST = 0.5  # of the documents


def language_of(texts: pa.Array) -> str:
    """Return the language for a new store. Where the texts show none, that is English."""
    sample = sample_of(texts)
    plainly_english = sum(" the " in text for _, text in sample)  # which spares loading a dictionary now
    if plainly_english > _MOST * len(sample):
        return "en"
    found = foreign_language(sample, "en")
    return _storable(found.language) if found and found.share > _MOST else "en"


def _storable(code: str) -> str:
    return code if code in languages() else NO_LANGUAGE


def check_text(log: IngestLog, meta: Mapping[str, str], *, is_named: bool) -> None:
    """Stop if queries would miss most of the new documents' words. A language that `is_named` stands."""
    rules = TextRules.of(meta)
    if unsplit := log.counted.pop(UNSPLIT, 0):
        if unsplit > _MOST * log.documents or rules.language in ("ja", "th", "zh"):
            raise SqlselError(UNSPLIT.format(unsplit))
        warn(UNSPLIT.format(unsplit))
    if rules.language == "ja" and meta["content"] == "text" and log.first_doc == 1 and not rules.by_sudachi:
        raise SqlselError(f"Japanese verbs and adjectives need their dictionary forms. Run {INSTALL} first.")
    if cut := log.counted.pop(CUT_SHORT, 0):
        warn(CUT_SHORT.format(cut))
    if not (found := foreign_language(log.sample, rules.language)):
        return
    share, code = round(found.share * 20) * 5, _storable(found.language)
    problem = (
        f'About {share}% of these documents seem to be in the language "{found.language}", and the store\'s '
        f'is "{rules.language}", so a query finds their words only as they are written. They need '
        f"{option.language:{code}}, in a store of their own or in a rebuild of this one."
    )
    if found.share > _MOST and not is_named:
        raise SqlselError(f"{problem} To store them as they are, give {option.language:{rules.language}}.")
    warn(problem)

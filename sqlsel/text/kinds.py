"""Which tokens carry no topic: stop words, numbers, dates and names."""

from functools import cache

import numpy as np

from sqlsel.text.lemmas import CAPITALIZED_NOUNS

# Function words only. The usual long lists also hold words such as "interest" and "work".
_ENGLISH_STOP = """
a an the this that these those such same other others another each every either neither both all any some
no none nor not only own few fewer many much more most less least several enough
i me my mine myself we us our ours ourselves you your yours yourself yourselves he him his himself she her
hers herself it its itself they them their theirs themselves who whom whose which what whatever whichever
whoever anyone anybody anything someone somebody something everyone everybody everything nobody nothing
be am is are was were been being have has had having do does did done doing
can cannot could may might must shall should will would ought
about above across after against along alongside amid among amongst around as at before behind below
beneath beside besides between beyond by despite down during except for from in inside into like near of
off on onto out outside over per since than through throughout till to toward towards under unless unlike
until up upon versus via with within without
and or but so yet if because although though while whereas whether when whenever where wherever whereby
why how however therefore thus hence moreover furthermore nevertheless nonetheless meanwhile otherwise
instead also again ago almost already always else elsewhere even ever here there then now just never often
once perhaps quite rather somewhat sometimes still too very etc mr mrs ms dr
ll ve re don doesn didn isn aren wasn weren hasn haven hadn wouldn couldn shouldn
"""
_ENGLISH_NUMBERS = """
zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand million
billion trillion dozen first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth
"""
_ENGLISH_DATES = """
january february march april june july august september october november december jan feb apr jun jul aug
sep sept oct nov dec monday tuesday wednesday thursday friday saturday sunday today yesterday tomorrow
"""


@cache
def _listed(language: str) -> dict[str, str]:
    if language == "en":
        lists = {"stop": _ENGLISH_STOP, "number": _ENGLISH_NUMBERS, "date": _ENGLISH_DATES}
        return {word: kind for kind, words in lists.items() for word in words.split()}
    import stopwordsiso

    return dict.fromkeys(stopwordsiso.stopwords({"nb": "no", "nn": "no"}.get(language, language)), "stop")


def kind_of(token: str, language: str, capitalized: bool = False) -> str:
    """Return word, collocation, stop, number, date or name.

    >>> [kind_of(token, "en") for token in ("interest", "of", "q3", "june", "rate_of_return", "june_sale")]
    ['word', 'stop', 'number', 'date', 'collocation', 'date']
    """
    if "_" in token:
        kinds = {kind_of(part, language) for part in token.split("_")}
        return next((kind for kind in ("number", "date") if kind in kinds), "collocation")
    if not token.isalpha() and any(map(str.isnumeric, token)):
        return "number"
    if len(token) == 1 and token.isascii():
        return "stop"
    return _listed(language).get(token) or ("name" if capitalized else "word")


def mostly_capitalized(capitals: np.ndarray, mid_sentence: np.ndarray, language: str) -> np.ndarray:
    """Tell names from words by how often each has a capital in mid-sentence."""
    return (2 * capitals > mid_sentence) & (language not in CAPITALIZED_NOUNS)

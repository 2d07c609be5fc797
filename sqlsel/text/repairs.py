"""Taking out of a text what is not its words: markup, addresses, boilerplate, and hyphens at line ends."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.readers.markup import BLOCKS
from sqlsel.text.lemmas import in_dictionary
from sqlsel.text.rules import TextRules

TAGS = "Removed HTML tags from {:,} texts."
ADDRESSES = "Removed web addresses from {:,} texts."
HYPHENS = "Joined words that were broken across lines in {:,} texts."
CUT_SHORT = "{:,} texts were cut short by the service that gave them, so an index counts only their openings."
BOILERPLATE = "Removed boilerplate from {:,} texts."
_INLINE = (
    """a abbr b big cite code em font i img ins del mark q s small span strike strong sub sup time tt u wbr"""
)
_OTHER = """address article aside blockquote br caption dd div dl dt figcaption figure footer form h1 h2 h3 h4
h5 h6 header hr li main nav ol p pre section table tr ul html head body title meta link tbody thead tfoot td
th center iframe video audio source picture button input label svg path noscript"""
_ATTRIBUTES = r"(?:\s[^<>]*=[^<>]*)?\s*/?>"  # so that "a <b and c> d" and "<AAPL.O>" are no tags
_BREAKING = rf"(?i)\s*(?:</?(?:{'|'.join(_OTHER.split())}){_ATTRIBUTES}\s*)+"
_UNSEEN = r"<script\b.*?</script>|<style\b.*?</style>|<!--.*?-->|<!doctype[^<>]*>"
_JOINING = rf"(?is){_UNSEEN}|</?(?:{'|'.join(_INLINE.split())}){_ATTRIBUTES}"
_READING_AID = r"(?is)<r[pt]\b[^<>]*>[^<]*(?:</r[pt]>)?|</?(?:ruby|rb)>"
_CUT = r"\s*\[\+?\d+ (?:chars|characters|symbols)\]\s*$"
_ADDRESS = r"(?i)\b(?:https?://|www\.)[!#-;=?-~]*[\w/]"
_BROKEN = re.compile(r"(?<![^\W\d_])([^\W\d_]{1,40})[-‐][ \t]*\n[ \t]*([^\W\d_]{2,40})")
_NO_WORDS = "-"  # stands for a text of which nothing is left, so that its article keeps a document


def repair(texts: pa.Array, rules: TextRules, done: Counter[str]) -> pa.Array:
    """Return the texts repaired, and count in `done` those that each kind of repair changed."""
    repairs: list[tuple[str, str, Callable[[pa.Array], pa.Array]]] = [
        (TAGS, "<[A-Za-z/!]", without_tags if rules.version < 4 else _without_markup),
        (ADDRESSES, "://|[wW]{3}\\.", partial(pc.replace_substring_regex, pattern=_ADDRESS, replacement="")),
        (
            HYPHENS,
            "[-‐][ \t]*\n",
            lambda own: pa.array([_joined(t, rules.language) for t in own.to_pylist()], own.type),
        ),
    ]
    if rules.version >= 4:
        repairs.append((CUT_SHORT, _CUT, partial(pc.replace_substring_regex, pattern=_CUT, replacement="")))
    # Most texts need none, and are then read once.
    needy = pc.match_substring_regex(texts, "|".join(signs for _, signs, _ in repairs)).fill_null(False)
    some = texts.filter(needy)
    for note, signs, change in repairs:
        if (suspect := pc.match_substring_regex(some, signs)).true_count:
            changed = change(old := some.filter(suspect))
            done[note] += pc.not_equal(old, changed).true_count
            is_blank = pc.equal(pc.utf8_trim_whitespace(changed), "")
            some = pc.replace_with_mask(
                some, suspect, pc.if_else(is_blank, _NO_WORDS, changed).cast(some.type)
            )
    return pc.replace_with_mask(texts, needy, some) if len(some) else texts


def without_tags(texts: pa.Array) -> pa.Array:
    """Take out HTML's tags. A block's become a break between paragraphs.

    >>> without_tags(pa.array(["<p>A <b>qui</b>et week.</p><p>Growth < 2% > <AAPL.O></p>"])).to_pylist()
    ['A quiet week.\\n\\nGrowth < 2% > <AAPL.O>']
    """
    bare = pc.replace_substring_regex(pc.replace_substring_regex(texts, _JOINING, ""), _BREAKING, "\n\n")
    return pc.if_else(pc.equal(bare, texts), texts, pc.utf8_trim_whitespace(bare))


def _without_markup(texts: pa.Array) -> pa.Array:
    """Also keep a footnote's mark off its word, and a reading aid out of it."""
    texts = pc.replace_substring_regex(texts, _READING_AID, "")
    texts = pc.replace_substring_regex(texts, r"(?i)<sup\b[^<>]*>((?:<[^<>]*>)*\d)", r" \1")
    return without_tags(
        pc.replace_substring_regex(texts, rf"(?i)</?(?:{'|'.join(BLOCKS)}){_ATTRIBUTES}", "<p>")
    )


def _joined(text: str, language: str) -> str:
    """Join two halves if they make a known word, unless each is one and the dictionary has the hyphen."""
    words: set[str] = set()

    def join(match: re.Match[str]) -> str:
        first, second = match[1].lower(), match[2].lower()
        if match[2][0].isupper() and not match[1].isupper():
            return match[0]
        if not words:
            words.update(re.findall(r"[\w-]+", text.lower()))
        hyphened = f"{first}-{second}"
        is_compound = hyphened in words or (
            len(first) > 2 and all(in_dictionary(w, language) for w in (first, second, hyphened))
        )
        is_whole = first + second in words or (not is_compound and in_dictionary(first + second, language))
        return match[1] + match[2] if is_whole else match[0]

    return _BROKEN.sub(join, text)


def without_sentences(
    texts: pa.Array, sources: pa.Array, sentences: Mapping[str, Sequence[str]], done: Counter[str]
) -> pa.Array:
    """Take each source's sentences out of its texts. Those with no source are under the empty name."""
    patterns = {
        source: re.compile(
            "|".join(r"\s+".join(map(re.escape, one.split())) for one in sorted(own, key=len)[::-1])
        )
        for source, own in sentences.items()
    }
    kept = texts.to_pylist()
    for at, source in enumerate(sources.to_pylist()):
        if pattern := patterns.get(source or ""):
            text, found = pattern.subn("", kept[at])
            kept[at] = (text.strip() or _NO_WORDS) if found else text
            done[BOILERPLATE] += found > 0
    return pa.array(kept, texts.type)

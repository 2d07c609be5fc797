"""The rule by which a clause says that a topic rises or falls. docs/queries.md gives it in words.

The words and marks around a mention are written as one letter each, with `@` for the mention itself. So "no
increase in wages was" is `NGO@E`. The first of the `PHRASES` that matches is what is said of the topic.

Saved indices count by this rule and by the words in `directions`. A change to either would revise their past,
and so needs a new version of the rule beside this one.
"""

REACH = 12  # words on each side of a mention; sql/statements.sql is written for this number
PLAIN = "w"  # any other word
MARKS = "-^,;"  # a hyphen, a heading, a pause, and the end of a clause or sentence
LETTERS = {
    "rising": "R",
    "falling": "F",
    "growth": "G",  # nouns, of which more may be said: "growth slowed"
    "decline": "D",
    "pressure": "P",  # nouns that have no direction by themselves
    "high": "H",  # levels, which say nothing of a change, except as "a six-month high"
    "low": "L",
    "above": "U",  # these count only after the topic
    "below": "W",
    "fall": "K",  # a word of falling that is a season too
    "steady": "S",
    "denial": "N",
    "few": "Q",  # a denial, except as "a few"
    "conjunction": ";",
    "and": "A",
    "of": "O",  # and "in"
    "on": "o",
    "to": "T",
    "preposition": "B",
    "middle": "M",  # a preposition or particle whose phrase may stand before the verb, as in German
    "auxiliary": "E",
    "cause": "X",  # verbs whose object is another subject: "prices led to lower sales"
    "verb": "V",
    "adverb": "Y",
    "a": "I",
    "the": "J",
    "period": "Z",
}
UP, DOWN, DENIED = "RGHU", "FDLW", "NQ"

# Each pattern, with what replaces it. Words keep their places.
PLAINER = (
    ("I([wY]?)Q", r"w\1w"),  # a few
    ("NI", "ww"),  # not only
    ("([JZoBO])K([^O]|$)", r"\1w\2"),  # last fall
    ("K", "D"),
    ("[RFHLN]-@|@-", "N@;"),  # low-wage, non-wage, price-sensitive
    ("[RFGDHLUWSNQ]-", "w-"),  # high-end
    ("[RG]A[FD]|[FD]A[RG]", "NNN"),  # increases or decreases
    ("-[RFUW]", "-w"),  # start-up
    ("([RF])[UWHL]", r"\1w"),  # climbed off their lows
    ("([HLS]w{0,2}@[EY]*)[RF][wJ].*", r"\1"),  # high prices reduced demand
    ("([wVGD]B[JI]?w?@w?)[^GDPw].*", r"\1"),  # concern about prices grew
)

_MOVE, _NOUN, _ANY = "[RF]", "[GDP]", "[RFGD]"
_WORD = "[wZHL-]"
_DENIAL = "(?:[NQ][^;,A@]{0,9})?"
_DENIED_AFTER = "(?:[EYw]{0,3}[NQ])?"
_LIST = f"(?:{_WORD}{{1,3}}(?:(?:,{_WORD}{{1,2}}){{1,2}},?)?A)?"  # "steel, copper and"
_OBJECT = f"[JI]?Y?{_LIST}{_WORD}{{0,4}}"  # what stands before the topic in its noun phrase
_PLACE = f"(?:[OoBM][JI]?[wZYV^-]{{1,5}}(?:(?:,{_WORD}{{1,3}}){{1,3}},?A{_WORD}{{1,3}}|A{_WORD}{{1,2}})?)"
_AND_OTHERS = f"(?:(?:,{_WORD}{{1,2}}){{1,2}},?A{_WORD}{{1,2}}|A{_WORD}{{1,2}})"
_SUBJECT = f"(?:w?{_AND_OTHERS}|w{{0,3}}){_PLACE}{{0,3}}"  # and what stands after it
_ASIDE = "(?:,[wYJIOoBTZV^A-]{1,8},|E,)?"
_VERBS = "[EYNQ]*(?:V[EYNQ]*){0,2}(?:T[EY]*V?)?"
_MIDDLE = "(?:[wJIYZO-]{0,5}M,?){0,3}"
_SO = f"{_SUBJECT}{_ASIDE}{_VERBS}{_MIDDLE}[wJIYZ-]{{0,4}}"
_SLOWER = "Y?B[IJ]Y?FP"  # "at a slower pace"
_THEN = f"(?:{_PLACE}{{0,2}}{_VERBS}(?:R?{_SLOWER}|{_MOVE}(?:[;,YBOoTA]|$)|[NQ])|[EY]+{_MOVE})?"
_HOW = f"(?:{_MOVE}[wY]{{0,2}}|{_ANY}w?O[JI]?[wY]{{0,2}})?"  # "slower", "an easing of"

PHRASES = (
    # slower wage growth; wage and price pressures eased
    f"{_DENIAL}{_HOW}{_LIST}@(?:{_AND_OTHERS}|w{{0,2}}){_NOUN}{_THEN}",
    # increases in wages slowed; upward pressure on wages
    f"{_DENIAL}{_HOW}(?:[GD]Y?O|P[Oo]){_OBJECT}@w?{_AND_OTHERS}?{_THEN}",
    # higher oil prices
    f"{_DENIAL}{_ANY}[JI]?{_WORD}{{0,2}}@",
    # prices of steel have not risen; gold hits a six-month high
    f"{_DENIAL}@{_SO}(?:R{_SLOWER}|[RF](?:[^JRFGD]|$)|[RF]?[GD]|S|Z-?[HL]){_DENIED_AFTER}",
    # copper at $4.10, up 2 percent
    f"{_DENIAL}@{_SUBJECT}{_VERBS}{_PLACE}{{0,2}},Y?{_MOVE}[wIYB]",
    # copper, zinc gain
    f"^w?@(?:,w{{1,2}}){{1,3}}{_VERBS}{_ANY}",
    # sales were below last year's
    f"{_DENIAL}@{_SUBJECT}[EYNV]+[wY]{{0,3}}[UW]",
    # raised their starting pay and wages
    f"{_DENIAL}{_MOVE}{_OBJECT}@",
)

"""What clauses say of some terms, as SQL."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from uuid import uuid4

from duckdb import DuckDBPyConnection

from sqlsel.compiler.matching import any_word, word_conditions
from sqlsel.compiler.written import places_sql
from sqlsel.errors import SqlselError, option
from sqlsel.query.nodes import Leaf, Moves, Query, Says, Term, has_wildcard, leaves, walk
from sqlsel.sqltext import indented, literal, sql_file
from sqlsel.store.punctuation import punctuation_sql
from sqlsel.store.store import Store
from sqlsel.text import clauses
from sqlsel.text.directions import DIRECTIONS
from sqlsel.text.punctuation import CLAUSE

# Yields SELECTs, on a cursor, whose rows together are those of `statements_sql`.
Finder = Callable[[Store, DuckDBPyConnection, Sequence[Leaf], Moves], Iterable[str]]
_COLUMNS = "label INTEGER, doc INTEGER, starts INTEGER, ends INTEGER, sign INTEGER, phrase VARCHAR"
_BASE_32 = "0123456789ABCDEFGHIJKLMNOPQRSTUV"
# What each digit from 1 on stands for. 0 is a slot with no punctuation.
ALPHABET = "".join(dict.fromkeys([clauses.PLAIN, *clauses.MARKS, *clauses.LETTERS.values()]))
# A word that the rule does not know has no row, so each word's slot starts at 1.
_PLAIN_BEFORE, _PLAIN_AFTER = int("10" * 6, 32), int("01" * 6, 32)
# A word of the user's phrase has 32 added, so that it wins over any role that the word has alone.
_ONE_A_PLACE = (
    "(SELECT label, doc, starts, ends, place, max(digit) % 32 AS digit FROM places "
    "GROUP BY label, doc, starts, ends, place) AS distinct_places"
)
# The roles that a user's own words of rising or falling replace, the plainest last.
SIDES = {
    "rising": ("growth", "high", "above", "rising"),
    "falling": ("fall", "decline", "low", "below", "falling"),
}


def statements_sql(store: Store, terms: Sequence[Leaf], moves: Moves) -> str:
    """Return a SELECT of `label, doc, starts, ends, sign, phrase`. A label is a term's place in the list."""
    check_language(store, moves)
    quarters = (
        f"CAST(sum(CASE WHEN place BETWEEN {first} AND {first + 11} "
        f"THEN digit << 5 * ({first + 11} - place) ELSE 0 END) AS BIGINT) AS quarter_{first // 12 + 1}"
        for first in range(0, 48, 12)
    )
    return sql_file("statements").format(
        places=_ONE_A_PLACE if _own_phrases(moves) else "places",
        mentions=indented(mentions_sql(terms)),
        roles=roles_sql(store, moves),
        signs=indented(signs_sql(store, moves)),
        quarters=",\n        ".join(quarters),
        moving=", ".join(str(_digit(role)) for side in SIDES.values() for role in side),
        readings=readings_sql(plainer_sql(_letters())),
    )


def readings_sql(letters: str) -> str:
    """Return the last steps, which read the `letters` of each row of `contexts`."""
    return sql_file("readings").format(
        letters=letters,
        phrases=",\n        ".join(
            f"nullif(regexp_extract(letters, {literal(one)}, 0), '')" for one in clauses.PHRASES
        ),
        up=clauses.UP,
        down=clauses.DOWN,
        denied=clauses.DENIED,
    )


def remember(
    store: Store, terms: Iterable[Leaf], moves: Moves, find: Finder | None = None
) -> tuple[str, dict[Leaf, int]]:
    """Keep these terms' statements in memory, as many counts need them. Return the table and its labels."""
    if (key := ("statements", moves)) not in store.remembered:
        store.remembered[key] = f"memory.statements_{uuid4().hex}", {}
    table, labels = store.remembered[key]
    if new := [term for term in dict.fromkeys(terms) if term not in labels]:
        with store.whole.cursor() as cursor:  # which no filter or focus has narrowed
            selects = find(store, cursor, new, moves) if find else [statements_sql(store, new, moves)]
            cursor.execute(f"CREATE TABLE IF NOT EXISTS {table} ({_COLUMNS})")
            cursor.execute(f"DELETE FROM {table} WHERE label >= {len(labels)}")  # which an interrupt left
            for select in selects:
                cursor.execute(
                    f"INSERT INTO {table} SELECT * REPLACE (label + {len(labels)} AS label) FROM ({select})"
                )
        labels |= {term: label for label, term in enumerate(new, len(labels))}
    return table, labels


def kept_sql(store: Store, terms: Sequence[Leaf], moves: Moves) -> str:
    """Return a SELECT that gives what `statements_sql` does, from memory."""
    table, labels = remember(store, terms, moves)
    places = ", ".join(f"({labels[term]}, {at})" for at, term in enumerate(terms))
    return store.stand_in(
        f"SELECT place AS label, doc, starts, ends, sign, phrase FROM {table} "
        f"JOIN (VALUES {places}) AS wanted(label, place) USING (label)",
        f"\n{indented(statements_sql(store, terms, moves))}\n",
    )


def says_sql(store: Store, says: Says) -> str:
    """Return a SELECT of `doc, starts, ends, phrase` for each statement."""
    kept = kept_sql(store, leaves(says.topic), says.moves)
    return f"SELECT doc, starts, ends, phrase FROM ({kept}) AS statements WHERE sign = {says.sign}"


def remember_all(store: Store, queries: Iterable[Query]) -> None:
    """Find the statements of many queries in one pass over the text."""
    topics: dict[Moves, list[Leaf]] = defaultdict(list)
    for part in (part for query in queries for part in walk(query) if isinstance(part, Says)):
        topics[part.moves] += leaves(part.topic)
    for moves, terms in topics.items():
        remember(store, terms, moves)


def check_language(store: Store, moves: Moves) -> None:
    if store.language not in DIRECTIONS and not (moves.rising and moves.falling):
        raise SqlselError(
            f"sqlsel has words of rising and falling for {', '.join(DIRECTIONS)}, and the corpus's language "
            f"is {store.language}. Give your own as {option.rising} and {option.falling}."
        )


def shipped(store: Store, role: str) -> list[Term]:
    """Return the words of a role in the corpus's language and lemmas."""
    if (key := ("words of", role)) not in store.remembered:
        terms = []
        for entry in DIRECTIONS.get(store.language, {}).get(role, "").split():
            is_exact = entry.startswith("=")
            # The English entries are lemmas already, and the dictionary is slow to load.
            is_known = is_exact or has_wildcard(entry) or store.language == "en"
            terms.append(Term((entry.removeprefix("=") if is_known else store.lemma(entry),), is_exact))
        store.remembered[key] = terms
    return store.remembered[key]


def move_words(store: Store, side: str) -> list[Term]:
    """Return the language's words that say `rising`, or `falling`, wherever they stand."""
    roles = (role for role in SIDES[side] if role not in ("high", "low", "above", "below"))
    return [term for role in roles for term in shipped(store, role)]


def _digit(role: str) -> int:
    """Count from that of a plain word."""
    return ALPHABET.index(clauses.LETTERS[role])


def roles_sql(store: Store, moves: Moves) -> str:
    """Return the branches of a CASE that gives a word's digit."""
    return "\n        ".join(
        f"WHEN {test} THEN {_digit(role)}  -- {role}" for test, role in _roles(store, moves)
    )


def _is_phrase(term: Query) -> bool:
    return isinstance(term, Term) and len(term.words) > 1


def _any_of(terms: Sequence[Leaf]) -> str:
    return any_word(test for term in terms for test in word_conditions(term)).replace("\n  ", "")


def _roles(store: Store, moves: Moves) -> Iterator[tuple[str, str]]:
    """Yield conditions on a word, each with the role that it gives. The first that holds decides."""
    roles = list(clauses.LETTERS)
    for side, (*special, plain) in SIDES.items():
        if (given := getattr(moves, side)) is None:
            continue
        roles = [role for role in roles if role not in SIDES[side]]
        if own := [term for term in leaves(given) if not _is_phrase(term)]:
            for role in ("fall", "growth", "decline"):
                if role in special and (known := shipped(store, role)):
                    yield f"({_any_of(own)}) AND {_any_of(known)}", role
            yield f"({_any_of(own)})", plain
    for rank in range(3):
        for role in roles:
            if terms := [term for term in shipped(store, role) if _rank(term) == rank]:
                yield _any_of(terms), role
    yield "FALSE", "rising"


def _rank(term: Term) -> int:
    return 0 if term.exact else 1 if term.plain else 2


def mentions_sql(terms: Sequence[Leaf]) -> str:
    """Select `label, doc, starts, ends`. All the plain words are one join."""
    selects, words, phrases = [], [], {}
    for label, term in enumerate(terms):
        if isinstance(term, Term) and _is_phrase(term):
            phrases[term] = label
        elif isinstance(term, Term) and term.plain:
            words.append(f"({literal(term.token)}, {label})")
        else:
            selects.append(f"SELECT {label} AS label, word_id FROM words WHERE {word_conditions(term)[0]}")
    if words:
        listed = f"(VALUES {', '.join(words)}) AS t(token, label)"
        selects.append(f"SELECT label, word_id FROM words JOIN {listed} USING (token)")
    found = []
    if selects:
        found.append(
            "SELECT label, doc, position AS starts, position AS ends\n"
            f"FROM doc_word_ids JOIN ({' UNION ALL '.join(selects)}) AS wanted USING (word_id)"
        )
    if phrases:
        found.append(f"SELECT own AS label, doc, starts, ends {_labelled(phrases)}")
    return "\nUNION ALL\n".join(found)


def _labelled(phrases: Mapping[Term, int]) -> str:
    """Return the FROM clause of the phrases' places, each with its value as `own`."""
    values = ", ".join(f"({at}, {value})" for at, value in enumerate(phrases.values()))
    return (
        f"FROM ({places_sql(list(phrases))}) AS found JOIN (VALUES {values}) AS t(label, own) USING (label)"
    )


def _own_phrases(moves: Moves) -> dict[Term, int]:
    """Return the user's phrases of rising and falling, each with its digit."""
    found = {}
    for side, given in vars(moves).items():
        for term in leaves(given) if given else ():
            if isinstance(term, Term) and _is_phrase(term):
                found[term] = _digit(side)
    return found


def signs_sql(store: Store, moves: Moves) -> str:
    """Select `doc, slot, digit`."""
    selects = [
        "SELECT doc, 2 * position AS slot, digit FROM doc_word_ids JOIN roles USING (word_id)",
        f"SELECT doc, 2 * position - 1 AS slot, least(mark, {CLAUSE}) + 1 AS digit "
        f"FROM ({punctuation_sql(store)}) AS marks",
    ]
    if phrases := _own_phrases(moves):  # the last word stands for the phrase, and the others are plain
        steps = ", ".join(f"({step})" for step in range(max(len(term.words) for term in phrases)))
        selects.append(
            f"SELECT doc, 2 * (ends - back) AS slot, 32 + CASE WHEN back = 0 THEN own ELSE 0 END AS digit\n"
            f"{_labelled(phrases)}\nJOIN (VALUES {steps}) AS steps(back) ON ends - back >= starts"
        )
    return "\nUNION ALL\n".join(selects)


def _letters() -> str:
    def digits(quarter: int, plain: int) -> str:
        return f"to_base(quarter_{quarter} + {plain}, 32, 12)"

    before = " || ".join(digits(quarter, _PLAIN_BEFORE) for quarter in (1, 2))
    after = " || ".join(digits(quarter, _PLAIN_AFTER) for quarter in (3, 4))
    sql = f"translate({before} || '@' || {after}, '{_BASE_32[1 : 1 + len(ALPHABET)]}0', '{ALPHABET}')"
    return f"regexp_extract({sql}, '[^;]*@[^;]*', 0)"


def plainer_sql(sql: str) -> str:
    for pattern, replacement in clauses.PLAINER:
        sql = f"regexp_replace({sql}, {literal(pattern)}, {literal(replacement)}, 'g')"
    return sql

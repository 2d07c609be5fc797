"""How the search came to its query."""

from collections.abc import Iterator

from sqlsel.compiler.spelling import spelled
from sqlsel.evaluation.findings import Choice, Search
from sqlsel.evidence.section import Evidence, Section
from sqlsel.results.record import Record
from sqlsel.results.run import Run

_LISTS_ONLY = "Only lists were tried, as the guided search keeps to no topic and has no second query."
_WAYS = {
    "start": "the starting query",
    "list": "the list",
    "guided": "the guided search",
    "subject": "the subject's direction",
    "mentions": "plain attention to the subject",
}


def section(run: Run) -> Section:
    record, found = run._record, Section("Search")
    search, settings = record.search, record.settings
    if search is None:
        found.paragraphs.append("The query was given, not searched for.")
        return found
    if search.start == "kept":
        found.sentences.append("No change to the starting query was reliably better, so it was kept.")
    found.advice += _of_subject(record, search)
    found.paragraphs += found.advice
    said = [
        f"The method {settings['method']} searched {search.candidates:,} candidate tokens in "
        f"{search.seconds:.1f} s, with the {settings['engine']} engine and seed {settings['seed']}."
    ]
    if search.choice:
        said += _choice(record, search.choice)
        origins = {"wordllama": "WordLlama's", "corpus": "the corpus's own", None: "the corpus's own"}
        said.append(
            f"The word vectors were {origins.get(search.vectors, f'not the usual ones ({search.vectors})')}."
        )
    elif search.held_out_r2 is not None:
        said.append(f"On held-out blocks before the test window, its R² was {search.held_out_r2:.3f}.")
    if search.price:
        said.append(f"A token had to lower the log squared error by {search.price:.3f}.")
    floor = f", and had to select at least {search.min_selected:.2g}" if search.min_selected else ""
    query = "The query"
    if len(record.parts) > 1:
        query = "The largest part" if record.definition.topic else f"The part #{record.parts[0].name}"
    documents = f"{record.model.selected_per_period:.1f} documents a {settings['frequency']}"
    said.append(f"{query} selects {documents} on average{floor}.")
    found.paragraphs.append(" ".join(said))
    return found


def _of_subject(record: Record, search: Search) -> Iterator[str]:
    """Say what the search added to a subject, and which way it found the subject to move."""
    if not record.is_of_subject:
        return
    if search.related:
        nouns = ", ".join(spelled(noun, record.spellings) for noun in search.related)
        yield f"These related nouns helped before the test window, and were added: {nouns}."
    shape = record.index.shape
    weight = shape.get("rising", shape.get("query", 1))
    is_with = weight * record.model.coefficients["index"] > 0
    if weight < 0 or "sign" in search.settled or not record.wanted_sign:
        said = "said to rise" if "rising" in shape else "mentioned more"
        turned = ", so the index is turned over" if weight < 0 else ""
        level = "higher" if is_with else "lower"
        yield f"Before the test window, the target was {level} when the subject was {said}{turned}."


def _choice(record: Record, choice: Choice) -> Iterator[str]:
    """Say which way to a query was taken, and why."""
    tried, ways, has_topic = list(choice.held_out_r2), _WAYS, bool(record.definition.topic)
    if has_topic:
        ways = ways | {"list": "the topic found", "start": "the starting topic"}
    if choice.is_beyond_chance:
        yield "The guided search was chosen, as its query fits far better than chance allows."
    elif choice.chosen == "subject":
        if "mentions" in tried:
            yield "The subject's direction was chosen, as plain attention was not reliably better."
    elif tried == ["mentions"]:
        yield "Plain attention was counted, as the subject is seldom said to rise or fall."
    elif choice.chosen == "start":
        yield "The starting query was kept, as nothing was reliably better on held-out blocks."
    elif choice.chosen != tried[0]:
        winner, loser = ways[choice.chosen].capitalize(), ways[tried[0]]
        yield f"{winner} was chosen, as it was reliably better than {loser} on held-out blocks."
    elif choice.is_guided_stopped:
        yield "The list was chosen, as the guided search fell behind it on held-out blocks."
    elif len(tried) > 1:
        yield "The list was chosen, as the guided search was not reliably better on held-out blocks."
    elif record.settings["method"] != "list" and not has_topic:
        yield _LISTS_ONLY
    if len(tried) > 1 and choice.agreeing is not None:
        yield f"{choice.agreeing:.0%} of resamples chose the same."
    for name, r2 in choice.held_out_r2.items():
        yield (
            f"On held-out blocks, {ways[name]} had an R² of {r2:.3f} and a correlation of "
            f"{choice.held_out_correlation[name]:.3f}."
        )


EVIDENCE = Evidence("search", section)

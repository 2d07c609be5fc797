"""The queries of published indices. docs/queries.md says where each word list was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sqlsel.errors import SqlselError
from sqlsel.query.epu_categories import EPU_CATEGORIES


@dataclass(frozen=True)
class Preset:
    title: str
    authors: str
    text: str
    categories: Mapping[str, str] = field(default_factory=dict)  # the condition that each adds


def _nouns(*words: str) -> str:
    """Write nouns with their plurals, where the lemma would also take a verb: `conflicting`, `taxed`."""
    return " OR ".join(f"={word} OR ={word}{'es' if word[-1] in 'xo' else 's'}" for word in words)


_WAR = f"""({_nouns("war", "conflict", "revolt")} OR hostilities OR revolution* OR insurrection OR uprising
    OR coup OR geopolitical)"""
_THREAT = f"""(threat* OR warn* OR fear* OR risk* OR concern* OR danger* OR doubt* OR crisis OR troubl*
    OR disput* OR tension* OR imminen* OR inevitable OR footing OR menace* OR brink OR peril*
    OR {_nouns("scare")})"""
_TERROR = "(terror* OR guerrilla* OR hostage*)"
# The article's eight groups of terms, in its order: five of threats and three of acts.
_THREATS = f"""
    ({_WAR} NEAR/2 {_THREAT})
    OR ((peace OR truce OR armistice OR treaty OR parley)
        NEAR/2 (threat* OR menace* OR reject* OR peril* OR boycott* OR disrupt*))
    OR ((military OR =troops OR missile* OR =arms OR weapon* OR bomb* OR warhead*)
        AND (buildup* OR =build-up* OR sanction* OR blockad* OR {_nouns("embargo", "quarantine")}
            OR ultimatum OR mobiliz*))
    OR (("nuclear war*" OR "atomic war*" OR "nuclear missile*" OR "nuclear bomb*" OR "atomic bomb*"
        OR h-bomb* OR "hydrogen bomb*" OR ="nuclear test" OR "nuclear weapon*") AND {_THREAT})
    OR ({_TERROR} NEAR/2 {_THREAT})"""
_ACTS = f"""
    ({_WAR} NEAR/2 (begin* OR start* OR declar* OR begun OR began OR outbreak OR ="broke out"
        OR breakout OR proclamation OR launch*))
    OR ((allie* OR enem* OR insurgen* OR foe* OR army OR navy OR aerial OR =troops OR =rebels)
        NEAR/2 (advance* OR attack* OR strike* OR drive* OR shell* OR offensive OR invasion OR invad*
            OR clash* OR raid* OR launch*))
    OR ({_TERROR} NEAR/2 ({_nouns("attack", "act")} OR bomb* OR kill* OR strike* OR hijack*))"""
_GPR = f"""({_THREATS} OR {_ACTS})
    AND NOT (movie* OR film* OR museum* OR anniversar* OR obituar* OR memorial* OR memoir* OR =arts
    OR ="price war" OR story OR history OR veteran* OR tribute* OR music OR =racing OR cancer OR mafia
    OR ="real estate" OR {_nouns("book", "game", "sport", "trial", "tax")})"""

_EPU = """(economic OR economy)
    AND (congress OR deficit OR "federal reserve" OR legislation OR regulation OR "white house")
    AND (uncertain OR uncertainty)"""

PRESETS = {
    "epu": Preset("Economic policy uncertainty", "Baker, Bloom and Davis (2016)", _EPU, EPU_CATEGORIES),
    "emv": Preset(
        "Equity market volatility",
        "Baker, Bloom, Davis and Kost (2019)",
        f"""(economic OR economy OR financial)
        AND ("stock market" OR equity OR equities OR s&p
            OR "standard and poors" OR "standard and poor's" OR "standard & poor's" OR ="standard & poors")
        AND (volatility OR volatile OR uncertain OR uncertainty OR {_nouns("risk")} OR =risky)""",
    ),
    "inflation": Preset("Attention to inflation", "Pfajfar and Santoro (2013)", "inflation"),
    "mpu": Preset(
        "Monetary policy uncertainty",
        "Husted, Rogers and Sun (2017)",
        """(uncertainty OR uncertain)
        AND ("monetary policy" OR "interest rate" OR "federal funds rate" OR "fed funds rate")
        AND ("federal reserve" OR "the fed" OR "federal open market committee" OR fomc)""",
    ),
    "cpu": Preset(
        "Climate policy uncertainty",
        "Gavriilidis (2021)",
        """(uncertainty OR uncertain)
        AND ("carbon dioxide" OR climate OR "climate risk" OR "greenhouse gas emissions" OR greenhouse OR co2
            OR emissions OR "global warming" OR "climate change" OR "green energy" OR "renewable energy"
            OR environmental)
        AND (regulation OR regulatory OR legislation OR "white house" OR congress OR epa OR law OR policy)""",
    ),
    "gpr": Preset(
        "Geopolitical risk", "Caldara and Iacoviello (2022)", _GPR, {"threats": _THREATS, "acts": _ACTS}
    ),
}


def preset_text(name: str) -> str:
    """Take a preset's name, perhaps with `#` and one of its categories."""
    name, _, category = name.lower().partition("#")
    if name == "tpu":
        raise SqlselError(
            "TPU is the index of Caldara and others, which is no preset. For EPU's category of trade policy, "
            'which lacks the plain word "tariff", write preset:epu#trade.'
        )
    if name not in PRESETS:
        raise SqlselError(f'"{name}" is not a preset. Use one of {", ".join(PRESETS)}.')
    preset = PRESETS[name]
    if not category:
        return preset.text
    if category not in preset.categories:
        others = ", ".join(preset.categories) or "none"
        raise SqlselError(f'preset:{name} has no category "{category}". It has {others}.')
    return f"({preset.text}) AND ({preset.categories[category]})"


def preset_named(text: str) -> Preset | None:
    """Return the preset that a query is, if it is one and no more."""
    prefix, _, name = text.strip().lower().partition(":")
    return PRESETS.get(name) if prefix == "preset" else None

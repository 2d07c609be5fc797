"""The queries of published indices. docs/queries.md says where each word list was read."""

from dataclasses import dataclass

from sqlsel.errors import SqlselError


@dataclass(frozen=True)
class Preset:
    title: str
    authors: str
    text: str


def _nouns(*words: str) -> str:
    """Write nouns with their plurals, where the lemma would also take a verb: `conflicting`, `taxed`."""
    return " OR ".join(f"={word} OR ={word}{'es' if word[-1] in 'xo' else 's'}" for word in words)


_WAR = f"""({_nouns("war", "conflict", "revolt")} OR hostilities OR revolution* OR insurrection OR uprising
    OR coup OR geopolitical)"""
_THREAT = f"""(threat* OR warn* OR fear* OR risk* OR concern* OR danger* OR doubt* OR crisis OR troubl*
    OR disput* OR tension* OR imminen* OR inevitable OR footing OR menace* OR brink OR peril*
    OR {_nouns("scare")})"""
_TERROR = "(terror* OR guerrilla* OR hostage*)"
# The article's eight categories, in its order, and then the words that it bars.
_GPR = f"""(
    ({_WAR} NEAR/2 {_THREAT})
    OR ((peace OR truce OR armistice OR treaty OR parley)
        NEAR/2 (threat* OR menace* OR reject* OR peril* OR boycott* OR disrupt*))
    OR ((military OR =troops OR missile* OR =arms OR weapon* OR bomb* OR warhead*)
        AND (buildup* OR =build-up* OR sanction* OR blockad* OR {_nouns("embargo", "quarantine")}
            OR ultimatum OR mobiliz*))
    OR (("nuclear war*" OR "atomic war*" OR "nuclear missile*" OR "nuclear bomb*" OR "atomic bomb*"
        OR h-bomb* OR "hydrogen bomb*" OR ="nuclear test" OR "nuclear weapon*") AND {_THREAT})
    OR ({_TERROR} NEAR/2 {_THREAT})
    OR ({_WAR} NEAR/2 (begin* OR start* OR declar* OR begun OR began OR outbreak OR ="broke out"
        OR breakout OR proclamation OR launch*))
    OR ((allie* OR enem* OR insurgen* OR foe* OR army OR navy OR aerial OR =troops OR =rebels)
        NEAR/2 (advance* OR attack* OR strike* OR drive* OR shell* OR offensive OR invasion OR invad*
            OR clash* OR raid* OR launch*))
    OR ({_TERROR} NEAR/2 ({_nouns("attack", "act")} OR bomb* OR kill* OR strike* OR hijack*))
) AND NOT (movie* OR film* OR museum* OR anniversar* OR obituar* OR memorial* OR memoir* OR =arts
    OR ="price war" OR story OR history OR veteran* OR tribute* OR music OR =racing OR cancer OR mafia
    OR ="real estate" OR {_nouns("book", "game", "sport", "trial", "tax")})"""

_EPU = """(economic OR economy)
    AND (congress OR deficit OR "federal reserve" OR legislation OR regulation OR "white house")
    AND (uncertain OR uncertainty)"""

PRESETS = {
    "epu": Preset("Economic policy uncertainty", "Baker, Bloom and Davis (2016)", _EPU),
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
    "epu_trade": Preset(
        "EPU's category of trade policy",
        "Baker, Bloom and Davis (2016)",
        f"""{_EPU}
        AND ("import tariffs" OR "import duty" OR "import barrier" OR "government subsidies"
            OR "government subsidy" OR wto OR "world trade organization" OR "trade treaty"
            OR "trade agreement" OR "trade policy" OR "trade act" OR "doha round" OR "uruguay round" OR gatt
            OR =dumping)""",
    ),
    "gpr": Preset("Geopolitical risk", "Caldara and Iacoviello (2022)", _GPR),
}


def preset_text(name: str) -> str:
    if name.lower() == "tpu":
        raise SqlselError(
            "TPU is the index of Caldara and others, which is no preset. For EPU's category of trade policy, "
            'which lacks the plain word "tariff", write preset:epu_trade.'
        )
    if name.lower() not in PRESETS:
        raise SqlselError(f'"{name}" is not a preset. Use one of {", ".join(PRESETS)}.')
    return PRESETS[name.lower()].text

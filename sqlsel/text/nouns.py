"""Which words are nouns that name something. A language model wrote these lists."""

from sqlsel.text.english import part_of_speech

# Nouns of measure, change, time and place, and those for whoever is speaking. Any subject may have them.
EMPTY = {
    "en": """amount average basis degree extent figure fraction half index indicator level margin measure pace
        peak percent percentage point portion proportion range rate ratio reading record scale share size
        speed total unit value volume
        adjustment change contraction deceleration deterioration downturn effect expansion impact improvement
        momentum move movement pattern pickup recovery reduction result shift sign softness step strength
        swing trend upturn weakness
        autumn beginning decade end future middle moment past season spring start summer winter
        area city country county district location nation place region side state world
        activity aspect category circumstance component condition element environment face factor form front
        issue item line problem process reason segment situation type
        company contact firm group industry market member official participant people person sector source
        analyst observer representative
        assessment data estimate evidence expectation forecast information outlook projection prospect
        survey""",
    "de": """Anteil Bereich Ende Entwicklung Ergebnis Fall Jahr Lage Monat Niveau Prozent Punkt Quartal Rate
        Situation Teil Tempo Trend Veränderung Vergleich Vorjahr Wert Woche Zahl Zeit Zeitraum""",
    "fr": """an année cas chiffre évolution fin mois moyenne niveau nombre part partie période point résultat
        rythme secteur semaine situation taux temps tendance trimestre variation""",
    "es": """año caso cifra dato evolución índice mes nivel número parte periodo período porcentaje punto
        resultado ritmo sector semana situación tasa tendencia tiempo trimestre variación""",
    "it": """andamento anno caso dato indice livello mese numero parte periodo punto quota risultato ritmo
        settimana settore situazione tasso tempo tendenza trimestre variazione""",
    "pt": """ano caso cenário comparação dado evolução índice mês nível número parte patamar período ponto
        relação resultado ritmo semana setor situação taxa tempo tendência trimestre variação""",
    "nl": """aantal cijfer deel geval jaar kwartaal maand niveau ontwikkeling percentage periode procent punt
        resultaat sector situatie tempo tijd trend week""",
    "ja": """今月 今年 前年 前月 昨年 例年 年 月 傾向 動き 割合 変化 影響 数 量 率 水準
        状況 状態 様子 程度 結果 全体 最近 現在""",
}
# Where there is no tagger, a noun is told by the word beside it: an article before, or a particle after.
MARKERS = {
    "de": (-1, "der die das den dem des ein eine einen einem einer im am zum zur"),
    "fr": (-1, "le la les l un une des du au aux"),
    "es": (-1, "el la los las un una del al"),
    "it": (-1, "il lo la i gli le l un una del dello della dell dei degli delle nel nella al alla"),
    "pt": (-1, "o a os as um uma do da dos das no na nos nas"),
    "nl": (-1, "de het een"),
    "ja": (1, "が は を"),
}


def is_english_noun(written: str) -> bool:
    """Judge a word as it is written, since the lemma of a noun may be a verb.

    >>> [is_english_noun(word) for word in ("prices", "spending", "spend", "cheap")]
    [True, True, False, False]
    """
    return part_of_speech(written).startswith("NN")

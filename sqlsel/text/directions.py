"""Words of rising and of falling, in eight languages. A language model wrote them, and no linguist."""

DIRECTIONS: dict[str, dict[str, str]] = {
    "en": {
        "rising": """accelerate boost climb expand gain grow growth high improve increase jump raise rebound
            rise robust soar strengthen strong surge up""",
        "falling": """cut decline decrease deteriorate down drop ease fall low plunge reduce shrink slow
            slowdown sluggish slump soft soften weak weaken""",
    },
    "de": {
        "rising": """anheben ansteigen Anstieg anziehen Aufschwung Belebung beschleunigen erhöhen Erhöhung
            gestiegen hoch höher klettern kräftig stark steigen steigern verbessern wachsen Wachstum zulegen
            Zunahme zunehmen Zuwachs""",
        "falling": """Abnahme abnehmen abschwächen Abschwächung einbrechen Einbruch fallen gefallen gering
            gesunken nachgeben nachlassen niedrig Rückgang rückläufig schrumpfen schwach senken Senkung
            sinken verlangsamen verringern verschlechtern zurückgehen""",
    },
    "fr": {
        "rising": """accélération accéléré accélérer accroître accru amélioration améliorer augmentation
            augmenter bondir croissance croître élevé flambée fort grimper hausse monter progresser
            progression rebond renforcer""",
        "falling": """affaibli affaiblir baisse baissé baisser chute chuter contraction déclin dégradation
            dégradé dégrader diminuer diminution faible ralenti ralentir ralentissement recul reculé reculer
            réduction réduire réduit repli replier""",
    },
    "es": {
        "rising": """aceleración acelerar alto alza aumentar aumento crecer crecimiento elevado elevar
            expansión fortalecer fuerte incrementar incremento mejora mejorar repuntar repunte subida
            subir""",
        "falling": """baja bajada bajar caer caída caído contracción débil debilitar desaceleración
            desacelerar descender descenso desplome deterioro disminución disminuir recorte reducción reducir
            retroceder retroceso""",
    },
    "it": {
        "rising": """accelerare accelerazione alto aumentare aumento balzo crescere crescita elevato
            espansione forte incremento miglioramento migliorare rafforzare rialzo rincaro ripresa salire""",
        "falling": """basso calare calo contrazione crollo debole decelerazione diminuire diminuzione discesa
            flessione indebolire peggioramento rallentamento rallentare ribasso ridotto ridurre riduzione
            scendere""",
    },
    "pt": {
        "rising": """aceleração acelerar alta alto aumentar aumento avançar avanço crescer crescimento
            elevação elevado elevar expansão forte melhora melhorar recuperação subida subir""",
        "falling": """arrefecimento baixa baixar baixo cair contração declínio desaceleração desacelerar
            descer descida diminuição diminuir fraco piora queda recuar recuo redução reduzir retração""",
    },
    "nl": {
        "rising": """aangetrokken aantrekken gestegen groei groeien herstel hoger hoog omhoog opgelopen
            oplopen sterk stijgen stijging toegenomen toename toenemen toenemende verbeteren verhogen
            verhoging versnellen""",
        "falling": """afgenomen afname afnemen dalen daling gedaald krimp krimpen laag lager omlaag terugval
            verlagen verlaging verminderen verslechteren vertragen zwak""",
    },
    "ja": {
        "rising": """上昇 上がる 上回る 上向く 伸びる 値上げ 増える 増加 好調 回復
            改善 拡大 強い 強まる 良い 高い 高まる 高騰""",
        "falling": """下がる 下回る 下落 低い 低下 低迷 値下げ 不振 弱い 弱まる
            悪い 悪化 減る 減少 縮小 落ちる 落ち込む 鈍い""",
    },
}

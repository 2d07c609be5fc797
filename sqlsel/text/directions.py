"""The words that the rule in `clauses` reads, in eight languages. A language model wrote them.

An entry is a term as in a query: a lemma, a word as it is written after `=`, or a pattern. Where several
match a word, the written word comes first and the pattern last.
"""

DIRECTIONS: dict[str, dict[str, str]] = {
    "en": {
        "rising": """accelerate advance appreciate bolster boom boost bounce brisk climb double escalate
            expand =firmed =firmer =firming gain grow heighten =higher =highest hike improve increase
            intensify jump leap lift mount raise rally rebound recover revive rise robust rocket skyrocket
            soar spike spurt strengthen strong surge swell triple up upward upwards widen =better
            buoyant =adds =tops""",
        "falling": """abate collapse =contracted =contracting cool crash crumble curtail cut decelerate
            decline decrease depreciate depress deteriorate dip diminish dive down downward downwards drop
            dwindle ease ebb erode fade fall falter halve lessen =lower =lowered =lowering =lowers =lowest
            =moderated =moderating =moderates plummet plunge recede reduce retreat sag shed shrink sink skid
            slacken slash slide slip slow sluggish slump soft soften stumble subside taper trim tumble wane
            weak weaken =worse worsen =lose =loses =lost =poor =worst pare erase""",
        "growth": """=acceleration =advance =advances =appreciation =boom =escalation =expansion =gain =gains
            =growth =hike =hikes =improvement =improvements =increase =increases =jump =pickup =raises =rally
            =rebound =recovery =rise =rises =runup =spike =spikes =strength =surge =upswing =uptick
            =upturn""",
        "decline": """=collapse =contraction =cut =cuts =cutback =cutbacks =deceleration =decline =declines
            =decrease =decreases =depreciation =deterioration =dip =downturn =drop =drops =falloff =loss
            =losses =moderation =plunge =pullback =reduction =reductions =selloff =slide =slowdown =slump
            =softness =weakness""",
        "pressure": "pressure =inflation =pace",
        "high": "=high =highs =peak",
        "low": "=low =lows",
        "above": "=above =ahead exceed surpass",
        "below": "=below =behind =off",
        "fall": "=fall",
        "steady": """flat level mix stable stabilize stagnant steady unchanged constant vary volatile
            fluctuate""",
        "denial": """no non not never neither nor none nothing without cannot =t hardly scarcely barely lack
            absence absent unable inability reluctant reluctance unwilling unlikely =difficult impossible fail
            refuse avoid prevent resist =if whether unless =limited =minimal =muted =subdued =contained
            =negligible stop cease halt snap =nonexistent =rare""",
        "few": "=few =little",
        "conjunction": """although as because but despite except since so than that though till until when
            where whereas which while who yet amid after""",
        "and": "and or",
        "of": "of in",
        "on": "on for upon",
        "to": "to",
        "preposition": """about across against along among around at before between by due during from into
            near over per through throughout toward under with within""",
        "auxiliary": """be =been =being =are =is =was =were have do will would can could may might must should
            remain continue stay become =s =ve =didn =doesn =don =hasn =haven =isn =aren =wasn =weren""",
        "cause": """affect aid bring cause contribute dampen drag drive encourage force fuel help hurt keep
            lead make mean offset prompt pull push put reflect =resulted =resulting send spur stimulate
            support weigh""",
        "verb": """???*ed appear begin cite expect get go hit hold =plan say see seem show take turn =edges
            =ends =settles =closes =trades =opens =inches =moves =extends =report =reports run""",
        "adverb": """???*ly again all also already even further just more most much now quite rather somewhat
            still very well back""",
        "a": "a =an only",
        "the": "the its their =these =those some any other",
        "period": """day week month year decade record =time session =fresh this last next each every early
            late""",
    },
    "de": {
        "rising": """anheben ansteigen anziehen beschleunigen erhöhen gestiegen angestiegen =höher =höhere
            =höheren =höherer klettern kräftig robust stark steigen steigern verbessern verteuern wachsen
            zulegen zunehmen""",
        "falling": """abnehmen abschwächen einbrechen fallen gefallen gesunken nachgeben nachlassen =niedriger
            =niedrigere =niedrigeren =geringer =geringere kürzen rückläufig schrumpfen schwach senken sinken
            verbilligen verlangsamen verringern verschlechtern zurückgehen =zurück""",
        "growth": """=anstieg =anstiegs =aufschwung =belebung =erhöhung =erhöhungen =steigerung =wachstum
            =wachstums =zunahme =zuwachs""",
        "decline": """=abnahme =abschwächung =einbruch =kürzung =rückgang =rückgangs =senkung =senkungen
            =verlangsamung""",
        "steady": "gleich konstant stabil stagnieren unverändert",
        "denial": "nicht kein nie niemals kaum ohne weder falls ob",
        "conjunction": """aber als da dass denn doch nachdem obwohl sondern trotz während wegen weil wenn
            wogegen wohingegen""",
        "and": "und oder sowie",
        "of": "=der =des =von =vom =bei =beim",
        "middle": """=am =an =auf =aus =durch =für =gegenüber =im =in =mit =nach =seit =um =über =zum
            =zur""",
        "auxiliary": "=sich sein haben werden bleiben dürfen können sollen",
        "adverb": "=stark =kräftig =schwach",  # "stark gesunken"
        "the": "=die =das =den =dem =ihre =seine",
    },
    "fr": {
        "rising": """accéléré accélérer accroître accru améliorer augmenter bondir croître flamber grimper
            monter progresser rebondir relever renchérir renforcer""",
        "falling": """affaibli affaiblir baissé baisser chuter dégradé dégrader diminuer faiblir fléchir
            ralenti ralentir reculé reculer réduire réduit replier tomber""",
        "growth": """=accélération =amélioration =augmentation =augmentations =croissance =flambée =hausse
            =hausses =progression =rebond""",
        "decline": """=baisse =baisses =chute =contraction =déclin =dégradation =diminution =ralentissement
            =recul =réduction =repli""",
        "steady": "inchangé stable stabiliser stagner",
        "denial": "=n =ne =pas aucun guère jamais ni sans =si",
        "conjunction": "alors après car lorsque mais malgré parce puisque quand =que =qu qui tandis",
        "and": "et ou",
        "of": "=de =des =du =d",
        "preposition": "=à =au =aux avec dans depuis par pour sur",
        "auxiliary": "être avoir =est =a =en =se =s rester devoir",
        "the": "=le =la =les =l =leurs =ses",
    },
    "es": {
        "rising": """acelerar aumentar crecer disparar elevar encarecer fortalecer incrementar mejorar
            repuntar subir""",
        "falling": """abaratar bajar caer caído contraer debilitar desacelerar descender desplomar disminuir
            empeorar frenar moderar ralentizar recortar reducir retroceder""",
        "growth": """=aceleración =alza =alzas =aumento =aumentos =crecimiento =expansión =incremento =mejora
            =repunte =subida =subidas""",
        "decline": """=baja =bajada =caída =caídas =contracción =desaceleración =descenso =desplome =deterioro
            =disminución =recorte =reducción =retroceso""",
        "steady": "estable estabilizar estancar mantener",
        "denial": "no apenas jamás ni ningún ninguna nunca sin tampoco =si",
        "conjunction": "aunque cuando mientras pero pese porque pues que sino tras",
        "and": "y =e o",
        "of": "=de =del =en",
        "preposition": "con desde durante entre hasta =para por sobre",
        "auxiliary": "ser estar haber =se seguir",
        "the": "=el =la =los =las =sus",
    },
    "it": {
        "rising": "accelerare alzare aumentare balzare crescere migliorare rafforzare rincarare salire",
        "falling": """abbassare calare crollare diminuire frenare indebolire peggiorare rallentare ridotto
            ridurre scendere =sceso =scesa =scesi =scese tagliare""",
        "growth": """=accelerazione =aumento =aumenti =balzo =crescita =espansione =incremento =miglioramento
            =rialzo =rincaro =ripresa""",
        "decline": """=calo =contrazione =crollo =decelerazione =diminuzione =discesa =flessione
            =peggioramento =rallentamento =ribasso =riduzione""",
        "steady": "fermo invariato stabile stabilizzare",
        "denial": "non mai né nessuno =nessun senza =se",
        "conjunction": "anche benché che dopo ma mentre nonostante perché però poiché quando sebbene",
        "and": "=e =ed =o",
        "of": "=di =del =dello =della =dell =dei =degli =delle",
        "preposition": "=a =al =con =da =dal =nel =nella =per =su =sul =tra",
        "auxiliary": "essere avere =è =in =si restare rimanere",
        "the": "=il =lo =la =i =gli =le =l",
    },
    "pt": {
        "rising": "acelerar aumentar avançar crescer disparar elevar encarecer melhorar subir",
        "falling": "abrandar baixar cair cortar desacelerar descer despencar diminuir piorar recuar reduzir",
        "growth": """=aceleração =alta =aumento =aumentos =avanço =crescimento =elevação =expansão =melhora
            =recuperação =subida""",
        "decline": """=arrefecimento =baixa =contração =declínio =desaceleração =descida =diminuição =piora
            =queda =quedas =recuo =redução =retração""",
        "steady": "estável estabilizar estagnar inalterado manter",
        "denial": "não jamais nem nenhum nenhuma nunca sem",
        "conjunction": "apesar após embora enquanto mas pois porém porque quando que",
        "and": "=e =ou",
        "of": "=de =do =da =dos =das =no =na =nos =nas",
        "preposition": "=ao com desde entre =para por sobre",
        "auxiliary": "ser estar ter haver =em =se ficar",
        "the": "=o =a =os =as =seus =suas",
    },
    "nl": {
        "rising": """aangetrokken aantrekken gestegen =stegen =steeg groeien =hoger =hogere omhoog opgelopen
            oplopen stijgen =stijgende toegenomen toenemen =toenemende =toe verbeteren verhogen versnellen""",
        "falling": """afgenomen afnemen afzwakken dalen =dalende gedaald krimpen =lager =lagere omlaag
            verlagen verminderen verslechteren vertragen zakken zwak""",
        "growth": "=groei =herstel =stijging =stijgingen =toename =verhoging",
        "decline": "=afname =daling =dalingen =krimp =terugval =verlaging",
        "steady": "gelijk onveranderd stabiel stagneren",
        "denial": "niet geen nauwelijks nooit noch zonder",
        "conjunction": "=als =dat doordat hoewel maar nadat omdat ondanks terwijl toen want",
        "and": "en of",
        "of": "van =in",
        "middle": "aan bij door met =na naar op over sinds uit voor",
        "auxiliary": "=zich zijn hebben worden blijven zullen",
        "the": "=de =het =hun",
    },
    "ja": {
        "rising": """上がる 上回る 上向く 上げる 伸びる 伸ばす 増える 増やす 増す 好調 堅調 強い
            強まる 良い 良好 高まる 持ち直す 回復 改善 拡大 伸長 復調""",
        "falling": """下がる 下回る 下げる 低迷 不振 低調 弱い 弱まる 悪い 悪化 減る 減らす
            縮小 落ちる 落ち込む 落とす 鈍い 鈍る 鈍化 冷え込む 伸び悩む 少ない""",
        "growth": "上昇 値上げ 値上がり 増加 増 高騰 =伸び プラス アップ",
        "decline": "下落 低下 値下げ 減少 減 激減 =落ち込み マイナス ダウン",
        "steady": "横ばい 変わる 変化 並み",
        "denial": "ない 無い ず ぬ =ん",
        "conjunction": "けれど けど しかし ため から ものの 一方 ば なら",
        "and": "や 及び",
        "middle": "の を で に と より まで へ",
        "auxiliary": "は も が",
        "adverb": "する て いる おる ます れる くる なる",
    },
}

"""What the readings of a Japanese corpus's words decide: lemmas, kinds, and which words make phrases."""

from collections import Counter
from collections.abc import Iterable, Mapping

from sqlsel.text.japanese import AFFIX, FUNCTION, NAME, NOUN, NUMERAL, Reading

# Sudachi tags these as it does any verb, noun or adverb. In order: light verbs, verbs that serve as
# particles (について), formal nouns, counters, and adverbs of degree and time.
_STOP = """
する いる おる ある なる ない 無い できる 出来る くる 来る いく ゆく みる しまう おく いう 言う いえる 言える
やる くれる もらう いただく 頂く くださる ござる いたす 行う 行なう
つく よる 対する 関する 伴う かかわる もつ
こと 事 もの 物 ため 為 ところ とき 時 わけ 訳 はず つもり まま うち なか ほう 方 ほか 他 うえ とおり 通り
あと たび 際 場合 ごと とも 共 等 ら たち 以上 以下 以外 以降 以前 程度 くらい ぐらい 一方 自体
か月 ヶ月 カ月 ヵ月 ケ月 箇月 割 倍 件 個 つ
あまり 余り いまだ かなり こう さほど そう どう とても なかなか ほぼ ほとんど まだ まだまだ もう もっと
やはり やや よく より すでに 既に さらに 更に 全く 少し 依然 若干 多少 非常 特に 最も
"""
_DATES = """
今日 本日 昨日 明日 月曜 火曜 水曜 木曜 金曜 土曜 日曜 月曜日 火曜日 水曜日 木曜日 金曜日 土曜日 日曜日
年 月 日
"""
_LISTED = dict.fromkeys(_STOP.split(), "stop") | dict.fromkeys(_DATES.split(), "date")
_KINDS = {AFFIX: "stop", FUNCTION: "stop", NUMERAL: "number", NAME: "name"}


def _commonest(counted: Iterable[tuple[str, str, int]]) -> dict[str, str]:
    """Return the commonest value of each key. Ties go by spelling, so the order of the text cannot matter."""
    totals = Counter[tuple[str, str]]()
    for key, value, count in counted:
        totals[key, value] += count
    return dict(sorted(totals, key=lambda pair: (totals[pair], pair)))


def usual_lemmas(readings: Counter[Reading]) -> dict[str, str]:
    """Give each word the lemma that it most often has in context. A lemma that is no word keeps itself."""
    lemmas = _commonest((word, lemma, count) for (word, lemma, _), count in readings.items())
    # Of a noun's spellings, the corpus's commonest stands for all: 取引, though the standard is 取り引き.
    spellings = _commonest(
        (lemma, word, count)
        for (word, lemma, role), count in readings.items()
        if role == NOUN and lemmas[word] == lemma
    )
    lemmas = {word: spellings.get(lemma, lemma) for word, lemma in lemmas.items()}
    return {lemma: lemma for lemma in lemmas.values()} | lemmas


def usual_roles(readings: Counter[Reading], lemmas: Mapping[str, str]) -> dict[str, str]:
    """Give each lemma the role that its words most often have."""
    return _commonest((lemmas[word], role, n) for (word, _, role), n in readings.items() if word in lemmas)


def kind_by_role(lemma: str, role: str) -> str | None:
    """Return a lemma's kind, or None for one that may be an ordinary word.

    >>> [kind_by_role(*one) for one in [("的", AFFIX), ("こと", NOUN), ("東京", NAME), ("景気", NOUN)]]
    ['stop', 'stop', 'name', None]
    """
    is_one_kana = len(lemma) == 1 and "\u3041" <= lemma <= "\u30ff"
    return "stop" if is_one_kana else _LISTED.get(lemma) or _KINDS.get(role)


def joins_compounds(lemma: str, role: str | None, kind: str) -> bool:
    """Tell whether a lemma may be part of a compound noun. An affix may, as in 消費 者 and 低 価格."""
    if role == AFFIX:
        return lemma not in _LISTED and not "\u3041" <= lemma[0] <= "\u3096"
    return role in (NOUN, NAME, None) and kind in ("word", "name")

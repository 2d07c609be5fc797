"""Can a reader who has not seen a query tell its words from as many random frequent ones?

    SQLSEL_DATA=FOLDER python -m benchmarks.intrusion set METHOD QUIZ.json KEY.json
    python -m benchmarks.intrusion mark ANSWERS.json KEY.json

Give the reader the quiz alone. The answers map each target to the half of its words that belong to it.
"""

import json
import sys
from pathlib import Path

import numpy as np

import sqlsel
from benchmarks.real import BARE, beige_book, frequent_words, suite
from sqlsel.text.topical import is_topical


def set_quiz(method, quiz_path, key_path):
    corpus, rng, quiz, key = beige_book(5), np.random.default_rng(0), {}, {}
    frequent = list(filter(is_topical, frequent_words(corpus)))  # `say` would be too easy to rule out
    for row, target, settings in suite("late"):
        tokens = sqlsel.optimize(corpus, target, method=method, **settings, **BARE).matrix.tokens
        others = rng.choice([word for word in frequent if word not in tokens], len(tokens), replace=False)
        key[row.target] = [token.replace("_", " ") for token in tokens]
        quiz[row.target] = {
            "series": row.definition,
            "the words rise when it": "rises" if row.sign == "positive" else "falls",
            "words": sorted(token.replace("_", " ") for token in (*tokens, *others)),
        }
    Path(quiz_path).write_text(json.dumps(quiz, indent=1))
    Path(key_path).write_text(json.dumps(key, indent=1))


def mark(answers_path, key_path):
    answers, key = (json.loads(Path(path).read_text()) for path in (answers_path, key_path))
    right = sum(len(set(answers[target][: len(words)]) & set(words)) for target, words in key.items())
    total = sum(map(len, key.values()))
    print(f"{right} of {total} words were picked out: {right / total:.0%}. Chance is 50%.")


if __name__ == "__main__":
    {"set": set_quiz, "mark": mark}[sys.argv[1]](*sys.argv[2:])

"""The marks that a store keeps of the punctuation between two words. docs/store.md gives the rules."""

HYPHEN, HEADING, PAUSE, CLAUSE, SENTENCE = 1, 2, 3, 4, 5

HYPHENS = "-‐‑"
PAUSES = ",()[]、،"
CLAUSE_ENDS = ";:–—―؛"
SENTENCE_ENDS = "!?。।؟|•"
# A full stop after one of these, or after a single letter, does not end a sentence.
ABBREVIATIONS = """mr mrs ms messrs dr prof st ft mt gov sen rep gen lt col sgt rev vs cf no nos vol pp fig
approx jan feb aug sept sep oct nov dec mme mlle sr sra bzw ca nr"""
# These often stand last in a sentence, so they end one unless a small letter follows.
LAST_ABBREVIATIONS = "inc corp co ltd plc bros jr etc pct oz lb lbs bbl sq mil bil mio mrd usw"

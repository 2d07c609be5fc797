"""Sizes past which sqlsel refuses at once. Each is far above real use."""

DOCUMENT_BYTES = 20_000_000
ARCHIVE_BYTES = 50_000_000_000  # unpacked
ARCHIVE_RATIO = 500  # unpacked over packed, once past ARCHIVE_RATIO_FROM bytes
ARCHIVE_RATIO_FROM = 100_000_000
ARCHIVE_DEPTH = 4
SHEET_CELLS = 50_000_000
MARKUP_BYTES = 200_000_000  # HTML, XML, RTF or PDF
HTML_DEPTH = 10_000  # open elements; the parser's time grows with the square of this
PDF_PAGES = 5_000
TABLE_BYTES = 100_000_000  # a target, counts or a lexicon as text

QUERY_CHARACTERS = 50_000
QUERY_DEPTH = 50
SPELLINGS = 50_000  # of one phrase, or pairs of one NEAR: no system takes a query so long
QUERY_GROUPS = 150
QUERY_PHRASES = 500
PHRASE_WORDS = 20  # each is one join in SQL
WILDCARD_WORDS = 10_000

PRUNING_TOKENS = 20  # exhaustive pruning counts 2**tokens matrices

"""The paragraphs of a file in Rich Text Format."""

import re

from sqlsel import limits
from sqlsel.readers.decoding import read_whole
from sqlsel.readers.files import File, reading
from sqlsel.readers.format import Format
from sqlsel.readers.options import Reading


def _document(file: File, options: Reading) -> str:
    from striprtf.striprtf import rtf_to_text

    text = read_whole(file, options.encoding, limits.MARKUP_BYTES, words_matter=False)
    # striprtf would append each link's address, read pictures one digit at a time, and end cells with "|".
    text = re.sub(r"(?i)HYPERLINK(?=\s+(\"|\\))", "", re.sub(r"(?i)(?:[0-9a-f]{64,}\s*)+", "", text))
    with reading(file.name, "an RTF file"):
        text = rtf_to_text(re.sub(r"\\cell(?![a-z])", r"\\tab", text), errors="replace")
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\xa0", " ")


FORMAT = Format((".rtf",), (b"{\\rtf", b"\xef\xbb\xbf{\\rtf"), document=_document)

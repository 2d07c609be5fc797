"""The lines of a PDF's pages. This runs in a process of its own, so it imports little."""

import re
from contextlib import closing
from typing import Any


def lines_by_page(path: str, most_pages: int, most_characters: int) -> list[list[str] | None]:
    """None stands for a page that is only a picture."""
    import pypdfium2

    pages, size = list[list[str] | None](), 0
    with open(path, "rb") as stream, closing(pypdfium2.PdfDocument(stream)) as document:
        if len(document) > most_pages:
            raise OverflowError(f"{most_pages:,} pages")
        for number in range(len(document)):
            with closing(document[number]) as page, closing(page.get_textpage()) as words:
                if (size := size + words.count_chars()) > most_characters:
                    raise OverflowError(f"{most_characters:,} characters")
                lines = [line for line in map(str.strip, _text(words).splitlines()) if line]
                pictures = page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
                pages.append(None if not lines and next(pictures, None) else lines)
    return pages


def _text(words: Any) -> str:
    def set_apart(digit: re.Match[str]) -> str:
        """A raised digit after a word is a footnote's mark."""
        (_, bottom, _, top), own = (words.get_charbox(digit.start() - back) for back in (1, 0))
        return f" {digit[0]}" if own[1] > bottom + (top - bottom) / 2 else digit[0]

    text = re.sub(r"(?<=[a-z]{3})\d", set_apart, words.get_text_range())
    return re.sub("[\x02\ufffe]", "-\n", text)  # PDFium marks so the hyphen at which a line broke

"""The text of a PDF file, in the order in which it was typeset, less its running heads and page numbers."""

import atexit
import os
import re
import signal
from collections import Counter
from concurrent.futures import wait
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sqlsel import limits
from sqlsel.errors import option, warn
from sqlsel.readers.decoding import TooLargeError
from sqlsel.readers.files import File, UnsupportedError, reading
from sqlsel.readers.format import Article, Format
from sqlsel.readers.options import ArticleOptions
from sqlsel.readers.pdf_pages import lines_by_page

OCR = "Recognize its text first, with a program such as OCRmyPDF"
_EDGE = 2  # lines at the top and the bottom of a page
_FEWEST = 3  # pages with one line, for it to be a running head
_SENTENCE = re.compile(r"(?i)(?!.*(©|copyright|\bpage \d)).* .*[.!?]$")


def _article(file: File, options: ArticleOptions) -> Article:
    if not (find_spec("pypdfium2") and find_spec("psutil")):
        raise UnsupportedError("to read PDFs, run pip install 'sqlsel[pdf]'")
    with reading(file.name, "a PDF"), file.on_disk() as path:
        try:
            pages = _pages(path, options.pdf_memory)
        except OverflowError as limit:
            raise TooLargeError(f"{file.name} is past the limit of {limit} for a PDF. Split it.") from None
    if not any(pages):
        return Article("", fault=f"it holds no text, as a scan does not. {OCR}")
    if scans := pages.count(None):
        warn(f"{file.name}: {scans:,} of its {len(pages):,} pages are pictures with no text. {OCR}.")
    bodies = [lines or [] for lines in pages]
    for edge in (0, -1) * _EDGE:
        _drop_running_heads(bodies, edge)
    return Article("\n".join(line for lines in bodies for line in lines))


def _pages(path: Path, memory: int) -> list[list[str] | None]:
    """PDFium builds every stroke of a drawing in memory, so it works in a process that can be stopped."""
    if path.stat().st_size > limits.MARKUP_BYTES:
        raise OverflowError(f"{limits.MARKUP_BYTES:,} bytes")
    pool, process = _worker()
    try:
        job = pool.submit(lines_by_page, str(path.absolute()), limits.PDF_PAGES, limits.DOCUMENT_BYTES)
        while wait([job], 0.02).not_done:
            if process.memory_info().rss > memory:
                raise OverflowError(f"{memory // 10**6:,} MB that {option.memory} leaves")
        return job.result()
    except BaseException:
        pool.shutdown(kill_workers=True)
        _worker.cache_clear()
        raise


@cache
def _worker() -> tuple[Any, Any]:
    import psutil
    from joblib.externals.loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(1, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    atexit.register(_worker.cache_clear)  # or the pool would complain as the modules go
    return pool, psutil.Process(pool.submit(os.getpid).result())


def _drop_running_heads(pages: list[list[str]], edge: int) -> None:
    """Drop the first or last line where it is no sentence, and stands so on a third of the pages.

    One number in it may count up with the pages.
    """

    def shapes(line: str, page: int) -> set[str]:
        numbers = re.finditer(r"(?<!\d)(?!(19|20)\d\d\b)\d{1,6}", line)  # a year may count up too
        return {line, *(f"{line[: n.start()]}<{int(n[0]) - page}>{line[n.end() :]}" for n in numbers)}

    edges = {
        page: shapes(lines[edge][:300], page)
        for page, lines in enumerate(pages)
        if len(lines) > 1 and not _SENTENCE.match(lines[edge][:300])
    }
    counts = Counter(shape for own in edges.values() for shape in own)
    for page, own in edges.items():
        if max(counts[shape] for shape in own) >= max(min(_FEWEST, len(pages)), len(pages) / 3, 2):
            del pages[page][edge]


FORMAT = Format((".pdf",), (b"%PDF-",), article=_article)

"""Files that each hold one article, dated by its name."""

from collections.abc import Iterator
from pathlib import Path

from sqlsel import limits
from sqlsel.errors import SqlselError, option
from sqlsel.readers.articles.batches import Batch, batches_of
from sqlsel.readers.articles.many import looks_like_many
from sqlsel.readers.cells.columns import NoColumnError
from sqlsel.readers.cells.dates import date_in_name
from sqlsel.readers.decoding import read_text
from sqlsel.readers.files import File, decodable, unsupported
from sqlsel.readers.folders import files_in
from sqlsel.readers.format import format_of
from sqlsel.readers.options import ArticleOptions
from sqlsel.readers.rows import Chunk, Record, Skipped, chunks_of, refusal, too_large


def text_batches(
    paths: list[Path], files: Iterator[File], options: ArticleOptions, passed: list[Skipped]
) -> Iterator[Batch]:
    """Read `files`, which are among those under `paths`. What is of no use is added to `passed`."""
    first = paths[0].resolve()
    origin = decodable(first.name if len(paths) == 1 else first.parent.name)
    passes = 0

    def chunks() -> Iterator[Chunk]:
        nonlocal passes
        passes += 1
        if passes == 1:
            return chunks_of(_records(files, options, passed), ("id", "date", "source", "text"), "file")
        # A second look, for the order of day and month, needs only the names.
        found = (file for path in paths for file in files_in(path))
        names = (file.name for file in found if file.kind == "text" or format_of(file).document)
        return chunks_of(((1, [date_in_name(name), ""]) for name in names), ("date", "text"))

    return batches_of(origin, chunks, options.without_columns())


def _records(files: Iterator[File], options: ArticleOptions, passed: list[Skipped]) -> Iterator[Record]:
    for number, file in enumerate(files, 1):
        text = _text(file, options)
        if isinstance(text, str):
            source = _folder(file) if options.source_column == "folder" else None
            yield number, [file.inner_name, date_in_name(file.name), source, text]
        elif text.reason == "many articles" and not options.skip_bad:
            raise SqlselError(
                f"{file.name}: {text.detail}. Download it in a vendor's standard layout, or put its articles "
                f"in a table, which is also the way to load it as one. {option.skip_bad:True} leaves it out."
            )
        elif text.reason == "too large" and not options.skip_bad:
            raise refusal(text)
        elif file.within or text.reason in ("too large", "many articles"):
            passed.append(text)
        elif file.kind == "html":
            raise SqlselError(
                f"{file.name} is a web page, but no download from Factiva, Nexis, ProQuest or Europresse. "
                "Save its text as a .txt file, or put it in a table."
            )
        elif text.reason == "unsupported file":
            raise unsupported(file)
        else:
            raise NoColumnError(
                f"{file.name} is not a vendor's download or a table with columns of text and dates, and has "
                "no date in its name. Name a single article like 2008-10-15-times.txt, or name a table's "
                f"columns with {option.text_column} and {option.date_column}."
            )


def _folder(file: File) -> str | None:
    """Return the nearest folder whose name is not just a year or a month."""
    folders = file.path.absolute().parts[:-1] if file.path else file.name.split("/")[:-1]
    return next((decodable(name) for name in reversed(folders) if any(map(str.isalpha, name))), None)


def _text(file: File, options: ArticleOptions) -> str | Skipped:
    def skip(reason: str, detail: str = "") -> Skipped:
        return Skipped(file.name, None, None, reason, detail)

    if file.kind == "hidden":
        return skip("hidden file")
    if file.kind in ("other", "html") or (file.kind == "unknown" and file.suffix):
        return skip("unsupported file")
    if not date_in_name(file.name):
        return skip("no date in file name")
    document = format_of(file).document
    text = document(file, options) if document else read_text(file, options.encoding, limits.DOCUMENT_BYTES)
    if text is None:
        return skip("too large", too_large())
    if looks_like_many(text):
        return skip("many articles", "it seems to hold many articles, in an unknown layout")
    return text

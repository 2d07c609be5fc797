"""Files that each hold one article, dated by its name or, for a web page, by the page itself."""

from collections.abc import Iterator
from pathlib import Path

from sqlsel import limits
from sqlsel.errors import SqlselError, option
from sqlsel.readers.articles.batches import READ, Batch, batches_of
from sqlsel.readers.articles.many import looks_like_many
from sqlsel.readers.cells.columns import NoColumnError
from sqlsel.readers.cells.dates import date_in_name
from sqlsel.readers.decoding import TooLargeError, read_whole
from sqlsel.readers.files import File, UnsupportedError, decodable, unsupported
from sqlsel.readers.folders import files_in
from sqlsel.readers.format import Article, format_of
from sqlsel.readers.options import ArticleOptions
from sqlsel.readers.rows import Chunk, Record, Skipped, chunks_of

NO_TEXT, _UNREADABLE = "no text in file", "unreadable file"
# Of one article in several of these forms, the first is read.
_FORMS = (".txt", ".md", ".docx", ".rtf", ".html", ".htm", ".pdf")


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
            return chunks_of(_records(files, options, passed), READ[1:], unit="file", is_extracted=True)
        # A second look, for the order of day and month, needs only the names.
        found = (file for path in paths for file in files_in(path))
        names = (file.name for file in found if file.kind == "text" or format_of(file).is_prose)
        return chunks_of(((1, [date_in_name(name), ""]) for name in names), ("date", "text"))

    return batches_of(origin, chunks, options.without_columns())


def _records(files: Iterator[File], options: ArticleOptions, passed: list[Skipped]) -> Iterator[Record]:
    for number, file in enumerate(files, 1):
        text = _article(file, options)
        if isinstance(text, Article):
            source = _folder(file) if options.source_column == "folder" else None
            yield number, [file.inner_name, text.date, source, text.title, text.text]
        elif text.reason == "many articles" and not options.skip_bad:
            raise SqlselError(
                f"{file.name}: {text.detail}. Download it in a vendor's standard layout, or put its articles "
                f"in a table, which is also the way to load it as one. {option.skip_bad:True} leaves it out."
            )
        elif text.reason in ("too large", _UNREADABLE) and not options.skip_bad:
            raise SqlselError(f"{text.detail} {option.skip_bad:True} leaves it out.")
        elif file.within or text.reason in ("too large", "many articles", _UNREADABLE):
            passed.append(text)
        elif text.detail:
            raise SqlselError(f"{file.name} cannot be read: {text.detail}.")
        elif text.reason == "unsupported file":
            raise unsupported(file)
        elif format_of(file).article:
            raise SqlselError(
                f"{file.name} is no download from Factiva, Nexis, ProQuest or Europresse, and has no date "
                f"in its name. If it is one article, name it like 2008-10-15-times{file.suffix}."
            )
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


def _article(file: File, options: ArticleOptions) -> Article | Skipped:
    def skip(reason: str, detail: str = "") -> Skipped:
        return Skipped(file.name, None, None, reason, detail)

    own, day = format_of(file), date_in_name(file.name)
    if file.kind == "hidden":
        return skip("hidden file")
    if file.kind == "other" or (file.kind == "unknown" and file.suffix):
        return skip("unsupported file")
    if not day and file.kind != "html":
        return skip("no date in file name")
    if (
        own.article
        and file.suffix in _FORMS
        and file.beside.intersection(_FORMS[: _FORMS.index(file.suffix)])
    ):
        return skip("another form of a file")
    try:
        if own.article:
            found = own.article(file, options)
        elif own.document:
            found = Article(own.document(file, options))
        else:
            found = Article(read_whole(file, options.encoding, limits.DOCUMENT_BYTES))
    except UnsupportedError as error:
        return skip("unsupported file", str(error))
    except SqlselError as error:
        return skip("too large" if isinstance(error, TooLargeError) else _UNREADABLE, str(error))
    if found.fault:
        return skip(NO_TEXT, found.fault)
    if not (day := day or found.date):
        return skip("no date in file name")
    if looks_like_many(found.text, is_typeset=bool(own.article)):
        return skip("many articles", "it seems to hold many articles, in an unknown layout")
    return found._replace(date=day)

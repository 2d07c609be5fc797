"""Users' files: telling their names from words, and writing so that none is lost or left half written."""

import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlsel.errors import SqlselError

_SUFFIX = re.compile(
    r"(?i)\w\.(toml|txt|text|md|csv|tsv|json|ya?ml|xlsx?|docx?|rtf|sql|parquet|duckdb)(\s|[)#]|$)"
)


def looks_like_file(text: str) -> bool:
    """Tell a file's name, whether or not the file exists, from words. Quotes make anything words.

    >>> [looks_like_file(text) for text in ("wages.toml", "my words.TXT", "amazon.com", '"robots.txt"')]
    [True, True, False, False]
    """
    is_file = re.search(r"[./\\]", text) and os.path.isfile(os.path.expanduser(text))
    return bool(is_file or (_SUFFIX.search(text) and '"' not in text))


def refuse_file(text: str) -> str:
    """Take what should be words."""
    if looks_like_file(text):
        raise SqlselError(f"{text} looks like a file, and only words are taken here. List them, with commas.")
    return text


def write_files(folder: Path, files: Mapping[str, str | bytes], stale: Collection[str] = ()) -> None:
    """Write every file beside its place. Only then remove the `stale` ones, and move these in order."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder, prefix=".draft") as drafts:
            for name, content in files.items():
                Path(drafts, name).write_bytes(content.encode() if isinstance(content, str) else content)
            for name in stale:
                (folder / name).unlink(missing_ok=True)
            for name in files:
                os.replace(Path(drafts, name), folder / name)
    except OSError as error:
        raise SqlselError(
            f"Cannot write to {folder}: {error.strerror}. Make room, or use another folder."
        ) from None


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    """Write one file that the user named, such as a figure or a sheet."""
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise SqlselError(f"Cannot write {path}: {error.strerror}. Choose another file.") from None


def has_mark(path: Path, mark: str) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return mark.encode() in file.read(4096)
    return False


def refuse_foreign_file(path: Path, mark: str | None) -> None:
    """Refuse to go on if a file that is to be replaced lacks the `mark` of those that sqlsel writes."""
    if not path.exists() or (mark and has_mark(path, mark)):
        return
    raise SqlselError(
        f"{path} was not written by sqlsel, and is never replaced. Move it, or choose another folder."
    )

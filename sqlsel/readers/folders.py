"""Paths, folders, patterns and archives, opened as a plain sequence of files."""

import bz2
import glob
import gzip
import lzma
import os
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from sqlsel import limits
from sqlsel.errors import SqlselError
from sqlsel.readers.files import BLOCK_BYTES, File, decodable, reading
from sqlsel.readers.format import FORMATS

_PACKED: dict[str, Callable[..., Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh\d1AY",
    "xz": rb"\xfd7zXZ",
    "zip": rb"PK\x03\x04|PK\x05\x06",
}
_OTHER = re.compile(
    r"\.(doc|rds|rda|rdata|sav|sas7bdat|xpt|wf1|mat|np[yz]|h5|pkl|pickle|duckdb|db|sqlite|tar|7z|rar|png|jpe?g)"
)
_PAGE_PARTS = re.compile(r"(.*)[_-](?:files|Dateien|fichiers|archivos|bestanden)/")


def find_paths(source: str | os.PathLike[str]) -> list[Path]:
    """Return the paths that a name or a pattern stands for, of which there is at least one."""
    name = os.path.expanduser(os.fspath(source))
    if os.path.exists(name):
        return [Path(name)]
    if re.match(r"\w\w+://", name):
        raise SqlselError(f"{name} is an address. Download the file and give its path.")
    if "\0" not in name and (found := sorted(glob.glob(_pattern(name), recursive=True))):
        # A pattern with ** matches folders as well as the files in them.
        return [Path(path) for path in found if "**" not in name or not os.path.isdir(path)]
    what = "No file matches" if re.search(r"[*?]", name) else "There is no file or folder"
    raise SqlselError(f'{what} "{name[:300]}". Check the path; the working folder is {Path.cwd()}.')


def _pattern(name: str) -> str:
    """Take the leading part that names an existing folder as written, whatever signs it holds."""
    folder = next((str(parent) for parent in Path(name).parents if os.path.isdir(parent)), ".")
    return os.path.join(glob.escape(folder), Path(name).relative_to(folder)) if folder != "." else name


def files_in(path: Path) -> Iterator[File]:
    """Yield the file at `path`, or all files under it, with archives opened."""
    if not path.is_dir():
        if not path.is_file():
            raise SqlselError(f"{path} is a pipe or a device. Save its content to a file and give that.")
        yield from _unpack(_on_disk(path, path.name, None), None, 0)
        return
    top = decodable(path.resolve().name)
    seen, pages = set(), set[str]()
    for folder, folders, names in os.walk(path, onerror=_refuse_folder, followlinks=True):
        seen.add(os.path.realpath(folder))
        folders[:] = sorted(f for f in folders if os.path.realpath(os.path.join(folder, f)) not in seen)
        inner = [Path(folder, name) for name in sorted(names)]
        files = [_on_disk(one, f"{top}/{one.relative_to(path).as_posix()}", top) for one in inner]
        for one, file in zip(inner, _together(files, pages), strict=True):
            yield from _unpack(file, None, 0) if one.is_file() else [replace(file, kind="other")]


def _together(files: list[File], pages: set[str]) -> Iterator[File]:
    """Tell each file of those beside it, and hide what a browser saved with one of the `pages` so far."""
    suffixes = defaultdict(set)
    for file in files:
        suffixes[stem := os.path.splitext(file.name)[0]].add(file.suffix)
        if file.suffix in FORMATS["html"].suffixes:
            pages.add(stem)
    for file in files:
        is_part = (part := _PAGE_PARTS.match(file.name)) and part[1] in pages
        if is_part or re.search(r"(^|/)(\.|~\$|__MACOSX/|_SUCCESS$)", file.inner_name):
            file = replace(file, kind="hidden")
        yield replace(file, beside=frozenset(suffixes[os.path.splitext(file.name)[0]]))


def _refuse_folder(error: OSError) -> None:
    raise SqlselError(f"The folder {error.filename} cannot be read: {error.strerror}.")


def _on_disk(path: Path, name: str, within: str | None) -> File:
    return File(decodable(name), lambda: path.open("rb"), path.suffix.lower(), path, within)


@dataclass
class Allowance:
    """What one archive, with all the archives inside it, may unpack to."""

    name: str
    packed: int
    unpacked: int = 0

    def spend(self, size: int) -> None:
        self.unpacked += size
        most = min(limits.ARCHIVE_BYTES, max(limits.ARCHIVE_RATIO_FROM, limits.ARCHIVE_RATIO * self.packed))
        if self.unpacked > most:
            raise SqlselError(
                f"{self.name} unpacks to more than the limit: {limits.ARCHIVE_RATIO} times its size, or "
                f"{limits.ARCHIVE_BYTES:,} bytes. "
                "If you trust it, unpack it yourself and give the files, as CSV if it is a workbook."
            )


def _unpack(file: File, allowance: Allowance | None, depth: int) -> Iterator[File]:
    if file.kind != "hidden":
        file = replace(file, kind=_kind(file))
    if file.kind != "zip" and file.kind not in _PACKED:
        yield file
        return
    if depth >= limits.ARCHIVE_DEPTH:
        raise SqlselError(f"{file.name} nests more than {limits.ARCHIVE_DEPTH} archives. Unpack it yourself.")
    with reading(file.name, f"a {file.kind} file"), file.on_disk() as path:
        allowance = allowance or Allowance(file.name, path.stat().st_size)
        if file.kind == "zip":
            yield from _members(file, path, allowance, depth)
            return
        opener = partial(_PACKED[file.kind], path)
        # These formats do not state their size. Measuring first refuses a bomb before any of it is held.
        so_far = Allowance(file.name, 0)
        with path.open("rb") as raw, _PACKED[file.kind](raw) as stream:
            while block := stream.read(BLOCK_BYTES):
                so_far.packed = raw.tell()
                so_far.spend(len(block))
                allowance.spend(len(block))
        inner = re.sub(r"\.(gz|gzip|bz2|xz)$", "", file.name.lower()).replace(".tgz", ".tar")
        unpacked = File(file.name, opener, PurePosixPath(inner).suffix, None, file.within)
        yield from _unpack(unpacked, allowance, depth + 1)


def _members(file: File, path: Path, allowance: Allowance, depth: int) -> Iterator[File]:
    with zipfile.ZipFile(path) as archive:
        members = sorted((m for m in archive.infolist() if not m.is_dir()), key=lambda m: m.filename)
        allowance.spend(sum(member.file_size for member in members))  # zipfile reads no more than this
        names = {member.filename for member in members}
        if kinds := [kind for kind, each in FORMATS.items() if any(map(names.issuperset, each.members))]:
            yield replace(file, kind=kinds[0], path=path)
            return
        files = []
        for member in members:
            name, suffix = f"{file.name}/{member.filename}", PurePosixPath(member.filename).suffix.lower()
            files.append(File(name, partial(archive.open, member), suffix, None, file.within or file.name))
        for inner in _together(files, set()):
            yield from _unpack(inner, allowance, depth + 1)


def _kind(file: File) -> str:
    """Tell a file's format from its first bytes, or else from its name."""
    head = file.head(4000)
    named = next((name for name, each in FORMATS.items() if file.suffix in each.suffixes), None)
    named = named or (
        "zip" if file.suffix == ".zip" else "other" if _OTHER.fullmatch(file.suffix) else "unknown"
    )
    if head.startswith(b"\xd0\xcf\x11\xe0") and named in ("other", "word"):
        return "other"  # old Word files and old workbooks begin alike
    signed = [name for name, each in FORMATS.items() if head.startswith(each.signatures)]
    signed += [name for name, signature in _SIGNATURES.items() if re.match(signature, head)]
    if signed:
        return signed[0]
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # in any form of Unicode
    if re.match(rb"(?i)<(!doctype html|html)", start) and (
        named in ("text", "unknown") or file.suffix == ".doc"
    ):
        return "html"  # Word saves web pages as .doc too
    is_xml = start.startswith((b"<?xml", b"<Workbook")) and b"<html" not in start
    marked = (name for name, each in FORMATS.items() if any(mark in start for mark in each.marks))
    return next(marked, named) if is_xml and file.suffix in (".xml", ".xls", "") else named

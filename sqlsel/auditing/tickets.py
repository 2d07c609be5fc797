"""What a label needs to outlast its sheet: which document it is of, and its chance of being drawn.

A ticket is written as a key that tells a coder nothing, and that no spreadsheet takes for a number.
"""

import base64
import struct
import zlib
from collections.abc import Iterable, Sequence
from datetime import date
from hashlib import sha256, shake_128
from typing import NamedTuple

import pandas as pd

from sqlsel.compiler.filters import Filter
from sqlsel.errors import SqlselError
from sqlsel.store.store import Store

_VERSION = "k1"
_CONTENT, _DRAW = struct.Struct(">I8s"), struct.Struct(">3s2sIBII")


class Draw(NamedTuple):
    """A stratum of a random sample."""

    design: bytes  # names the sample's design
    scope: bytes  # what counted as a document
    until: date  # the last day of the documents that it was drawn from
    stratum: int
    size: int  # the stratum's documents
    total: int  # and those of all strata


class Ticket(NamedTuple):
    day: date
    digest: bytes  # of the document's source and text
    draw: Draw | None = None  # none for a document that was picked to teach

    @property
    def document(self) -> tuple[date, bytes]:
        return self.day, self.digest

    @property
    def key(self) -> str:
        draw = bytes(_DRAW.size)
        if self.draw:
            design, scope, until, *sizes = self.draw
            draw = _DRAW.pack(design, scope, until.toordinal(), *sizes)
        body = _CONTENT.pack(self.day.toordinal(), self.digest) + _masked(draw, self.digest)
        checked = body + zlib.crc32(body).to_bytes(4)
        return _VERSION + base64.b32encode(checked).decode().rstrip("=").lower()

    @classmethod
    def read(cls, key: str) -> "Ticket":
        """Undo `key`.

        >>> ticket = Ticket(date(2008, 10, 1), b"12345678", Draw(b"abc", b"de", date(2020, 1, 1), 2, 40, 900))
        >>> Ticket.read(ticket.key.upper()) == ticket
        True
        """
        try:
            checked = base64.b32decode(key[len(_VERSION) :].upper() + "=")
            body, check = checked[:-4], checked[-4:]
            if key[: len(_VERSION)].lower() != _VERSION or zlib.crc32(body).to_bytes(4) != check:
                raise ValueError
            day, digest = _CONTENT.unpack(body[: _CONTENT.size])
            design, scope, until, *sizes = _DRAW.unpack(_masked(body[_CONTENT.size :], digest))
        except (ValueError, struct.error):
            raise SqlselError(
                f'"{key[:60]}" is not the key of a document as this sqlsel writes it. Put back the one that '
                "the "
                "sheet had, or upgrade sqlsel."
            ) from None
        draw = Draw(design, scope, date.fromordinal(until), *sizes) if until else None
        return cls(date.fromordinal(day), digest, draw)


def _masked(content: bytes, digest: bytes) -> bytes:
    return bytes(a ^ b for a, b in zip(content, shake_128(digest).digest(len(content)), strict=True))


def scope_of(store: Store, kept: Filter) -> bytes:
    """Name what counts as a document: how articles are cut, and the filter that they pass."""
    return sha256(f"{store.meta.get('passage')} {kept}".encode()).digest()[:2]


def tickets_of(store: Store, docs: Sequence[int]) -> list[Ticket]:
    """Name some documents by their content."""
    days = "SELECT date FROM store.main.documents WHERE doc IN (SELECT unnest($values::INTEGER[]))"
    named = _digests(store, days, list(docs)).set_index("doc").loc[list(docs)]
    return [Ticket(day, digest) for day, digest in zip(named["day"], named["digest"], strict=True)]


def find(store: Store, tickets: Iterable[Ticket]) -> dict[tuple[date, bytes], int]:
    """Return the present number of each ticket's `document`, if it is stored and passes any filter."""
    wanted = {ticket.document for ticket in tickets}
    named = _digests(store, "SELECT unnest($values::DATE[])", list({day for day, _ in wanted}))
    rows = zip(named["day"], named["digest"], named["doc"].tolist(), strict=True)
    return {(day, digest): doc for day, digest, doc in rows if (day, digest) in wanted}


def _digests(store: Store, days: str, values: Sequence[object]) -> pd.DataFrame:
    """Return doc, day and digest for the documents of some days. Copies are told apart by their order.

    The title is left out, since a rebuild may put it in front of the text.
    """
    rows = store.connection.execute(
        f"""SELECT doc, date, unhex(left(md5(content || copy), 16)) FROM (
            SELECT *, row_number() OVER (PARTITION BY date, content ORDER BY doc) AS copy FROM (
                SELECT doc, date, md5(
                    concat(source, chr(10), trim(replace(text, coalesce(title, ''), ''), ' ' || chr(10)))
                ) AS content
                FROM store.main.documents WHERE date IN ({days})
            )
        ) WHERE doc IN (SELECT doc FROM documents)""",
        {"values": values},
    ).fetchall()
    return pd.DataFrame(rows, columns=["doc", "day", "digest"])

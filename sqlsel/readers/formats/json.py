"""JSON Lines, an array of objects, or such an array inside an API's answer."""

import json
import re
from collections.abc import Iterator

from sqlsel.errors import SqlselError
from sqlsel.readers.answers import LISTS, flat_records, observations
from sqlsel.readers.decoding import check_record_size, lines_of, open_text, preview
from sqlsel.readers.files import BLOCK_BYTES, File
from sqlsel.readers.format import Format
from sqlsel.readers.options import ArticleOptions, Reading
from sqlsel.readers.rows import Chunk, Record, Skipped, chunks_of

_BETWEEN = re.compile(r"(?:[\s,]|\]\s*\[)*")  # arrays may be joined end to end
_DECODER = json.JSONDecoder(strict=False)


def json_chunks(file: File, options: Reading) -> Iterator[Chunk]:
    start = preview(file, options.encoding).lstrip()
    wrapper = re.match(rf'\{{[^\[{{]*?"(?:{"|".join(LISTS)})"\s*:\s*\[(?=\s*\{{)', start)
    is_array = start.startswith("[") or bool(wrapper and not re.search(r"\}\s*\n\s*\{", start))
    if is_array or re.match(r"\{[^\n]*(?<![}\s])[ \t]*\n(?!\{)|\{\s*\n", start):  # an object of several lines
        records, unit = _json_values(file, options.encoding, is_array), "record"
    else:
        records, unit = _json_lines(file, options.encoding), "line"
    if isinstance(options, ArticleOptions):
        return chunks_of(flat_records(file.name, records, options), unit=unit)
    return chunks_of(observations(records), unit=unit)


def _json_record(name: str, number: int, value: object) -> Record:
    if isinstance(value, dict):
        return number, value
    if isinstance(value, list) and value and all(isinstance(member, dict) for member in value):
        return number, {"records": value}
    return Skipped(name, number, None, "malformed row", 'it is not a JSON object, like {"date": ...}')


def _json_lines(file: File, encoding: str | None) -> Iterator[Record]:
    for number, line in enumerate(lines_of(file, encoding), 1):
        if line := line.strip().lstrip("\ufeff"):
            try:
                yield _json_record(file.name, number, _DECODER.decode(line))
            except (ValueError, RecursionError) as error:
                yield Skipped(file.name, number, None, "malformed row", _fault(error))


def _json_values(file: File, encoding: str | None, is_array: bool) -> Iterator[Record]:
    """Yield the members of an array, or objects that follow one another, without holding them all."""
    with open_text(file, encoding) as stream:
        text, number = stream.read(BLOCK_BYTES), 1
        at = text.find("[") + 1 if is_array else 0
        while True:
            at = _BETWEEN.match(text, at).end()  # type: ignore[union-attr]
            if is_array and text.startswith("]", at):
                return
            try:
                value, at = _DECODER.raw_decode(text, at)
            except (ValueError, RecursionError) as error:
                if block := stream.read(BLOCK_BYTES):
                    check_record_size(len(text) - at, f"{file.name}, record {number}")
                    text, at = text[at:] + block, 0
                    continue
                if at == len(text) and not is_array:
                    return
                raise SqlselError(f"{file.name}, record {number}: {_fault(error)}. Correct it.") from None
            yield _json_record(file.name, number, value)
            number += 1


def _fault(error: Exception) -> str:
    return f"it is not valid JSON ({getattr(error, 'msg', 'too deep or too long')})"


FORMAT = Format((".json", ".jsonl", ".ndjson"), chunks=json_chunks)

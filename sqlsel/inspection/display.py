"""A result that is a few titled tables, as text and in a notebook."""

import shutil
import textwrap
from collections.abc import Sequence
from html import escape
from typing import Any

import pandas as pd

from sqlsel.tabletext import layout, plain


class Printable:
    """Prints as a heading and the tables of `_sections`."""

    _decimals = 4

    def _heading(self) -> str:
        raise NotImplementedError

    def _sections(self) -> dict[str, pd.DataFrame]:
        raise NotImplementedError

    def _paragraphs(self) -> list[str]:
        """Text that follows the tables, and that must not be cut short as a cell may be."""
        return []

    def __repr__(self) -> str:
        width = shutil.get_terminal_size((120, 24)).columns
        parts = [textwrap.fill(self._heading(), width)]
        for title, table in self._sections().items():
            if not table.empty:
                body = layout(list(table.columns), _rows(table), width - 2, self._decimals)
                parts.append(f"{title}\n{textwrap.indent(body, '  ')}")
        return "\n\n".join(parts + [textwrap.fill(text, width) for text in self._paragraphs()])

    def _repr_html_(self) -> str:
        filled = {title: table for title, table in self._sections().items() if not table.empty}
        tables = (
            f"<p><b>{escape(title)}</b></p>{html_table(table, self._decimals)}"
            for title, table in filled.items()
        )
        body = f"<p>{escape(self._heading())}</p>{''.join(tables)}"
        body += "".join(f"<p>{escape(text)}</p>" for text in self._paragraphs())
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'  # two dollar signs are no formula


def html_table(table: pd.DataFrame, decimals: int = 4) -> str:
    sides = ["right" if table[name].dtype.kind in "iuf" else "left" for name in table]

    def row(tag: str, values: Sequence[Any]) -> str:
        texts = (f"{v:.{decimals}f}" if isinstance(v, float) and plain(v) else plain(v) for v in values)
        cells = (
            f'<{tag} style="text-align:{a}">{escape(b)}</{tag}>' for a, b in zip(sides, texts, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(row("td", values) for values in _rows(table))
    return f"<table><thead>{row('th', list(table.columns))}</thead><tbody>{body}</tbody></table>"


def _rows(table: pd.DataFrame) -> list[tuple[Any, ...]]:
    return list(table.itertuples(index=False, name=None))

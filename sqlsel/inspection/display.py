"""A result that is a few titled tables, as text and in a notebook."""

import shutil
import textwrap
from html import escape

import pandas as pd

from sqlsel.tabletext import layout, plain


class Printable:
    """Prints as a heading and the tables of `_sections`."""

    def _decimals(self, table: pd.DataFrame) -> int:
        return 4

    def _heading(self) -> str:
        raise NotImplementedError

    def _sections(self) -> dict[str, pd.DataFrame]:
        raise NotImplementedError

    def _paragraphs(self) -> list[str]:
        """Text that follows the tables, and that must not be cut short as a cell may be."""
        return []

    def _tables(self) -> list[str]:
        width, texts = shutil.get_terminal_size((120, 24)).columns - 2, []
        for title, table in self._sections().items():
            if not table.empty:
                rows = list(table.itertuples(index=False, name=None))
                body = layout(list(table), rows, width, self._decimals(table))
                texts.append(f"{title}\n{textwrap.indent(body, '  ')}")
        return texts

    def __repr__(self) -> str:
        width = shutil.get_terminal_size((120, 24)).columns
        heading, *paragraphs = (textwrap.fill(text, width) for text in (self._heading(), *self._paragraphs()))
        return "\n\n".join([heading, *self._tables(), *paragraphs])

    def _repr_html_(self) -> str:
        body = f"<p>{escape(self._heading())}</p>"
        for title, table in self._sections().items():
            if not table.empty:
                cells = table.round(dict.fromkeys(table.select_dtypes(float), self._decimals(table))).map(
                    plain
                )
                body += f"<p><b>{escape(title)}</b></p>{cells.to_html(index=False)}"
        body += "".join(f"<p>{escape(text)}</p>" for text in self._paragraphs())
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'  # two dollar signs are no formula

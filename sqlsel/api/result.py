"""What `optimize` and `evaluate` return."""

import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Unpack

import pandas as pd

from sqlsel.api.config import NO_TEXT_SETTING
from sqlsel.api.corpus import Corpus
from sqlsel.api.keywords import NowcastKeywords, System
from sqlsel.api.nowcast import make_nowcast
from sqlsel.api.outlook import Nowcast
from sqlsel.api.series import read_optional
from sqlsel.api.signatures import takes
from sqlsel.api.types import AxisLabels, Controls, Counts, SeriesLike
from sqlsel.design.vintage import Vintage
from sqlsel.errors import Option, SqlselError, warn
from sqlsel.evidence.kinds import judged
from sqlsel.evidence.kinds import tables as tables_of
from sqlsel.files import refuse_foreign_file, write_files
from sqlsel.readers.options import SeriesReading
from sqlsel.report.summary import summarize
from sqlsel.results.folder import (
    DEFINITION,
    FORMAT_VERSION,
    RECORD,
    REPORT,
    REPORT_MARK,
    SETTINGS,
    WEIGHTS,
    claim,
    own_files,
    quotes_text,
    warn_of_leftovers,
)
from sqlsel.results.run import Run
from sqlsel.results.tries import looks_in, other_tries
from sqlsel.store.store import Store
from sqlsel.tabletext import frame_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sqlsel.figures.annotation import Annotation

_Image = Literal["png", "svg", "pdf"]
_Table = Literal["tex", "csv"]


class Result(Run):
    """A finished run, from `optimize`, `evaluate` or `load`. It is immutable, and hands out copies.

    >>> result = sqlsel.load("run")
    >>> list(result.rmse), result.record.settings["frequency"]
    (['train', 'validation', 'test'], 'month')
    """

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The summary's tables by name: rmse, accuracy, regression, and those of any further evidence."""
        return {name: table.frame for name, table in tables_of(self).items()}

    def summary(self) -> str:
        """Return the verdict, the query, the errors, the regression and the evidence as text."""
        return _Text(summarize(self))

    @takes([Vintage, SeriesReading])
    def nowcast(
        self,
        corpus: Corpus | Counts,
        target: SeriesLike,
        *,
        controls: Controls = (),
        regime: SeriesLike | None = None,
        parts: Mapping[str, Counts] | None = None,
        level: float = 0.9,
        **settings: Unpack[NowcastKeywords],
    ) -> Nowcast:
        """Refit on all that is known, and estimate each later period that has documents, in own units.

        `corpus` is a store, or an aggregator's counts, with `parts` as for `from_counts`. The
        run's `controls` and `regime` must be given again, and further controls may come with them. `level`
        is the interval's coverage. With `replay`, the table holds past nowcasts, and `summary` their record.

        >>> found = sqlsel.load("run").nowcast("news.duckdb", "target.csv", as_of="2009-06-15")
        >>> found.table["under_way"].tolist()
        [True]
        """
        return make_nowcast(self, corpus, target, controls, regime, parts, level, settings)

    def figures(
        self, *, xlabel: AxisLabels = None, ylabel: AxisLabels = None, shade: SeriesLike | None = None
    ) -> "dict[str, Figure]":
        """Draw the report's figures, by name: fit, cumulative, and any others that it has evidence for.

        A label is the first figure's, or in a dictionary any panel's. `shade` is a series of 0 and 1.

        >>> sqlsel.load("run").figures(ylabel={"fit": "Percent", "index": "Share"})["fit"].savefig("fit.png")
        """
        return self._figures(self._annotation(xlabel, ylabel, shade))

    def _figures(self, added: "Annotation") -> "dict[str, Figure]":
        from sqlsel.report.images import all_charts, drawn

        return {name: drawn(self, name, chart, added) for name, chart in all_charts(self).items()}

    def _annotation(self, xlabel: AxisLabels, ylabel: AxisLabels, shade: SeriesLike | None) -> "Annotation":
        from sqlsel.figures.annotation import Annotation
        from sqlsel.report.images import all_charts

        return Annotation.of(list(all_charts(self)), xlabel, ylabel, read_optional(shade))

    def _beside(self, folder: Path) -> "Result":
        """Count the other tries that stand beside the folder that a new run is to go in."""
        if not self._is_new:
            return self
        return judged(replace(self._with(looks=other_tries(self, folder)), _is_new=False))

    def _files(self, folder: Path) -> dict[str, str]:
        """Return all but the report. The record is last, so that where it is, the folder is whole."""
        record = self._record
        files = {
            DEFINITION: str(record.definition),
            "series.csv": frame_csv(self._series),
            "models.csv": frame_csv(self._models),
            "index.sql": self.sql + ";\n",
            "summary.txt": self.summary() + "\n",
            **self._annexes,
        }
        if self._weights is not None:
            files[WEIGHTS] = frame_csv(pd.DataFrame(self._weights.items(), columns=["token", "weight"]))
        if SETTINGS in files:
            files[SETTINGS] = files[SETTINGS].removesuffix(NO_TEXT_SETTING) + (
                "" if record.has_text else NO_TEXT_SETTING
            )
        with suppress(ValueError):  # another drive, on Windows
            record = record.at(Path(os.path.relpath(record.corpus.path, folder.resolve())).as_posix())
        record = record.model_copy(
            update={"format_version": FORMAT_VERSION, "files": [RECORD, REPORT, *files]}
        )
        absent = {name for name, value in record if value is None and name != "matrix"}
        return files | {RECORD: record.model_dump_json(indent=2, exclude=absent) + "\n"}

    def save(
        self, folder: str | os.PathLike[str], *, overwrite: bool = False, text: bool | None = None
    ) -> Path:
        """Write the run's folder. One that holds a run is replaced only with `overwrite`.

        With `text=False`, the report holds no title and no text of any document. The run remembers that.

        >>> sqlsel.load("run").save("copy", text=False).name
        'copy'
        """
        return self._save(Path(folder), overwrite, text)

    def _save(self, folder: Path, overwrite: bool, text: bool | None, store: Store | None = None) -> Path:
        """A `store` that is still open remembers much of what the report asks."""
        claim(folder, overwrite=overwrite)
        saved = self._beside(folder)
        if saved._record.looks != self._record.looks:
            warn(f"The saved verdict counts the other runs on this target that stand beside {folder}.")
        replaced = {
            one.outcome: one
            for one in (*saved._record.replaced, *looks_in(folder, f"{folder.name}, replaced"))
        }
        saved = saved._with(
            has_text=self._record.has_text if text is None else text, replaced=list(replaced.values())
        )
        files = {}
        try:
            from sqlsel.report.page import report_html

            files[REPORT] = report_html(saved, store, text=saved._record.has_text)
        except Exception as error:  # whatever goes wrong in drawing, a finished search must not be lost
            failure = f"{type(error).__name__}: {error}"
        finally:
            write_files(
                folder, files | saved._files(folder), [path.name for path in own_files(folder).values()]
            )
        warn_of_leftovers(
            folder, [one for kind in ("table", "figure", "horizon") for one in folder.glob(f"{kind}-*")]
        )
        if REPORT not in files:
            warn(f"The run is saved, but not its report ({failure}). Try again with: sqlsel report {folder}")
        return folder

    def report(
        self,
        folder: str | os.PathLike[str],
        *,
        corpus: "Corpus | str | os.PathLike[str] | None" = None,
        text: bool | None = None,
        figures: _Image | Iterable[_Image] = (),
        tables: _Table | Iterable[_Table] = (),
        to: System | Iterable[System] = (),
        xlabel: AxisLabels = None,
        ylabel: AxisLabels = None,
        shade: SeriesLike | None = None,
    ) -> list[Path]:
        """Write report.html into `folder`, and return the files written.

        `corpus` is the store, if it has moved. A run or a folder that had no `text` keeps none by default.
        `figures` (png, svg, pdf) and `tables` (tex, csv) name formats to write those in as files too.
        `to` names systems to write the queries out for. `xlabel`, `ylabel` and `shade` are as for `figures`.

        >>> [path.name for path in sqlsel.load("run").report("paper", tables="tex")][:2]
        ['report.html', 'table-rmse.tex']
        """
        from sqlsel.figures.drawing import FORMATS, save
        from sqlsel.report.page import report_html
        from sqlsel.report.tables import WRITERS

        image_kinds, table_kinds = _formats("figures", figures, FORMATS), _formats("tables", tables, WRITERS)
        folder, path = Path(folder), corpus.store.path if isinstance(corpus, Corpus) else corpus
        refuse_foreign_file(folder / REPORT, REPORT_MARK)
        if text is None:
            text = self._record.has_text and quotes_text(folder)
        added = self._annotation(xlabel, ylabel, shade)
        systems = [to] if isinstance(to, str) else list(to)
        texts = {REPORT: report_html(self, path, text=text, added=added, to=systems)}
        for kind in table_kinds:
            texts |= {f"table-{name}.{kind}": content for name, content in WRITERS[kind](self).items()}
        write_files(folder, texts)
        drawn = self._figures(added) if image_kinds else {}
        images = {f"figure-{name}.{kind}": figure for name, figure in drawn.items() for kind in image_kinds}
        for name, figure in images.items():
            save(figure, folder / name)
        return [folder / name for name in (*texts, *images)]

    def _repr_html_(self) -> str:
        from sqlsel.report.page import notebook_html

        return notebook_html(self)

    def __repr__(self) -> str:
        return f"<sqlsel.Result {self.query}; test RMSE {self.record.rmse.test:.3f}>"


class _Text(str):
    """Shows as itself at a prompt and in a notebook, not in quotes on one line."""

    def __repr__(self) -> str:
        return str.__str__(self)


def _formats(keyword: str, given: str | Iterable[str], known: Collection[str]) -> list[str]:
    formats = [name.lower() for name in ([given] if isinstance(given, str) else given)]
    for name in formats:
        if name not in known:
            raise SqlselError(
                f'"{name}" is not a format for {Option(keyword)}. Use any of {", ".join(known)}.'
            )
    return formats


def load(folder: str | os.PathLike[str]) -> Result:
    """Read the folder in which `optimize`, `evaluate` or `Result.save` left a run.

    >>> sqlsel.load("run").matrix.tokens
    ('gasoline', 'inflation', 'shortage', 'surge', 'wage')
    """
    return Result._load(Path(folder))

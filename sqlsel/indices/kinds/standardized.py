"""Baker, Bloom and Davis's index: each source's share over its deviation, averaged, and rebased to 100."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING

from sqlsel.declarations import Form, setting
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.kind import Kind
from sqlsel.periods import days_of, range_name
from sqlsel.sqltext import literal

if TYPE_CHECKING:
    from sqlsel.indices.formulas import Array, Cells
    from sqlsel.indices.tally import Tally


def _window(text: str) -> str:
    if str(text).count(":") != 1:
        raise SqlselError("Write the base window's first and last period, like 1985:2009-12.")
    days_of(text)
    return text


@dataclass(frozen=True)
class Standardized(Kind):
    title = "a standardized index"
    description = (
        "The share of documents that the query selects, scaled for each source and averaged to a mean of 100 "
        "in the base window."
    )
    by_source = True

    base: str | None = setting(
        None,
        "The periods that set the scales: by default the training window, or else those of the first ingest.",
        Form("FROM:TO", read=_window),
    )
    scales: Mapping[str, float] | None = None  # what each source's share is divided by, once that is fitted

    @property
    def base_window(self) -> tuple[date, date] | None:
        return days_of(self.base) if self.base else None

    def series(self, selected: "Array", scores: "Array", cells: "Cells") -> "Array":
        from sqlsel.indices import formulas

        if self.scales:
            scales = [[self.scales.get(source, float("nan"))] for source in cells.sources]
            return formulas.mean_over_sources(formulas.shares_by_source(selected, cells.totals) / scales)
        if selected.shape[2] == 1:  # not worth loading numba for
            return formulas.standardized(selected, cells.totals, cells.base)
        from sqlsel.indices import kernels

        return kernels.standardized(selected, cells.totals, cells.base)

    def formula(self, selected: str) -> str:
        scales = (
            f"WHEN {literal(source)} THEN {scale:.17e}" for source, scale in (self.scales or {}).items()
        )
        return f"({selected}) / total / CASE coalesce(source, '') {' '.join(scales)} END"

    def divisors(self, counted: "Tally") -> "Array":
        scaled = counted.totals * [(self.scales or {}).get(name, float("nan")) for name in counted.sources]
        return scaled * (scaled > 0).sum(axis=1, keepdims=True)

    @property
    def is_fitted(self) -> bool:
        return bool(self.scales)

    def fitted(self, counted: "Tally", base: tuple[date, date]) -> Kind:
        named = range_name(*base, counted.frequency).replace(" to ", ":")
        return replace(self, base=self.base or named, scales=_scales(counted, self.base_window or base))

    def check_sources(self, sources: Collection[str]) -> None:
        unknown = [source or "(none)" for source in sources if source not in (self.scales or {})]
        if len(unknown) == len(sources):
            raise SqlselError(
                f"The index is standardized for the sources {', '.join(self.scales or {})}, and none is "
                f"here. Give counts by source ({option.by_source:True}), or fit new scales with "
                f"{option.base}."
            )
        if unknown:
            warn(
                "These sources are left out, since they do not vary in the base window: "
                f"{', '.join(unknown)}."
            )

    def unfitted(self) -> Kind:
        return replace(self, scales=None)

    def check_periods(self, counted: "Tally", used: "Array") -> None:
        scaled = counted.totals[used][:, [source in (self.scales or {}) for source in counted.sources]]
        if unscaled := int((scaled.sum(axis=1) == 0).sum()):
            raise SqlselError(
                f"{unscaled} periods have no source that varies in the base window, and so no index. Move "
                f"{option.base}, leave them out with {option.start} or {option.end}, or use "
                f"{option.index:attention}."
            )


def _scales(counted: "Tally", window: tuple[date, date]) -> dict[str, float]:
    """Return what each source's share is divided by, so that their mean is the index."""
    from sqlsel.indices.formulas import base_mean, mean_over_sources, source_deviations

    base = counted.mask(*window)
    if base.sum() < 2:
        raise SqlselError(
            f"The base window holds {base.sum()} of the periods from {counted.periods[0]} to "
            f"{counted.periods[-1]}, and a standard deviation needs two. Widen {option.base}."
        )
    shares, deviations = source_deviations(counted.selected[:, :, None], counted.totals, base)
    usable = {
        source: float(one) for source, [one] in zip(counted.sources, deviations, strict=True) if one > 0
    }
    if not usable:
        raise SqlselError(f"No source's share varies in the base window. Widen {option.base}, or the query.")
    level = float(base_mean(mean_over_sources(shares / deviations), base)[0])
    return {source: deviation * level / 100 for source, deviation in usable.items()}


KIND = Standardized

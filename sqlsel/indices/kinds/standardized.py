"""Baker, Bloom and Davis's index: each source's share over its deviation, averaged, and rebased to 100."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from sqlsel.declarations import Form, setting
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.kind import Kind
from sqlsel.periods import days_of

if TYPE_CHECKING:
    from sqlsel.indices.formulas import Array
    from sqlsel.indices.tally import Tally


def _window(text: str) -> str:
    if str(text).count(":") != 1:
        raise SqlselError("Write the base window's first and last period, like 1985:2009-12.")
    days_of(text)
    return text


@dataclass(frozen=True)
class Standardized(Kind):
    title = "a standardized index"
    by_source = True

    base: str | None = setting(
        None,
        "The periods that set each source's scale: by default the training window, or all with no target.",
        Form("FROM:TO", read=_window),
    )

    @property
    def base_window(self) -> tuple[date, date] | None:
        return days_of(self.base) if self.base else None

    def series(self, selected: "Array", totals: "Array", scores: "Array", base: "Array") -> "Array":
        if selected.shape[2] == 1:  # not worth loading numba for
            from sqlsel.indices.formulas import standardized
        else:
            from sqlsel.indices.kernels import standardized
        return standardized(selected, totals, base)

    def of(self, counted: "Tally") -> "Array":
        _scales(counted, self.base_window or (date.min, date.max))  # refuses a base window that sets none
        return super().of(counted)

    def fitted(
        self, counted: "Tally", base: tuple[date, date], used: "Array"
    ) -> tuple[dict[str, Any], list[str]]:
        scales, notes = _scales(counted, base), []
        scaled = counted.totals[used][:, [source in scales for source in counted.sources]]
        if unscaled := int((scaled.sum(axis=1) == 0).sum()):
            notes.append(
                f"{unscaled} periods have no source that varies in the base window, and count as 100."
            )
            warn(f"{notes[0]} Move {option.base}, or use {option.index:attention}.")
        return {"base": "{}:{}".format(*base), "source_scales": scales}, notes

    def as_fitted(self, counted: "Tally", model: Any) -> "Array":
        from sqlsel.indices.formulas import mean_over_sources, shares_by_source

        scales = model.source_scales
        unknown = [source or "(none)" for source in counted.sources if source not in scales]
        if len(unknown) == len(counted.sources):
            raise SqlselError(
                f"The run is standardized. Give counts by source ({option.by_source:True}), named: "
                f"{', '.join(scales)}."
            )
        if unknown:
            warn(f"Left out, since the run has no scale for them: {', '.join(unknown)}.")
        shares = shares_by_source(counted.selected[:, :, None], counted.totals)[:, :, 0]
        return mean_over_sources(shares / [scales.get(source, float("nan")) for source in counted.sources])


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
    if flat := [source or "(none)" for source in counted.sources if source not in usable]:
        warn(f"These sources are left out, since they do not vary in the base window: {', '.join(flat)}.")
    level = float(base_mean(mean_over_sources(shares / deviations), base)[0])
    return {source: deviation * level / 100 for source, deviation in usable.items()}


KIND = Standardized

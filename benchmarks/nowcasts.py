"""How accurate nowcasts are, and how often their intervals hold, replayed over real targets' test windows.

    SQLSEL_DATA=FOLDER python -m benchmarks.nowcasts [PART ...]

The parts print the tables of benchmarks/README.md, in about ten minutes. Choose defaults on `early` alone.
"""

from time import perf_counter

import numpy as np
import pandas as pd
import statsmodels.api as sm

import sqlsel
from benchmarks.measuring import ROUNDS, header, show
from benchmarks.real import BARE, CUTS, beige_book, data, geometric_mean, real_target, run_parts, suite
from sqlsel.api.arguments import read_design, read_settings
from sqlsel.evaluation.probability import auc, classify
from sqlsel.readers.tables.series import read_series

RATES = ("UNRATE", "FEDFUNDS")  # which are taken in changes; the other levels are in changes of their logs
LATER = "2020-05-20"  # a day in the middle of a quarter, after every test window


def level(name):
    return pd.read_csv(data("targets/levels.csv"), index_col="date", parse_dates=True)[name].dropna()


def blend(target, cut, **settings):
    settings = {"transform": "diff" if target.name in RATES else "log-diff", "start": "1983", **settings}
    return sqlsel.optimize(beige_book(5), target, index="blend", end=CUTS[cut], **BARE, **settings)


def replayed(run, target, **settings):
    window = run.record.windows["test"]
    found = run.nowcast(beige_book(5), target, replay=f"{window.start}:{window.end}", **settings)
    return found.table.set_index("period")


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors)))


def inside(rows, prefix=""):
    return rows[f"{prefix}outcome"].between(rows[f"{prefix}lower"], rows[f"{prefix}upper"])


def coverage(flags):
    return f"{np.concatenate(flags).mean():.1%}"


def yardstick(series, periods, ahead):
    """Regress the change since the last known value on the three latest changes and their 12-month mean."""
    changes = series.diff()
    columns = pd.concat([*(changes.shift(back) for back in range(3)), series.diff(12) / 12], axis=1)
    columns, since = sm.add_constant(columns.shift(ahead))["1983":], series.diff(ahead)["1983":]
    for period in periods:
        known = columns.index.get_loc(period) - ahead + 1
        fit = sm.OLS(since[:known], columns[:known], missing="drop").fit()
        yield since[period] - columns.loc[period].to_numpy() @ fit.params.to_numpy()


def levels(cuts=CUTS):
    """RMSE over the yardstick autoregression's, for twelve series in levels, each with a blend."""
    names = pd.read_csv(data("targets/levels.csv"), index_col="date").columns
    runs = {(cut, name): blend(level(name), cut) for cut in cuts for name in names}
    header("last known", "cut", "nowcast", "worst", "without text", "last value", "inside", "change inside")
    for delay, title in ((0, "last month"), (2, "three months back")):
        found = {}
        for (cut, name), run in runs.items():
            rows, scale = replayed(run, level(name), delay=delay), np.positive if name in RATES else np.log
            unit = rmse(list(yardstick(scale(level(name)), rows.index, delay + 1)))
            ratios = [
                rmse(scale(rows["outcome"]) - scale(rows[column])) / unit
                for column in ("estimate", "without_text", "last_published")
            ]
            found[cut, name] = ratios, inside(rows), inside(rows, "change_" if name in RATES else "growth_")
        for cut in (*cuts, "both")[: len(cuts) * 2 - 1]:
            ratios, *flags = zip(*(one for key, one in found.items() if cut in (key[0], "both")), strict=True)
            ours, *others = (f"{one:.3f}" for one in geometric_mean(ratios))
            show(title, cut, ours, max(one[0] for one in ratios), *others, *map(coverage, flags))


def defaults(cuts=CUTS):
    """RMSE over the last value's, for the suite's default runs."""
    header("cut", "nowcast", "worst", "without text", "inside", "least for a target")
    for cut in cuts:
        ratios, flags = [], []
        for _, target, settings in suite(cut):
            run = sqlsel.optimize(beige_book(5), target, **settings, **BARE)
            rows = replayed(run, target)
            estimates = rows["estimate"], rows["without_text"], rows["last_published"]
            *errors, unit = (rmse(rows["outcome"] - one) for one in estimates)
            ratios.append(np.divide(errors, unit))
            flags.append(inside(rows))
        ours, *others = (f"{one:.3f}" for one in geometric_mean(ratios))
        show(
            cut,
            ours,
            max(one[0] for one in ratios),
            *others,
            coverage(flags),
            f"{min(map(np.mean, flags)):.0%}",
        )


def annualized(rows, column):
    return 400 * rmse(np.log(rows["outcome"] / rows[column]))


def production(cuts=CUTS):
    """RMSE of annualized growth in quarterly production, when its first month or two are published."""
    header("cut", "months known", "quarters", "nowcast", "without text", "carried forward", "inside")
    target = level("INDPRO")
    for cut in cuts:
        run = blend(target, cut, frequency="quarter")
        for months, as_of in ((1, LATER), (2, "2020-06-20")):
            rows = replayed(run, target, as_of=as_of)
            known = [target[period:].iloc[:months].tolist() for period in rows.index]
            rows["carried"] = [np.mean(one + one[-1:] * (3 - months)) for one in known]
            errors = (annualized(rows, column) for column in ("estimate", "without_text", "carried"))
            show(cut, months, len(rows), *errors, coverage([inside(rows)]))


def gdp(cuts=CUTS):
    """The same for GDP, which is 30 days late, with payrolls after 7 days and production after 17."""
    header("cut", "day", "controls", "quarters", "nowcast", "without text", "inside")
    target, monthly = read_series(data("targets/GDPC1.csv")).rename("GDP"), [level("PAYEMS"), level("INDPRO")]
    for cut in cuts:
        run = blend(target, cut, frequency="quarter")
        for day, as_of in (("the 20th of the second month", LATER), ("the last of the quarter", None)):
            for controls in ([], monthly):
                delay = {"GDP": "30d"} | ({"PAYEMS": "7d", "INDPRO": "17d"} if controls else {})
                rows = replayed(run, target, controls=controls, delay=delay, as_of=as_of)
                errors = (annualized(rows, column) for column in ("estimate", "without_text"))
                show(cut, day, "both" if controls else "none", len(rows), *errors, coverage([inside(rows)]))


def recessions(cuts=CUTS):
    """AUC and Brier score for the NBER's recessions. The nowcast knows them a year late."""
    corpus, target = beige_book(5), data("targets/USREC.csv")
    header("cut", "probability", "months", "AUC", "Brier score", "least", "most")
    for cut in cuts:
        run = sqlsel.optimize(corpus, target, index="blend", end=CUTS[cut], **BARE)
        settings, _ = read_settings(corpus.store, None, {"end": CUTS[cut]}, None)
        sample = read_design(corpus.store, target, settings).sample
        theirs = real_target("cleveland_sentiment").reindex(pd.to_datetime(sample.periods), method="ffill")
        rows, test = replayed(run, target, delay=12), slice(sample.validation, None)
        found = {
            "logit on the blend": run.series["probability"][test],
            "logit on the Cleveland Fed's index": classify(sample, sample.validation, theirs.to_numpy(), {})[
                1
            ][test],
            "nowcast, `--delay 12`": rows["estimate"],
            "the same without text": rows["without_text"],
        }
        outcomes = rows["outcome"].to_numpy()
        for name, chances in found.items():
            figures = auc(outcomes, chances := np.asarray(chances)), np.mean((outcomes - chances) ** 2)
            show(cut, name, len(rows), *(f"{one:.3f}" for one in (*figures, min(chances), max(chances))))


def speed():
    """Seconds in one process, so that no start-up hides the difference."""
    corpus, target = beige_book(5), level("INDPRO")
    runs = {
        "one word": sqlsel.evaluate(corpus, "strong", target, transform="log-diff"),
        "a blend": blend(target, "late"),
    }
    header("index", "one nowcast", "a replay of 120 months", "ratio")
    for name, run in runs.items():
        seconds = []
        for settings in [{"as_of": "2019-12-31"}, {"replay": "2010-01:2019-12"}] * ROUNDS:
            began = perf_counter()
            run.nowcast(corpus, target, **settings)
            seconds.append(perf_counter() - began)
        one, many = np.median(np.reshape(seconds, (-1, 2)), axis=0)
        show(name, one, many, many / one)


def early():
    for part in (levels, defaults, production, gdp, recessions):
        part(["early"])


if __name__ == "__main__":
    run_parts(levels, defaults, production, gdp, recessions, speed, on_request=[early])

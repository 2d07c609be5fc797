"""Find the keyword query whose news index best tracks a time series, and learn whether to believe it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sqlsel.errors import SqlselError, SqlselWarning

if TYPE_CHECKING:
    from sqlsel.api.comparison import compare
    from sqlsel.api.corpus import Corpus, open
    from sqlsel.api.counts import from_counts
    from sqlsel.api.horizons import horizons
    from sqlsel.api.ingest import ingest
    from sqlsel.api.preview import preview
    from sqlsel.api.result import Result, load
    from sqlsel.api.runs import evaluate, optimize, suggest
    from sqlsel.query.matrix import SelectionMatrix

    __version__: str

__all__ = [
    "Corpus",
    "Result",
    "SelectionMatrix",
    "SqlselError",
    "SqlselWarning",
    "compare",
    "evaluate",
    "from_counts",
    "horizons",
    "ingest",
    "load",
    "open",
    "optimize",
    "preview",
    "suggest",
]

# Each name is imported when first used, so that `import sqlsel` and the command line start at once.
_HOMES = {
    "api.comparison": ("compare",),
    "api.corpus": ("Corpus", "open"),
    "api.counts": ("from_counts",),
    "api.horizons": ("horizons",),
    "api.ingest": ("ingest",),
    "api.preview": ("preview",),
    "api.result": ("Result", "load"),
    "api.runs": ("evaluate", "optimize", "suggest"),
    "query.matrix": ("SelectionMatrix",),
}


def _attribute(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("sqlsel")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"sqlsel.{module}"), name)
    raise AttributeError(f"module 'sqlsel' has no attribute {name!r}")


if not TYPE_CHECKING:  # or a type checker would take any misspelt name for an attribute
    __getattr__ = _attribute


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

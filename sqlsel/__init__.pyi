from .api.comparison import compare as compare
from .api.corpus import Corpus as Corpus
from .api.corpus import open as open
from .api.counts import from_counts as from_counts
from .api.horizons import horizons as horizons
from .api.ingest import ingest as ingest
from .api.learn import learn as learn
from .api.preview import preview as preview
from .api.release import release as release
from .api.result import Result as Result
from .api.result import load as load
from .api.runs import evaluate as evaluate
from .api.runs import optimize as optimize
from .api.runs import suggest as suggest
from .errors import SqlselError as SqlselError
from .errors import SqlselWarning as SqlselWarning
from .indices.definition import Definition as Definition
from .learning.concept import Concept as Concept
from .query.matrix import SelectionMatrix as SelectionMatrix
from .workbench.server import serve as serve

__version__: str

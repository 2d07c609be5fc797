"""Find the keyword query whose news index best tracks a time series, and learn whether to believe it."""

import lazy_loader

__version__ = "0.4.0"

# Each name of __init__.pyi is imported when first used, so that the command line starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

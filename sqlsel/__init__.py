"""Build an index from articles, learn whether to believe it, and publish it every month."""

import lazy_loader

__version__ = "0.4.0"

# Each name of __init__.pyi is imported when first used, so that the command line starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

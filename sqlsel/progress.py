"""Progress bars with an estimate, on standard error, and only where somebody is watching."""

import sys
from typing import Any


def progress(label: str, total: float | None = None, unit: str = "step") -> Any:
    """Return a tqdm bar, to be used as a context manager. It is silent in a pipe."""
    from tqdm import tqdm

    is_silent = False if "ipykernel" in sys.modules else None  # None leaves it to tqdm to look for a terminal
    return tqdm(desc=label, total=total, unit=f" {unit}", disable=is_silent, leave=False, delay=0.5)

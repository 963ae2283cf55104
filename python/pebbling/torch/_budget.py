"""The arguments that `within`, `backend` and `partitioner` share."""

import os
import pathlib

from .._bridge import InputError, allowed
from .._graphs import Graph
from ._plan.cache import default_folder

Budget = int | float | str
Folder = str | os.PathLike[str]
# A share is read as so many parts of this.
_WHOLE = 10**12


def _bytes(budget: str) -> int:
    """The library reads a share as one of a graph's peak, so it is given a graph whose peak is the whole."""
    return int(allowed(Graph([("a", "b")], size={"a": f"{_WHOLE - 1} B", "b": "1 B"})._native, budget))


class Allowance:
    """A budget in bytes, or a share of the peak without recomputing."""

    def __init__(self, budget: Budget) -> None:
        if isinstance(budget, bool) or isinstance(budget, float) and 0 <= budget <= 1:
            raise InputError(f'budget: {budget} would be bytes; write a share as "40%"')
        self.text = str(budget).strip()
        self.is_share = self.text.endswith("%")
        try:
            self._amount = _bytes(self.text)
        except InputError:
            raise InputError(
                f'budget: expected bytes, a size such as "2GiB" or a share such as "40%", found {budget!r}'
            ) from None
        self.saves_nothing = self.is_share and self._amount >= _WHOLE

    def of(self, whole: int) -> int:
        return self._amount * whole // _WHOLE if self.is_share else self._amount


def checked_seconds(seconds: float) -> float:
    if not 0 <= seconds < float("inf"):
        raise InputError(f"seconds: expected a time limit of 0 or more, found {seconds!r}")
    return seconds


def cache_folder(cache: Folder | None) -> pathlib.Path:
    return default_folder() if cache is None else pathlib.Path(cache)

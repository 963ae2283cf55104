"""Starting a plan's loads early, as far as the budget has room, so that kernels need not wait for them."""

from ..._games import Move
from .._plan.model import Model
from .trace import Event

# A load starts so many times its own length before it is needed, since others may be queued before it.
_LEAD = 2


class Loads:
    """It is told of the plan's moves in their order."""

    def __init__(self, events: list[Event], model: Model, budget: int) -> None:
        self._events = events
        self._model = model
        self._room = budget - model.margin
        self._held = 0
        self._peaks: list[int] = []
        """For each event, the most that is held from the moves before it up to its end."""
        self._freed_at: dict[str, int] = {}

    def note(self, event: int, move: Move) -> None:
        """The move comes before that event, or is that event."""
        sizes = self._model.sizes
        self._peaks += [self._held] * (event + 1 - len(self._peaks))
        if move.op in ("place", "load"):
            self._held += sizes[str(move.node)]
        for node in map(str, [move.node] if move.op == "remove" else move.lift):
            self._held -= sizes[node]
            self._freed_at[node] = event
        self._peaks[-1] = max(self._peaks[-1], self._held)

    def start(self, node: str, event: int) -> int:
        """The event before which to start a load that the plan has before this one."""
        assert self._model.rates is not None
        size = self._model.sizes[node]
        seconds = _LEAD * size * self._model.rates.load
        while seconds > 0 and event - 1 > self._freed_at[node] and self._peaks[event - 1] + size <= self._room:
            event -= 1
            self._peaks[event] += size
            need = self._events[event].need
            seconds -= 0 if need is None else need.seconds
        return event

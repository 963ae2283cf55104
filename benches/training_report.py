"""The table and the picture for `training.py`."""

import itertools
import pathlib
import statistics
from dataclasses import dataclass, field

from matplotlib import pyplot
from matplotlib.axes import Axes

EAGER = "eager"
PLAIN = "Inductor alone"
CHECKPOINT = "a checkpoint on each layer"
SAVED_SHARE = "activation_memory_budget"
CHUNKED = "checkpoints and a chunked loss"
OURS = "pebbling, compiled"
WITHIN = "within"
SPILLING = "within, with a slow memory"
SAVED_ON_HOST = "save_on_cpu"
STYLES = {
    EAGER: ("s", "#555555"),
    PLAIN: ("D", "#b455c9"),
    CHECKPOINT: ("^", "#1f9d6b"),
    SAVED_SHARE: ("v", "#d9661f"),
    CHUNKED: ("P", "#c23b3b"),
    OURS: ("o-", "#2f7ed8"),
    WITHIN: ("X", "#15477f"),
}
MIB = 2**20
# Ratios beyond this get a logarithmic scale, with these ticks.
LINEAR_UP_TO = 3
TICKS = (1, 1.5, 2, 3, 5, 10, 20)


@dataclass
class Row:
    model: str
    inductor: bool
    method: str
    setting: str
    peak: int
    first_seconds: float
    """Those of the first step, with compiling and planning."""
    seconds: list[float] = field(default_factory=list)
    """One for each round."""
    budget: int = 0


def _runs(rows: list[Row]) -> list[list[Row]]:
    """The rows that took turns with each other. Eager mode's is the first of each."""
    runs: dict[tuple[str, bool], list[Row]] = {}
    for row in rows:
        runs.setdefault((row.model, row.inductor), []).append(row)
    return list(runs.values())


def _quartiles(row: Row, reference: Row) -> list[float]:
    """Of the ratios of times within a round, since the machine's speed drifts."""
    return statistics.quantiles([own / other for own, other in zip(row.seconds, reference.seconds, strict=True)])


def _ratio(row: Row, reference: Row) -> str:
    low, median, high = _quartiles(row, reference)
    return f"{median:.2f} ({low:.2f} to {high:.2f})"


def _title(run: list[Row]) -> str:
    return f"{run[0].model}, Inductor" if run[0].inductor else run[0].model


def _markdown(titles: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [titles, ["---"] * len(titles), *rows])


def _peers(run: list[Row]) -> list[Row]:
    """Inductor is not compared with eager mode."""
    return [row for row in run[int(run[0].inductor) :] if row.method not in (OURS, WITHIN)]


def _peer_title(method: str, setting: str) -> str:
    return f"setting {setting}" if method == SAVED_SHARE else setting or method


def _against_peers(run: list[Row], columns: list[list[tuple[str, str]]]) -> list[str]:
    """Each peer meets our plan for the highest budget within its peak."""
    ours = sorted((row for row in run if row.method == OURS), key=lambda row: row.budget)
    cells = [_title(run)]
    for column in columns:
        cells.append("")
        for peer in _peers(run):
            if (peer.method, peer.setting) in column:
                fitting = [ours[0], *(row for row in ours if row.budget <= peer.peak)][-1]
                cells[-1] = f"{peer.peak / MIB:.0f}: {_ratio(fitting, peer)}"
    return cells


def _lowest(run: list[Row]) -> list[str]:
    ours = [row for row in run if row.method == OURS]
    lowest = min(ours, key=lambda row: row.peak)
    best = min(_peers(run), key=lambda row: row.peak)
    return [
        _title(run),
        f"{lowest.peak / MIB:.0f}",
        f"{lowest.peak / best.peak:.2f}",
        _ratio(lowest, best),
        f"{max(row.peak / row.budget for row in ours):.3f}",
        f"{max(row.first_seconds for row in ours):.0f} s, {max(row.first_seconds for row in _peers(run)):.0f} s",
    ]


def _within(run: list[Row]) -> list[str]:
    ample, tight = (row for row in run if row.method == WITHIN)
    best = min(_peers(run), key=lambda row: row.peak)
    eager = f"{1000 * statistics.median(run[0].seconds):.0f} ms"
    return [_title(run), eager, _ratio(ample, run[0]), f"{tight.peak / MIB:.0f}", _ratio(tight, best)]


def spill_table(run: list[Row]) -> str:
    """A row with a slow memory follows that for the same budget without one."""
    cells = []
    for previous, row in itertools.pairwise(run):
        over_previous = _ratio(row, previous) if row.method == SPILLING else ""
        cells.append(
            [row.method, f"{row.budget / MIB:.0f}", f"{row.peak / MIB:.0f}", _ratio(row, run[0]), over_previous]
        )
    return _markdown(["method", "budget", "peak", "time over eager mode's", "over that without"], cells)


def tables(rows: list[Row]) -> str:
    runs = _runs(rows)
    peers = {(row.method, row.setting): None for run in runs for row in _peers(run) if row.method not in (EAGER, PLAIN)}
    columns = [[(EAGER, ""), (PLAIN, "")], *([peer] for peer in peers)]
    titles = ["model", "as it is", *(_peer_title(*peer) for peer in peers)]
    lowest = ["model", "our lowest peak", "over the best peer's", "time", "most of a budget", "longest first steps"]
    within = ["model", "eager mode", "time at its peak", "peak at the best peer's", "time over that peer's"]
    return "\n\n".join(
        [
            _markdown(titles, [_against_peers(run, columns) for run in runs]),
            _markdown(lowest, [_lowest(run) for run in runs]),
            _markdown(within, [_within(run) for run in runs if not run[0].inductor]),
        ]
    )


def _draw_run(axes: Axes, run: list[Row]) -> None:
    for method, (marker, colour) in STYLES.items():
        rows = sorted((row for row in run if row.method == method), key=lambda row: row.peak)
        if rows:
            quartiles = [_quartiles(row, run[0]) for row in rows]
            medians = [median for _, median, _ in quartiles]
            spread = [[median - low for low, median, _ in quartiles], [high - median for _, median, high in quartiles]]
            peaks = [row.peak / MIB for row in rows]
            axes.errorbar(peaks, medians, spread, fmt=marker, color=colour, label=method, markersize=5, linewidth=1)
    if axes.get_ylim()[1] > LINEAR_UP_TO:
        axes.set_yscale("log")
        ticks = [tick for tick in TICKS if tick <= axes.get_ylim()[1]]
        axes.set_yticks(ticks, map(str, ticks))
        axes.minorticks_off()
    axes.set_xlim(left=0)
    axes.grid(color="#e3e5e8")


def draw(rows: list[Row], path: pathlib.Path) -> None:
    pyplot.rcParams.update({"svg.fonttype": "none", "font.size": 9})
    names = list(dict.fromkeys(row.model for row in rows))
    figure, grid = pyplot.subplots(2, len(names), squeeze=False, figsize=(11, 5.5), layout="constrained")
    for run in _runs(rows):
        axes = grid[int(run[0].inductor)][names.index(run[0].model)]
        axes.set_title(_title(run))
        _draw_run(axes, run)
    figure.supxlabel("measured peak (MiB)")
    figure.supylabel("time of a step, over eager's")
    keys = {label: key for axes in grid.flat for key, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(keys.values(), keys.keys(), loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})

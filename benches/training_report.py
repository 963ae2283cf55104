"""The table and the picture for `training.py`."""

import pathlib
import statistics
from dataclasses import dataclass, field

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, ScalarFormatter

EAGER = "eager"
PLAIN = "Inductor alone"
CHECKPOINT = "a checkpoint on each layer"
SAVED_SHARE = "activation_memory_budget"
OURS = "pebbling"
STYLES = {
    EAGER: ("s", "#555555"),
    PLAIN: ("D", "#b455c9"),
    CHECKPOINT: ("^", "#1f9d6b"),
    SAVED_SHARE: ("v", "#d9661f"),
    OURS: ("o-", "#2f7ed8"),
}
MIB = 2**20


@dataclass
class Row:
    model: str
    inductor: bool
    method: str
    setting: str
    peak: int
    seconds: list[float] = field(default_factory=list)
    """One for each round."""
    budget: int = 0
    planning: float = 0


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


def within_table(rows: list[Row]) -> str:
    """Eager mode's row comes first, and then that of the checkpoints."""
    eager, checkpoints = rows[:2]
    titles = [eager.model, "budget", "peak", "seconds", "time over eager's", "time over the checkpoints'"]
    cells = [
        [row.method, f"{row.budget / MIB:.0f}" if row.budget else "", f"{row.peak / MIB:.0f}"]
        + [f"{statistics.median(row.seconds):.2f}", _ratio(row, eager), _ratio(row, checkpoints)]
        for row in rows
    ]
    return _markdown(titles, cells)


def _against_peers(run: list[Row]) -> list[str]:
    """Each peer meets our plan for the highest budget within its peak. Inductor is not compared with eager."""
    ours = sorted((row for row in run if row.method == OURS), key=lambda row: row.budget)
    cells = [_title(run)]
    for peer in run[int(run[0].inductor) :]:
        if peer.method != OURS:
            fitting = [ours[0], *(row for row in ours if row.budget <= peer.peak)][-1]
            cells.append(f"{peer.peak / MIB:.0f}: {_ratio(fitting, peer)}")
    return cells


def _lowest(run: list[Row]) -> list[str]:
    ours = [row for row in run if row.method == OURS]
    lowest = min(ours, key=lambda row: row.peak)
    best = min(row.peak for row in run if row.method != OURS)
    return [
        _title(run),
        f"{lowest.peak / MIB:.1f}",
        f"{lowest.peak / best:.2f}",
        _ratio(lowest, run[0]),
        f"{max(row.peak / row.budget for row in ours):.3f}",
        f"{max(row.planning for row in ours):.1f} s",
    ]


def tables(rows: list[Row]) -> str:
    runs = _runs(rows)
    shares = [f"`{SAVED_SHARE}` {row.setting}" for row in runs[0] if row.method == SAVED_SHARE]
    lowest = [
        "our lowest peak",
        "over the best peer's",
        "its time over eager's",
        "most of a budget",
        "longest planning",
    ]
    return "\n\n".join(
        [
            _markdown(["model", "as it is", CHECKPOINT, *shares], [_against_peers(run) for run in runs]),
            _markdown(["model", *lowest], [_lowest(run) for run in runs]),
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
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())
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
    figure.legend(keys.values(), keys.keys(), loc="outside upper center", ncols=len(keys), frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})

"""Draws the figures, in colours that also tell apart in grey and to the colour-blind."""

from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from .estimates import Estimate, ratio
from .experiments import ENGINES
from .results import PEER, Results, stem, threshold_settings

COLOURS = ["#bbbbbb", "#56b4e9", "#00548f", "#d55e00", "#000000"]
LABELS = ["interp", "jit, first run", "jit, later runs"]
MARKERS = "osD^v"
WIDTH_INCHES = 6.5
PLAIN = FuncFormatter(lambda value, _: f"{value:g}")


def margins(estimates: list[Estimate]) -> list[tuple[float, ...]]:
    return list(zip(*(each.margins for each in estimates), strict=True))


def jobs(results: Results, figure: Figure) -> None:
    axes = figure.subplots()
    workloads = results.data["jobs"]
    for index, engine in enumerate(ENGINES):
        speeds = [ratio([job], PEER, engine) for job in workloads.values()]
        places = [place + 0.27 * (index - 1) for place in range(len(speeds))]
        heights = [speed.mean for speed in speeds]
        axes.bar(
            places,
            heights,
            0.27,
            yerr=margins(speeds),
            color=COLOURS[index],
            label=LABELS[index],
            error_kw={"linewidth": 0.7},
        )
    axes.axhline(1, color="black", linewidth=0.6, linestyle="--")
    axes.set_xticks(range(len(workloads)), map(stem, workloads))
    axes.set_ylabel("speed-up over dubna")
    axes.legend()


def thresholds(results: Results, figure: Figure) -> None:
    names = results.threshold_jobs()
    panels = figure.subplots(1, len(names), sharey=True, squeeze=False)[0]
    for axes, job in zip(panels, names, strict=True):
        for index, (name, setting) in enumerate(threshold_settings().items()):
            gains = results.gains(job, setting)
            values = list(gains.values())
            lengths = [length / 1e6 for length in gains]
            axes.errorbar(
                lengths,
                [gain.mean for gain in values],
                margins(values),
                color=COLOURS[index],
                marker=MARKERS[index],
                markersize=3,
                linewidth=1,
                elinewidth=0.5,
                label=name,
            )
        axes.axhline(1, color="black", linewidth=0.6, linestyle="--")
        axes.set(
            xscale="log", title=stem(job), xlabel="length of the job, millions of instructions"
        )
        axes.xaxis.set_major_formatter(PLAIN)
    panels[0].set_ylabel("speed-up over interp")
    panels[-1].legend()


def faults(results: Results, figure: Figure) -> None:
    """The times have one decimal, so the scale starts at a tenth."""
    axes = figure.subplots()
    planted = results.data["faults"]
    times = sorted(max(fault["seconds"], 0.1) for fault in planted if fault["seconds"] is not None)
    axes.step([*times, 60], [*range(1, len(times) + 1), len(times)], where="post", color=COLOURS[2])
    axes.axhline(len(planted), color="black", linewidth=0.6, linestyle="--")
    axes.set(xscale="log", xlabel="seconds of random input", ylabel="faults caught", ylim=(0, None))
    axes.xaxis.set_major_formatter(PLAIN)
    axes.xaxis.set_minor_formatter(NullFormatter())


def draw(results: Results, folder: Path) -> None:
    mpl.rcParams.update(
        {
            "font.size": 8,
            "axes.titlesize": 9,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "legend.frameon": False,
        }
    )
    for paint, height in [(jobs, 2.0), (thresholds, 2.4), (faults, 1.5)]:
        figure = Figure(figsize=(WIDTH_INCHES, height), layout="constrained")
        paint(results, figure)
        figure.savefig(folder / f"{paint.__name__}.svg")

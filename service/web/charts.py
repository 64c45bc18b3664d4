"""The report's charts."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from rope_engine.result import CurvePoint, Estimate, EvaluationResult, ScanResult, Site
from service.web import wording
from service.web.svg import INK, draw, text

BLUE, GREY, RED = "#0b5cad", "#66737f", "#b3261e"
_WIDTH = 5.6


def _point(axes: Axes, row: int, estimate: Estimate | Site, colour: str) -> None:
    if estimate.lower is not None and estimate.upper is not None:
        axes.plot([estimate.lower, estimate.upper], [row, row], color=colour, linewidth=2.2)
    axes.plot(estimate.value, row, "o", color=colour, markersize=7)


def _rows(axes: Axes, names: Sequence[str], result: EvaluationResult) -> None:
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="x", color="#e3e8ed")
    axes.set_xlabel(text(wording.outcome_name(result.provenance.request), 40))


def _legend(axes: Axes, columns: int) -> None:
    axes.figure.legend(loc="outside upper center", ncols=columns, frameon=False, fontsize=10)


def estimates(result: EvaluationResult) -> Markup:
    named, verdict = wording.estimates(result), result.verdict

    def paint(axes: Axes) -> None:
        for row, estimate in enumerate(named.values()):
            _point(axes, row, estimate, BLUE if estimate is result.robust else GREY)
        _rows(axes, [name.replace(", ", ",\n") for name in named], result)
        if verdict and result.provenance.request["gate"]["versus"] is None:
            axes.axvline(verdict.threshold, color=RED, linestyle="--", label="Threshold")
            _legend(axes, 1)

    return draw("The estimates with their intervals", (_WIDTH, 3), paint)


def curve(result: EvaluationResult, points: Sequence[CurvePoint], *, judged: bool) -> Markup:
    """With `judged`, the gate's threshold applies to this curve."""
    request, verdict = result.provenance.request, result.verdict
    is_cvar, of_difference = request["shift"]["type"] == "cvar", points is not result.curve
    strengths = [point.strength for point in points]

    def paint(axes: Axes) -> None:
        if all(point.lower is not None for point in points):
            lower, upper = np.array([(point.lower, point.upper) for point in points]).T
            axes.fill_between(strengths, lower, upper, color=BLUE, alpha=0.16, linewidth=0)
        axes.plot(strengths, [point.value for point in points], color=BLUE, linewidth=2)
        stated = strengths.index(request["shift"]["delta" if is_cvar else "radius"])
        axes.plot(strengths[stated], points[stated].value, "o", color=INK, label="Stated shift")
        if verdict and judged:
            axes.axhline(verdict.threshold, color=RED, linestyle="--", label="Threshold")
            if verdict.breaking_point is not None:
                axes.axvline(
                    verdict.breaking_point, color=INK, linestyle=":", label="Breaking point"
                )
        if is_cvar:
            axes.invert_xaxis()
        axes.set_xlabel(f"no shift  ←  {'δ' if is_cvar else 'KL radius'}  →  stronger shift")
        name = "policy minus rival" if of_difference else wording.outcome_name(request)
        axes.set_ylabel(text(name, 32))
        axes.grid(color="#e3e8ed")
        _legend(axes, 3)

    subject = "difference" if of_difference else "case"
    return draw(f"The worst {subject} as the shift grows", (_WIDTH, 3.5), paint)


def sites(result: EvaluationResult, shown: Sequence[Site]) -> Markup:
    def paint(axes: Axes) -> None:
        rows = range(len(shown))
        for row, site in enumerate(shown):
            _point(axes, row, site, BLUE)
        axes.plot([], [], "o-", color=BLUE, label="At the site")
        expected, robust = np.array([(site.expected, site.robust) for site in shown], float).T
        axes.plot(expected, rows, "D", color=GREY, fillstyle="none", label="Expected")
        axes.plot(robust, rows, "|", color=RED, markersize=14, mew=2, label="Worst case")
        _rows(axes, [text(wording.label(site.site), 18) for site in shown], result)
        _legend(axes, 3)

    return draw("Each site against the others", (_WIDTH, 1.2 + 0.27 * len(shown)), paint)


def heat_map(result: ScanResult, most_sites: int) -> Markup:
    shown = result.comparisons[:most_sites]
    names = [feature.name for feature in shown[0].features]
    effects = np.abs([[feature.effect_size for feature in each.features] for each in shown])

    def paint(axes: Axes) -> None:
        axes.pcolormesh(effects, cmap="Blues", vmin=0, vmax=0.8, edgecolors="white", linewidth=1)
        for row, comparison in enumerate(shown):
            for column, feature in enumerate(comparison.features):
                if feature.shifted:
                    colour = "white" if effects[row, column] > 0.45 else INK
                    axes.text(column + 0.5, row + 0.5, "●", ha="center", va="center", color=colour)
        across = [text(name, 22) for name in names]
        down = [text(wording.site_name(each, result), 18) for each in shown]
        axes.set_xticks(np.arange(len(names)) + 0.5, across, rotation=90)
        axes.set_yticks(np.arange(len(shown)) + 0.5, down)
        axes.xaxis.tick_top()
        axes.invert_yaxis()
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)

    heading = 0.3 + 0.095 * min(max(map(len, names)), 22)
    size = (max(_WIDTH, 1.8 + 0.25 * len(names)), heading + 0.26 * len(shown) + 0.15)
    return draw("Shifts by site and feature", size, paint)

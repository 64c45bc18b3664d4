"""Tests the expert's claim: do the named features explain how sites differ?"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtr

from rope_engine._util.arrays import Floats, Ints, Mask, combine, densify, ratio, sum_by
from rope_engine.bandit.adversary import MixAdversary
from rope_engine.bandit.diagnostics.sites import site_warnings
from rope_engine.bandit.new_site import SiteEffects
from rope_engine.bandit.problem import BanditProblem
from rope_engine.codes.bandit import FEWEST_SITE_ROWS
from rope_engine.data.labels import code_bands
from rope_engine.data.mixes import (
    bands_per_feature,
    holm,
    pool_rare,
    quantile_cuts,
    supported_deltas,
)
from rope_engine.data.privacy import Headcount
from rope_engine.errors import InputError, counted
from rope_engine.inference import Interval, Units
from rope_engine.inference.units import effective_size
from rope_engine.result import Site
from rope_engine.spec.dataset import Notice
from rope_engine.uncertainty.shares import Shares

FEWEST_SITES = 3
_FEWEST_TO_COMPARE = 5


@dataclass(frozen=True)
class _HeldOut:
    label: Any
    n: int
    value: Interval
    gap: float | None  # the site's value minus what its mix leads one to expect
    p_value: float
    deltas: tuple[float, float]
    beyond: bool


def check_enough_sites(problem: BanditProblem) -> None:
    gate, column = problem.request.gate, problem.request.columns.site
    if gate is None or gate.scope != "new_site" or column is None:
        return
    if (n := len(problem.view.coded(column).labels)) < FEWEST_SITES:
        raise InputError(
            f"Column '{column}' has {counted(n, 'site')}, and it takes {FEWEST_SITES} to say how a "
            "new one may differ. Remove `scope`, or add sites.",
            "/gate/scope",
        )


class SiteCheck:
    def __init__(
        self,
        problem: BanditProblem,
        adversary: MixAdversary,
        column: str,
        min_group_rows: int,
        *,
        bounds: bool,
    ) -> None:
        """Without `bounds`, the other sites' worst case, which is slow to find, is left out."""
        self._bounds = bounds
        self._problem, self._adversary, self._min_group_rows = problem, adversary, min_group_rows
        self._sites, self._units = problem.view.coded(column), adversary.scores.units
        cluster = self._units.cluster
        # Where each site is one cluster, only its rows can show how precise its own mean is.
        if cluster is not None and len(combine([self._sites.codes, cluster])[1]) == len(
            self._sites.labels
        ):
            self._units = replace(self._units, cluster=None)
        self._mass = self._units.mass
        self.n_sites = len(self._sites.labels)

    @cached_property
    def effects(self) -> SiteEffects | None:
        if self.n_sites < FEWEST_SITES:
            return None
        return SiteEffects(self._sites.codes, self._residual, self._mass, self._units.cluster)

    @cached_property
    def _residual(self) -> Floats:
        """Each row's score less the fit on the shift's features, times its mass."""
        cells, adversary = self._problem.mix.cells, self._adversary
        if cells.continuous:
            fitted = adversary.held_out.values[adversary.held_out.of_row]
        else:
            fitted = adversary.predicted()[cells.of_row]
        residual = self._adversary.scores.total - self._mass * fitted
        return residual - self._mass * residual.sum() / self._mass.sum()  # type: ignore[no-any-return]

    @cached_property
    def _cell(self) -> Ints:
        """Coarse, where the features are ordered: the fit takes out what they explain within."""
        cells = self._problem.mix.cells
        if not cells.ordered:
            return cells.of_row
        n_bands = bands_per_feature(len(cells.features))
        return combine(
            [
                each.coded.codes
                if each.numbers is None
                else code_bands(each.numbers, quantile_cuts(each.numbers, n_bands).tolist()).codes
                for each in cells.features
            ]
        )[0]

    @cached_property
    def _chosen(self) -> list[int]:
        codes, enough = self._sites.codes, max(FEWEST_SITE_ROWS, self._min_group_rows)
        counts, patients = np.bincount(codes), Headcount(codes, 0, self._units.cluster).counts
        large = (np.minimum(counts, len(codes) - counts) >= enough) & (
            patients >= self._min_group_rows
        )
        large &= self._units.size - patients >= self._min_group_rows
        return [code for code in np.argsort(-counts, kind="stable").tolist() if large[code]]

    @cached_property
    def _held_out(self) -> list[_HeldOut]:
        return [self._hold_out(code) for code in self._chosen]

    @cached_property
    def table(self) -> list[Site]:
        request, sites = self._problem.request, []
        adjusted = holm(np.array([site.p_value for site in self._held_out]))
        for code, site, p in zip(self._chosen, self._held_out, adjusted, strict=True):
            robust = self._worst_case_elsewhere(code) if self._bounds else None
            explained = None if site.gap is None else bool(p > 1 - request.confidence)
            sites.append(
                Site(
                    site=site.label,
                    n=site.n,
                    **dict(site.value.signed(request.sign)),
                    expected=None
                    if site.gap is None
                    else request.sign * (site.value.value - site.gap),
                    robust=None if robust is None else request.sign * robust,
                    delta=site.deltas[0],
                    strongest_delta=site.deltas[1],
                    explained=explained,
                    differs=("worse" if (site.gap or 0) < 0 else "better")
                    if explained is False
                    else None,
                    bound_holds=None
                    if robust is None or site.value.upper is None
                    else site.value.upper >= robust,
                )
            )
        return sites

    def warnings(self) -> list[Notice]:
        table = self.table
        beyond = [site.label for site in self._held_out if site.beyond]
        unchecked = self.n_sites - len(table), len(self._mass) - sum(site.n for site in table)
        p_value = None if self.effects is None else self.effects.p_value
        return list(site_warnings(self._problem.request, table, beyond, unchecked, p_value))

    def _hold_out(self, code: int) -> _HeldOut:
        here, cell = self._sites.codes == code, self._cell
        confidence = self._problem.request.confidence
        rows, size = np.flatnonzero(here), int(cell.max()) + 1
        scores = replace(self._adversary.scores, units=self._units).within(rows)
        # As counts of independent patients, so that chance is judged rightly.
        own, others = (
            sum_by(cell[side], self._mass[side], size)
            * self._independent(side)
            / self._mass[side].sum()
            for side in (here, ~here)
        )
        tail = (1 - confidence) / 2
        return _HeldOut(
            self._sites.labels[code],
            len(rows),
            scores.unshifted().interval(confidence),
            *_compare(self._residual, self._units, cell, here),
            supported_deltas(others, own, tail),
            self._is_beyond(others, own, tail / len(self._chosen)),
        )

    def _independent(self, rows: Mask) -> float:
        return effective_size(self._units.totals(self._mass * rows))

    def _worst_case_elsewhere(self, code: int) -> float | None:
        rows = np.flatnonzero(self._sites.codes != code)
        if (mix := self._problem.mix.within(rows)) is None:
            return None
        scores, shrinks = self._adversary.scores.within(rows), self._adversary.shrinks
        return MixAdversary(scores, mix, shrink=shrinks).worst(mix.uncertainty(mix.strength)).value

    def _is_beyond(self, others: Floats, own: Floats, tail: float) -> bool:
        """Whether the site's mix is outside the stated set by more than chance."""
        uncertainty = self._problem.mix.uncertainty(self._problem.mix.strength)
        if not isinstance(uncertainty, Shares):  # whose bounds are for these very cells
            others, own = pool_rare(others, own)
        p, q = np.maximum(others, 0.5) / others.sum(), own / own.sum()
        spread = (q * (1 - q) + 1 / own.sum()) * (1 / own.sum() + 1 / others.sum())
        margin = -ndtri(tail / len(q)) * np.sqrt(spread)
        return uncertainty.excludes(p, q - margin, q + margin)


def _compare(residual: Floats, units: Units, cell: Ints, here: Mask) -> tuple[float | None, float]:
    """The site against the others reweighted to its mix, in the cells that both have."""
    size, mass, elsewhere = int(cell.max()) + 1, units.mass, ~here
    counts, masses = (sum_by(cell[elsewhere], each, size) for each in (None, mass[elsewhere]))
    deviation = (
        residual - mass * ratio(sum_by(cell[elsewhere], residual[elsewhere], size), masses)[cell]
    )
    compared = here & (counts >= _FEWEST_TO_COMPARE)[cell]
    if compared.sum() < here.sum() / 2:
        return None, 1.0
    whole = float(mass[compared].sum())
    shares, gap = (
        sum_by(cell[compared], mass[compared], size) / whole,
        deviation[compared].sum() / whole,
    )
    own = compared * (deviation - gap * mass) / whole
    theirs = (
        elsewhere
        * deviation
        * ratio(shares * np.sqrt(ratio(counts, counts - 1 + 1e-9).clip(0)), masses)[cell]
    )
    # A small site that happens to see no rare event would understate its own variance.
    unit = ratio(
        sum_by(cell[elsewhere], deviation[elsewhere] ** 2, size),
        sum_by(cell[elsewhere], mass[elsewhere] ** 2, size),
    )
    least = float((mass[compared] ** 2) @ unit[cell[compared]]) / whole**2
    variance, df = max(float(own @ own), least) + float(theirs @ theirs), np.inf
    if units.cluster is not None:
        clustered = units.linearised(gap, own - theirs, mass * compared)
        n = len(densify(units.cluster[here])[1])
        variance, df = (
            max(variance, clustered.squares * n / max(n - 1, 1)),
            clustered.df or 1,
        )
    error = max(np.sqrt(variance), 1e-9 * np.abs(residual / mass).max(), 1e-150)
    return float(gap), float(2 * stdtr(df, -abs(gap) / error))

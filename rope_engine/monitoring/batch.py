"""A batch of new patients, reduced to the figures that checks need."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from rope_engine._util.arrays import Ints, Mask
from rope_engine.codes.monitoring import LEAST_ADHERENCE, MonitoringCode
from rope_engine.data.privacy import Headcount, choose_named
from rope_engine.files.table import Table
from rope_engine.inference import Units
from rope_engine.monitoring.columns import gaps_in, rounded_up
from rope_engine.monitoring.evidence import Evidence
from rope_engine.monitoring.groups import first_match, segments_of
from rope_engine.monitoring.noise import headcount, mean_of, share_of, shares_of
from rope_engine.monitoring.outcomes import Patients, outcome_figures
from rope_engine.monitoring.reading import BatchReader
from rope_engine.monitoring.treatment import Treatment
from rope_engine.report.phrases import quoted
from rope_engine.result.monitoring import (
    BatchFigures,
    BatchMean,
    BatchOutcome,
    BatchShare,
    CovariateMove,
)
from rope_engine.result.profile import NumberColumn, Partition
from rope_engine.spec.dataset import Notice
from rope_engine.spec.policy import written

_MOVES_NAMED = 3
_NO_SHARE = BatchShare(n=0, least=0.0, most=1.0, variance=0.0, between=0.0, df=1.0)


class Batch:
    """Gathers the figures of one table, and what there is to say of them."""

    def __init__(self, evidence: Evidence, table: Table) -> None:
        self._evidence, self._table = evidence, table
        self._profile, self._request = evidence.profile, evidence.request
        self._fewest = evidence.fewest
        self._warnings: list[Notice] = []

    def figures(self, period: date | None) -> BatchFigures:
        profile, reader = self._profile, BatchReader(self._evidence, self._table)
        everyone = reader.patients()
        strange, far = reader.unseen(everyone)
        unseen = share_of(strange | far, everyone.units)
        if headcount(everyone.units, strange | far) < self._fewest and unseen.most:
            unseen = self._bounded(unseen, 0.0, self._rounded_up(unseen.most, unseen.n))
        treatment = Treatment.of(self._evidence, everyone.view)
        shares = [_NO_SHARE] * len(self._evidence.groups)
        outcomes, move = [BatchOutcome() for _ in profile.outcomes], None
        moves: list[CovariateMove] = []
        if headcount(everyone.units, ~strange) >= self._fewest:
            known = everyone.only(~strange)
            shares = [
                share
                for partition, group in zip(profile.partitions, known.design.groups, strict=True)
                for share in self._shares(partition, group, known.units)
            ]
            outcomes, (move, moves) = list(self._outcomes(known)), self._move(known)
        capacities = list(self._capacities(everyone, treatment))
        adherence = treatment.adherence(everyone.units, self._fewest)
        self._note_adherence(adherence, outcomes[0].observed is not None)
        notices = [*reader.warnings, *self._warnings, *everyone.view.read_warnings]
        return BatchFigures(
            dataset_sha256=self._table.sha256,
            evidence_sha256=self._evidence.sha256,
            period=period,
            n=everyone.view.n_rows,
            shares=shares,
            unseen=unseen,
            move=move,
            moves=moves,
            outcomes=outcomes,
            capacities=capacities,
            adherence=adherence,
            warnings=list({each.message: each for each in notices}.values()),
        )

    def _rounded_up(self, share: float, n: int) -> float:
        return rounded_up(share * n, n, self._fewest)

    def _bounded(self, share: BatchShare, least: float, most: float) -> BatchShare:
        """With no trace of its own size, though one row is sure where all weigh alike."""
        if self._request.columns.sample_weight is None:
            least = max(least, 1 / share.n)
        return share.model_copy(update={"least": min(least, most), "most": most})

    def _shares(self, partition: Partition, group: Ints, units: Units) -> list[BatchShare]:
        """A small group is only bounded, and so is a large one that would give it away."""
        segment = segments_of(partition)
        shares, size = shares_of(group, segment, units), int(segment.max()) + 1
        whole = Headcount(segment[group], size, units.cluster)
        shown, _ = choose_named(whole, whole.counts, self._fewest, size, listed=whole.counts > 0)
        heads = Headcount(group, len(segment), units.cluster)
        for each in shown:
            listed = (segment == each) & (heads.counts > 0)
            _, hidden = choose_named(heads, heads.counts, self._fewest, len(segment), listed=listed)
            small = hidden & (heads.counts < self._fewest)
            pool, of_small = (
                sum(shares[at].most for at in np.flatnonzero(x)) for x in (hidden, small)
            )
            for at in np.flatnonzero(hidden):
                share = shares[at]
                bounds = max(pool - self._rounded_up(of_small, share.n), 0.0), pool
                if small[at]:
                    bounds = 0.0, min(self._rounded_up(share.most, share.n), pool)
                shares[at] = self._bounded(share, *bounds)
        return [x if at in shown else _NO_SHARE for x, at in zip(shares, segment, strict=True)]

    def _move(self, patients: Patients) -> tuple[BatchMean | None, list[CovariateMove]]:
        """The slopes, times how far the covariates are from those of the evidence's like groups."""
        profile, design, weight = self._profile, patients.design, patients.units.mass
        named, others, main = profile.named_terms, profile.other_terms, profile.outcomes[0]
        if not others:
            return None, []
        slopes, usual = np.array(main.coefficients[len(named) :]), np.array(profile.other_means)
        at = design.means(named, weight)
        gap = design.means(others, weight) - at @ usual
        of_slopes = gap @ np.array(main.covariance)[len(named) :, len(named) :] @ gap
        shared = max(float(of_slopes + at @ np.array(profile.move_covariance) @ at), 0.0) ** 0.5
        effects = design.times([*named, *others], [*(-usual @ slopes), *slopes])
        by_column = np.bincount([each.source for each in others], slopes * gap)
        moves = []
        for place in np.argsort(self._request.sign * by_column)[:_MOVES_NAMED]:
            column, cells, mean = profile.columns[place], design.cells[place], None
            if self._request.sign * by_column[place] >= 0:
                break
            present = ~gaps_in(column, cells)
            if (
                isinstance(column, NumberColumn)
                and headcount(patients.units, present) >= self._fewest
            ):
                mean = float(np.average(cells[present], weights=weight[present]))
            effect = float(f"{by_column[place]:.0e}")
            moves.append(CovariateMove(column=column.name, effect=effect, mean=mean))
        return mean_of(effects, patients.units, shared), moves

    def _subgroup(self, patients: Patients, place: int, when: dict[str, Any]) -> Mask | None:
        if lacking := [name for name in when if not patients.view.has(name)]:
            return self._not_watched(place, f"the batch has no column {quoted(lacking[0])}")
        rows: Mask = first_match([when], patients.view) == 0
        if headcount(patients.units, rows) < self._fewest:
            return self._not_watched(place, "the batch has too few of its patients")
        return rows

    def _not_watched(self, place: int, reason: str) -> Mask | None:
        seen = (
            f"Guardrail {quoted(self._request.guardrails[place].name)} was not watched: {reason}."
        )
        self._warnings.append(MonitoringCode.NOT_WATCHED.notice(seen))
        return None

    def _outcomes(self, patients: Patients) -> Iterator[BatchOutcome]:
        for outcome in self._profile.outcomes:
            own = patients
            if (place := outcome.guardrail) is not None:
                where = written(self._request.guardrails[place].where or {})
                if (rows := self._subgroup(patients, place, where)) is None:
                    yield BatchOutcome()
                    continue
                own = patients.only(rows)
            figures, warnings = outcome_figures(self._evidence, outcome, own)
            self._warnings += warnings
            yield figures

    def _capacities(self, patients: Patients, treatment: Treatment) -> Iterator[BatchShare | None]:
        for each in self._profile.capacities:
            rows = self._subgroup(patients, each.guardrail, each.when)
            if (chance := treatment.chance_of(each.action)) is None:
                self._not_watched(each.guardrail, "the batch does not say how all were treated")
            if rows is None or chance is None:
                yield None
                continue
            units = patients.units.within(np.flatnonzero(rows))
            mean = mean_of(chance[rows], units, 0.0)
            value, kish = min(mean.value, 1.0), float(((units.mass / units.mass.sum()) ** 2).sum())
            spread = value * (1 - value) or np.inf
            yield BatchShare(
                n=mean.n,
                least=value,
                most=value,
                variance=max(mean.variance / spread, kish),
                between=mean.between / spread,
                df=mean.df,
            )

    def _note_adherence(self, adherence: float | None, has_outcomes: bool) -> None:
        if adherence is None and has_outcomes:
            seen = (
                f"The batch does not say how its patients were treated, in column "
                f"'{self._request.columns.action}', so its outcomes may not be the policy's."
            )
        elif adherence is not None and adherence < LEAST_ADHERENCE:
            seen = (
                f"Only {adherence:.0%} of these patients were treated as the policy says, so their "
                "outcomes speak of practice, and not of the policy."
            )
        else:
            return
        self._warnings.append(MonitoringCode.POLICY_NOT_FOLLOWED.notice(seen))

"""A batch of new patients, reduced to the figures that checks need."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from rope_engine._util.arrays import Ints, Mask
from rope_engine.bandit.checks import target_columns
from rope_engine.bandit.log import read_units, sample_weights
from rope_engine.codes.general import GeneralCode
from rope_engine.codes.monitoring import LEAST_ADHERENCE, MonitoringCode
from rope_engine.data.privacy import Headcount, choose_named
from rope_engine.data.view import View
from rope_engine.errors import InputError, counted, suggest
from rope_engine.files.table import Table
from rope_engine.inference import Units
from rope_engine.monitoring.columns import OTHER, beyond_fences, gaps_in, rounded_up
from rope_engine.monitoring.design import Design
from rope_engine.monitoring.evidence import Evidence, shifting_columns
from rope_engine.monitoring.exports import check_spelling, check_unit
from rope_engine.monitoring.groups import first_match, segments_of
from rope_engine.monitoring.noise import headcount, mean_of, share_of, shares_of
from rope_engine.monitoring.outcomes import Patients, outcome_figures
from rope_engine.monitoring.treatment import Treatment
from rope_engine.report.phrases import listing, quoted
from rope_engine.result.monitoring import (
    BatchFigures,
    BatchMean,
    BatchOutcome,
    BatchShare,
    CovariateMove,
)
from rope_engine.result.profile import LabelColumn, NumberColumn, Partition
from rope_engine.spec.dataset import Notice
from rope_engine.spec.date_range import DateRange
from rope_engine.spec.evaluation import JobRequest
from rope_engine.spec.policy import written

_MOST_NEW_GAPS = 0.25  # judgement: past this share, a column is as good as lacking
_MOVES_NAMED = 3


class Batch:
    """Reads one table by the approved request, and gathers what there is to say of it."""

    def __init__(self, evidence: Evidence, table: Table) -> None:
        self._evidence, self._table = evidence, table
        self._profile, self._request = evidence.profile, evidence.request
        self._fewest = max(self._profile.min_group_rows, 2)
        self._warnings: list[Notice] = []

    def figures(self, period: date | None) -> BatchFigures:
        profile, everyone = self._profile, self._patients()
        strange, far = self._unseen(everyone)
        unseen = share_of(strange | far, everyone.units)
        if headcount(everyone.units, strange | far) < self._fewest and unseen.most:
            unseen = self._bounded(unseen, 0.0, self._rounded_up(unseen.most, unseen.n))
        treatment = Treatment.of(self._evidence, everyone.view)
        shares = [_NO_SHARE] * len(self._evidence.groups)
        outcomes, move, moves = [BatchOutcome() for _ in profile.outcomes], None, []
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
        notices = [*self._warnings, *everyone.view.read_warnings]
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

    def _some(self, rows: Mask) -> str:
        count = int(rows.sum())
        return counted(count, "row") if count >= self._fewest else "a few rows"

    def _patients(self) -> Patients:
        request, columns = self._request, self._request.columns
        view = View(self._table, JobRequest(label_variants=request.label_variants))
        # A target's patients need not have come as the log's did.
        cluster, weight = (
            name if name and (request.target is None or view.has(name)) else None
            for name in (columns.cluster, columns.sample_weight)
        )
        where = self._where(view)
        policy = [x for x in request.policies()["/policy"].columns() if x != columns.action]
        self._require(
            view, [*(x.name for x in self._profile.columns), *policy, *where], cluster, weight
        )
        if where:
            view = self._keep(view, first_match([where], view) == 0, "the approval is not for them")
        if weight:
            view = self._keep(view, sample_weights(view, weight) > 0, "their weight is 0")
        view = self._checked(view)
        units = read_units(view, cluster, weight)
        if units.size < self._fewest:
            raise self._too_few("clusters" if cluster else "rows")
        return Patients(
            view, units, Design.of(view, self._profile.columns, self._profile.partitions)
        )

    def _where(self, view: View) -> dict[str, Any]:
        """Less its dates, which chose the evidence's period, and what a batch may not know yet."""
        request = self._request
        late = {request.columns.action, *request.columns.after_treatment}
        return {
            name: condition
            for name, condition in written(request.where or {}).items()
            if not isinstance((request.where or {})[name], DateRange)
            and (request.target is None or name in target_columns(request))
            and (name not in late or view.has(name))
        }

    def _require(
        self, view: View, names: list[str], cluster: str | None, weight: str | None
    ) -> None:
        wanted = dict.fromkeys([*names, *filter(None, (cluster, weight))])
        if lacking := [name for name in wanted if not view.has(name)]:
            spare = [name for name in self._table.frame.columns if name not in wanted]
            hint = (
                " If the batch is everyone, give each row a weight of 1."
                if weight in lacking
                else ""
            )
            raise InputError(
                f"The batch has no column {listing(map(quoted, lacking), 'or')}, which the "
                "approved evaluation used. Export it as it was "
                f"then.{suggest(lacking[0], spare)}{hint}"
            )

    def _too_few(self, noun: str, cause: str = "") -> InputError:
        return InputError(
            f"The batch has fewer than {self._fewest} {noun}{cause}, too few to hide a patient "
            "among. Check its values, or send a longer period."
        )

    def _keep(self, view: View, kept: Mask, reason: str) -> View:
        if kept.all():
            return view
        if kept.sum() < self._fewest:
            raise self._too_few("rows", f" once others are left out as {reason}")
        seen = f"Of this batch, {self._some(~kept)} did not count, as {reason}."
        self._warnings.append(GeneralCode.ROWS_LEFT_OUT.notice(seen))
        return view.only(kept)

    def _checked(self, view: View) -> View:
        """Refuses a changed export. A new gap in a feature is no new kind of patient."""
        if view.n_rows < self._fewest:
            raise self._too_few("rows")
        shifting, placed = shifting_columns(self._request), np.ones(view.n_rows, dtype=bool)
        for column in self._profile.columns:
            name, gaps = column.name, view.missing(column.name)
            if gaps.mean() > column.missing + _MOST_NEW_GAPS + view.n_rows**-0.5 or (
                gaps.all() and column.missing < 0.5
            ):
                raise InputError(
                    f"Column '{name}' is missing in {gaps.mean():.0%} of the batch, and was in at "
                    f"most {column.missing:.0%} of the evidence. Export it as it was then."
                )
            if isinstance(column, NumberColumn):
                check_unit(column, view.numbers_to_compare(name, ""))
            else:
                check_spelling(column, view)
            if gaps.any() and not column.missing and name in shifting:
                placed &= ~gaps
            elif gaps.any() and not column.missing:
                self._unfamiliar(name, f"is missing in {self._some(gaps)}, which count as average")
        return self._keep(view, placed, "they lack a feature of the shift, which nobody did before")

    def _unfamiliar(self, name: str, what: str) -> None:
        seen = f"'{name}' {what}. The evidence had no such values, or hardly any."
        self._warnings.append(MonitoringCode.UNFAMILIAR_VALUES.notice(seen, column=name))

    def _unseen(self, patients: Patients) -> tuple[Mask, Mask]:
        """Patients of a kind that the evidence lacked, and those far out in one of its features."""
        design, shifting = patients.design, shifting_columns(self._request)
        strange, far = np.zeros((2, design.n_rows), dtype=bool)
        for column, cells in zip(design.columns, design.cells, strict=True):
            if isinstance(column, NumberColumn) and column.name in shifting:
                far |= (rows := beyond_fences(column, cells))
                if rows.sum() >= self._fewest and rows.mean() > 2 * self._profile.unseen:
                    self._unfamiliar(column.name, f"is extreme in {self._some(rows)}")
            elif isinstance(column, LabelColumn) and not column.has_other_labels:
                rows = cells == OTHER
                strange |= rows & (column.name in shifting)
                if rows.any():
                    self._unfamiliar(column.name, f"has a new label in {self._some(rows)}")
        for partition, group in zip(self._profile.partitions, design.groups, strict=True):
            strange |= np.array([each.absent for each in partition.groups])[group]
        if strange.any():
            seen = (
                f"The evidence had no patients like those in {self._some(strange)}, so they count "
                "in no group's share, and nothing is expected of their outcomes."
            )
            self._warnings.append(GeneralCode.ROWS_LEFT_OUT.notice(seen))
        return strange, far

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


_NO_SHARE = BatchShare(n=0, least=0.0, most=1.0, variance=0.0, between=0.0, df=1.0)

"""The patients of a batch whom the approval is about, read as the evidence was."""

from typing import Any

import numpy as np

from rope_engine._util.arrays import Mask
from rope_engine.bandit.checks import target_columns
from rope_engine.bandit.log import read_units, sample_weights
from rope_engine.codes.general import GeneralCode
from rope_engine.codes.monitoring import MonitoringCode
from rope_engine.data.view import View
from rope_engine.errors import InputError, counted, suggest
from rope_engine.files.table import Table
from rope_engine.monitoring.columns import OTHER, hardly_seen
from rope_engine.monitoring.design import Design
from rope_engine.monitoring.evidence import Evidence, shifting_columns
from rope_engine.monitoring.exports import check_spelling, check_unit
from rope_engine.monitoring.groups import first_match
from rope_engine.monitoring.outcomes import Patients
from rope_engine.report.phrases import listing, quoted
from rope_engine.result.profile import LabelColumn, NumberColumn
from rope_engine.spec.dataset import Notice
from rope_engine.spec.date_range import DateRange
from rope_engine.spec.evaluation import JobRequest
from rope_engine.spec.policy import written

_MOST_NEW_GAPS = 0.25  # judgement: past this share, a column is as good as lacking


class BatchReader:
    def __init__(self, evidence: Evidence, table: Table) -> None:
        self._profile, self._request, self._table = evidence.profile, evidence.request, table
        self._fewest = evidence.fewest
        self.warnings: list[Notice] = []

    def _some(self, rows: Mask) -> str:
        count = int(rows.sum())
        return counted(count, "row") if count >= self._fewest else "a few rows"

    def patients(self) -> Patients:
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
            hint = suggest(lacking[0], spare)
            if weight in lacking:
                hint += " If the batch is everyone, give each row a weight of 1."
            raise InputError(
                f"The batch has no column {listing(map(quoted, lacking), 'or')}, which the "
                f"approved evaluation used. Export it as it was then.{hint}"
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
        self.warnings.append(GeneralCode.ROWS_LEFT_OUT.notice(seen))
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
        self.warnings.append(MonitoringCode.UNFAMILIAR_VALUES.notice(seen, column=name))

    def unseen(self, patients: Patients) -> tuple[Mask, Mask]:
        """Patients of a kind that the evidence lacked, and those of a kind that it hardly had."""
        design, shifting = patients.design, shifting_columns(self._request)
        strange, far = np.zeros((2, design.n_rows), dtype=bool)
        for column, cells in zip(design.columns, design.cells, strict=True):
            if isinstance(column, LabelColumn) and not column.other:
                rows = cells == OTHER
                strange |= rows & (column.name in shifting)
                if rows.any():
                    self._unfamiliar(column.name, f"has a new label in {self._some(rows)}")
            elif column.name in shifting:
                far |= (rows := hardly_seen(column, cells))
                if rows.sum() >= self._fewest and rows.mean() > 2 * self._profile.unseen:
                    self._unfamiliar(column.name, f"has rare values in {self._some(rows)}")
        for partition, group in zip(self._profile.partitions, design.groups, strict=True):
            strange |= np.array([each.absent for each in partition.groups])[group]
        if strange.any():
            seen = (
                f"The evidence had no patients like those in {self._some(strange)}, so they count "
                "in no group's share, and nothing is expected of their outcomes."
            )
            self.warnings.append(GeneralCode.ROWS_LEFT_OUT.notice(seen))
        return strange, far

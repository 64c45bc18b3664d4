"""A batch's outcomes, held against what the evidence expects for its patients."""

from dataclasses import dataclass, replace

import numpy as np

from rope_engine._util.arrays import Floats, Mask
from rope_engine.bandit.scores.survival import FollowUp
from rope_engine.codes.monitoring import MOST_LATE, MonitoringCode
from rope_engine.data.outcomes import read_rewards, rows_with
from rope_engine.data.view import View
from rope_engine.errors import InputError
from rope_engine.inference import Units
from rope_engine.inference.units import effective_size
from rope_engine.learners.hazards import Hazard
from rope_engine.monitoring.design import Design
from rope_engine.monitoring.evidence import Evidence
from rope_engine.monitoring.exports import check_spelling, check_unit
from rope_engine.monitoring.noise import headcount, mean_of
from rope_engine.result.monitoring import BatchOutcome
from rope_engine.result.profile import OutcomeProfile
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import BanditQuestion, Survival

# Judgement.
_MOST_TRAINING_ROWS = 40_000
_LARGEST_HAZARD = 5.0
_MOST_BETWEEN = 0.1  # the share of outcomes that may lie between the only two of the evidence
_HOPEFUL = 2.0  # standard deviations: how good a late outcome that has no best value may be


@dataclass(frozen=True)
class Patients:
    view: View
    units: Units
    design: Design

    def only(self, rows: Mask) -> "Patients":
        if rows.all():
            return self
        kept = np.flatnonzero(rows)
        return Patients(self.view.only(rows), self.units.within(kept), self.design.within(kept))


@dataclass(frozen=True)
class _Read:
    value: Floats
    seen: Mask
    follow: FollowUp | None = None


def outcome_figures(
    evidence: Evidence, outcome: OutcomeProfile, patients: Patients
) -> tuple[BatchOutcome, list[Notice]]:
    profile, question, units = evidence.profile, evidence.question(outcome), patients.units
    terms = [*profile.named_terms, *profile.other_terms]
    fitted = patients.design.times(terms, outcome.coefficients)
    expected = float(np.average(fitted, weights=units.mass))
    # A regression may stray past what the outcome can be.
    shown = min(max(expected, outcome.levels[0]), outcome.levels[1]) if outcome.levels else expected
    read = _read(question, outcome, patients.view)
    if reason := _why_pending(question, outcome, read, units, profile.min_group_rows):
        fix = "Post this period again when they are in."
        return BatchOutcome(expected=shown), [MonitoringCode.OUTCOMES_PENDING.notice(reason, fix)]
    assert read is not None
    weight = units.mass * read.seen
    if read.follow is not None:
        weight = weight * _uncensored_weight(read.follow, read.seen, fitted, units)
    rows = np.flatnonzero(weight)
    judged = replace(units.within(rows), weight=weight[rows])
    at = patients.design.means(terms, weight)
    residual = mean_of((read.value - fitted)[rows], judged, 0.0)
    # Few events make either side look surer than it is, so each takes the larger variance.
    size = effective_size(judged.mass)
    shared = max(at @ np.array(outcome.covariance) @ at, residual.variance * size / outcome.size)
    residual.shared_error = float(shared) ** 0.5
    residual.variance = max(residual.variance, outcome.variance / size)
    late = max(float(np.average(~read.seen, weights=units.mass)) - outcome.missing, 0.0)
    observed = float(np.average(read.value[rows], weights=judged.mass))
    room = _HOPEFUL * outcome.variance**0.5
    if outcome.levels:
        room = max(question.sign * (each - observed) for each in outcome.levels)
    return BatchOutcome(expected=shown, observed=observed, residual=residual, slack=late * room), []


def _why_pending(
    question: BanditQuestion, outcome: OutcomeProfile, read: _Read | None, units: Units, fewest: int
) -> str:
    name = question.columns.reward
    if read is None:
        event = f", or none for its event, '{question.survival.event}'" if question.survival else ""
        return f"The batch has no column '{name}'{event}, so those outcomes were not judged."
    unknown = ~read.seen if read.follow is None else ~read.seen | read.follow.censored
    share = float(np.average(unknown, weights=units.mass))
    if share > outcome.missing + outcome.censored + MOST_LATE + 1e-9:
        state, unit = "missing", ""
        if question.survival is not None:
            state = f"missing, or ends before {question.survival.at:g},"
            unit = " If follow-up is complete, check that column's unit."
        return (
            f"'{name}' is {state} for {share:.0%} of these patients. Bad outcomes tend to be known "
            f"first, so they were not judged.{unit}"
        )
    if headcount(units, ~unknown) < max(fewest, 2):
        return f"Too few patients have a value of '{name}' for it to be shown or judged."
    return ""


def _read(question: BanditQuestion, outcome: OutcomeProfile, view: View) -> _Read | None:
    name, survival = question.columns.reward, question.survival
    if not view.has(name) or (survival is not None and not view.has(survival.event)):
        return None
    if survival is not None:
        return _read_times(view, name, survival, outcome)
    value = read_rewards(view, question)
    seen = ~np.isnan(value)
    # Those that come first may be the small ones, such as short stays.
    if outcome.values is not None and 1 - seen.mean() <= outcome.missing + MOST_LATE:
        check_unit(outcome.values, value)
    if outcome.levels and question.reward_values is None:
        low, high = outcome.levels
        strange = seen & (value != low) & (value != high)
        if ((value < low) | (value > high)).any() or strange.sum() > _MOST_BETWEEN * seen.sum():
            raise InputError(
                f"Column '{name}' was {low:g} or {high:g} in the evidence, and is neither in "
                f"{view.name_rows(strange)}. Code it as the evidence did."
            )
    return _Read(np.where(seen, value, 0.0), seen)


def _read_times(view: View, name: str, survival: Survival, outcome: OutcomeProfile) -> _Read:
    time, competed = view.numbers(name, ""), np.zeros(view.n_rows, dtype=bool)
    seen = ~np.isnan(time) & ~view.missing(survival.event)
    if outcome.events is not None:
        check_spelling(outcome.events, view)
    if survival.event_values is None:
        flags = view.numbers(survival.event, "")
        if (bad := seen & (flags != 0) & (flags != 1)).any():
            raise InputError(
                f"Column '{survival.event}' is not yes or no in {view.name_rows(bad)}."
            )
        event = flags == 1
    else:
        event = np.any(rows_with(view, survival.event, survival.event_values), axis=0)
    if survival.competing_values is not None:
        competed = np.any(rows_with(view, survival.event, survival.competing_values), axis=0)
    if (early := time < 0).any():
        raise InputError(f"Column '{name}' is below 0 in {view.name_rows(early)}.")
    if outcome.values is not None:  # shorter times are no sign, as follow-up may be shorter
        check_unit(outcome.values, np.where(event, time, np.nan), only_larger=True)
    time, at = np.where(seen, time, 0.0), survival.at
    ended = seen & (time <= at)
    censored = seen & ~event & ~competed & (time < at)
    follow = FollowUp(np.minimum(time, at), event & ended, competed & ended, censored)
    values = {
        "survival": ~follow.died * 1.0,
        "risk": follow.died * 1.0,
        "restricted_mean": follow.end,
    }
    return _Read(values[survival.measure], seen, follow)


def _uncensored_weight(follow: FollowUp, seen: Mask, fitted: Floats, units: Units) -> Floats:
    """1 over the chance of being followed to one's end, given the expected outcome; or else 0."""
    if not follow.censored.any():
        return np.ones(len(seen))
    risk = ((fitted - fitted.mean()) / (fitted.std() or 1.0))[:, None].astype(np.float32)
    rows = np.flatnonzero(seen)[:: -(-int(seen.sum()) // _MOST_TRAINING_ROWS)]
    own, weight = follow[rows], units.mass[rows]
    censoring = Hazard(risk[rows], own.end, own.censored, own.died | own.competed, weight)
    hazard = (censoring.ratios(risk) * censoring.baseline(follow.end, before=True)).sum(axis=1)
    return np.exp(np.minimum(hazard, _LARGEST_HAZARD)) * ~follow.censored  # type: ignore[no-any-return]

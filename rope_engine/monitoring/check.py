"""One look: the latest batch and those before it, held against the approved evidence."""

from collections.abc import Iterator, Sequence

import numpy as np

from rope_engine.codes.monitoring import LEAST_ADHERENCE, MonitoringCode
from rope_engine.errors import InputError
from rope_engine.monitoring.evidence import Evidence
from rope_engine.monitoring.mix import Window, judge_mix, names_no_group
from rope_engine.monitoring.noise import PooledMean, PooledShare
from rope_engine.monitoring.windows import history_of, span_of, spent_at, windows_of
from rope_engine.report import phrases
from rope_engine.report.scale import Scale
from rope_engine.result.monitoring import BatchFigures, Check, CovariateMove, GuardrailCheck
from rope_engine.result.profile import NumberColumn
from rope_engine.spec.dataset import Notice
from rope_engine.spec.policy import written


def check_of(
    evidence: Evidence, earlier: Sequence[BatchFigures], latest: BatchFigures, looks: int | None
) -> Check:
    if any(each.evidence_sha256 != evidence.sha256 for each in [*earlier, latest]):
        raise InputError("These figures were made for another result. Summarise the batch again.")
    hashes, profile = {each.dataset_sha256 for each in earlier}, evidence.profile
    repeated, history = latest.dataset_sha256 in hashes, history_of(earlier, latest)
    look = max(looks or 0, len(hashes)) + (not repeated)
    level, own = spent_at(look) / (4 if profile.capacities else 3), history[-1]
    mix = judge_mix(evidence, history, level)
    worse = [
        _outcomes_worse(evidence, place, history, level / len(profile.outcomes))
        for place in range(len(profile.outcomes))
    ]
    over = [
        _over_capacity(evidence, place, history, level / len(profile.capacities))
        for place in range(len(profile.capacities))
    ]
    unnamed = _unnamed_shift(evidence, history, level)
    alarms = [*mix.alarms, *filter(None, [unnamed, *worse, *over])]
    return Check(
        dataset_sha256=own.dataset_sha256,
        period=own.period,
        look=look,
        repeated=repeated,
        n=own.n,
        mix=mix.status,
        alarms=list(dict.fromkeys(each.code for each in alarms)),
        groups=mix.groups,
        expected=own.outcomes[0].expected,
        observed=own.outcomes[0].observed,
        outcome_alarm=worse[0] is not None,
        adherence=own.adherence,
        guardrails=list(_guardrails(evidence, own, worse, over)),
        warnings=[*alarms, *_remarks(evidence, own, repeated), *own.warnings],
    )


def _remarks(evidence: Evidence, own: BatchFigures, repeated: bool) -> Iterator[Notice]:
    if repeated:
        period = "" if own.period is None else f", for the period to {own.period}"
        seen = f"This very batch was sent before{period}, so it was not counted again."
        yield MonitoringCode.BATCH_REPEATED.notice(seen)
    if names_no_group(evidence):
        seen = "The evidence had no group large enough to name, so the mix cannot be judged."
        yield MonitoringCode.NOT_WATCHED.notice(seen)


def _scale(evidence: Evidence, place: int) -> Scale:
    return Scale(rate=evidence.profile.outcomes[place].levels == [0, 1])


def _unnamed_shift(evidence: Evidence, history: Window, level: float) -> Notice | None:
    profile, sign, robust = evidence.profile, evidence.request.sign, evidence.result.robust.value
    if history[-1].move is None:
        return None
    windows = windows_of([each for each in history if each.move is not None])
    for window in windows:
        moves = [each.move for each in window if each.move is not None]
        move, weights = PooledMean.of(moves), [each.n for each in moves]
        expected = float(np.average([x.outcomes[0].expected or 0 for x in window], weights=weights))
        if len(window) == 1 and sign * move.value >= 0:
            return None
        margin = move.margin(level / len(windows), min(profile.df, profile.outcomes[0].df))
        if sign * move.value + margin < -1e-12 and sign * expected < sign * robust:
            scale = _scale(evidence, 0)
            seen = (
                f"{span_of(window)}, {_moved(evidence, window)}, which the approved shift does not "
                "allow for. That makes the expected outcome worse by "
                f"{scale.of_sizes.rough(abs(move.value))}, and takes it to "
                f"{scale.number(expected)}, past the approved worst case of "
                f"{scale.number(robust)}."
            )
            fix = "Evaluate again with that among the shift's `features`."
            return MonitoringCode.UNNAMED_SHIFT.notice(seen, fix)
    return None


def _moved(evidence: Evidence, window: Window) -> str:
    """The covariates that did most of the harm."""
    found: dict[str, list[CovariateMove]] = {}
    for each in (move for batch in window for move in batch.moves):
        found.setdefault(each.column, []).append(each)
    harm = {name: sum(abs(each.effect) for each in moves) for name, moves in found.items()}
    names = sorted(harm, key=harm.__getitem__, reverse=True)
    columns, words = {each.name: each for each in evidence.profile.columns}, []
    for name in (each for each in names[:3] if harm[each] >= harm[names[0]] / 3):
        column, means = columns[name], [x.mean for x in found[name] if x.mean is not None]
        words.append(phrases.quoted(name))
        if isinstance(column, NumberColumn) and means:
            digits = max(2 - int(np.floor(np.log10(column.sd) + 0.5)), 0)
            now, was = (
                f"{round(x, digits) + 0.0:.{digits}f}"
                for x in (sum(means) / len(means), column.mean)
            )
            words[-1] += f" (a mean of {now}, from {was})"
    return f"the patients changed in {phrases.listing(words) or 'their covariates'}"


def _outcomes_worse(evidence: Evidence, place: int, history: Window, level: float) -> Notice | None:
    if history[-1].outcomes[place].residual is None:
        return None
    outcome, scale = evidence.profile.outcomes[place], _scale(evidence, place)
    question = evidence.question(outcome)
    windows = windows_of([each for each in history if each.outcomes[place].residual is not None])
    for window in windows:
        parts = [each.outcomes[place] for each in window]
        residuals = [each.residual for each in parts if each.residual is not None]
        residual, weights = PooledMean.of(residuals), [each.n for each in residuals]
        observed, slack = np.average([(x.observed or 0, x.slack) for x in parts], 0, weights)
        lead = question.sign * residual.value + slack
        if len(window) == 1 and lead >= 0:
            return None
        if lead + residual.margin(level / len(windows), outcome.df) < -1e-12:
            what = f"the outcome, {phrases.quoted(question.columns.reward)},"
            if outcome.guardrail is not None:
                name = evidence.request.guardrails[outcome.guardrail].name
                what = f"the harm of guardrail {phrases.quoted(name)}"
            seen = (
                f"{span_of(window)}, {what} was {scale.number(observed)}, where "
                f"{scale.number(observed - residual.value)} was expected for such patients: worse "
                f"by {scale.of_sizes.rough(abs(residual.value))}.{_whose_outcomes(window)}"
            )
            return MonitoringCode.OUTCOMES_WORSE.notice(seen, "Find the cause before going on.")
    return None


def _whose_outcomes(window: Window) -> str:
    known = [(each.adherence, each.n) for each in window if each.adherence is not None]
    if not known:
        return ""
    adherence = sum(share * n for share, n in known) / sum(n for _, n in known)
    if adherence >= LEAST_ADHERENCE:
        return ""
    return f" Only {adherence:.0%} were treated as the policy says, so this speaks of practice."


def _over_capacity(evidence: Evidence, place: int, history: Window, level: float) -> Notice | None:
    capacity = evidence.profile.capacities[place]
    guardrail, latest = (
        evidence.request.guardrails[capacity.guardrail],
        history[-1].capacities[place],
    )
    if latest is None or latest.most <= guardrail.threshold:
        return None
    windows = windows_of([each for each in history if each.capacities[place] is not None])
    for window in windows:
        share = PooledShare.of([x for each in window if (x := each.capacities[place]) is not None])
        if share.lower(level / len(windows)) > guardrail.threshold:
            among = (
                f"those with {phrases.group(capacity.when)}" if capacity.when else "the patients"
            )
            seen = (
                f"{span_of(window)}, the policy asked for {phrases.action(guardrail.share_of)} for "
                f"{phrases.share(share.least)} of {among}. Guardrail "
                f"{phrases.quoted(guardrail.name)} allows {phrases.share(guardrail.threshold)}."
            )
            return MonitoringCode.OVER_CAPACITY.notice(seen, "Add capacity, or narrow the policy.")
    return None


def _guardrails(
    evidence: Evidence, own: BatchFigures, worse: list[Notice | None], over: list[Notice | None]
) -> Iterator[GuardrailCheck]:
    profile, stated = evidence.profile, evidence.request.guardrails
    for place, outcome in enumerate(profile.outcomes):
        if outcome.guardrail is not None:
            yield GuardrailCheck(
                name=stated[outcome.guardrail].name,
                when=written(stated[outcome.guardrail].where or {}),
                expected=own.outcomes[place].expected,
                observed=own.outcomes[place].observed,
                is_rate=_scale(evidence, place).rate,
                alarm=worse[place] is not None,
            )
    for capacity, share, alarm in zip(profile.capacities, own.capacities, over, strict=True):
        yield GuardrailCheck(
            name=stated[capacity.guardrail].name,
            when=capacity.when,
            expected=None if share is None else share.least,
            limit=stated[capacity.guardrail].threshold,
            is_rate=True,
            alarm=alarm is not None,
        )

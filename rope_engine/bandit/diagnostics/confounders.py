"""Confounders that the table holds and the request leaves out."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl
from scipy.special import chdtrc

from rope_engine._util.arrays import Floats, Ints
from rope_engine.bandit.diagnostics.sample import Sample
from rope_engine.bandit.overlap import chance_of_agreement
from rope_engine.codes.bandit import BanditCode
from rope_engine.codes.doubts import FALSE_ALARM, RowDoubt
from rope_engine.inference.units import effective_size
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import BanditQuestion

# These are judgement.
_FEW_STEPS = 0.3
_PREDICTS = 0.01  # the level at which a column predicts the outcome
_RESTATES = 0.8  # a column that explains this much of the outcome is the outcome in other words
_LEAST_ERRORS = 0.25  # in standard errors, the least move that is worth a word
_MOST_DOUBTS = 5


def unused_confounders(
    sample: Sample, columns: Mapping[str, Floats], pointers: list[str], ratio: Floats, error: float
) -> list[Notice]:
    """For a policy, less its rival if there is one. `ratio` is each row's in the worst case."""
    sizes: dict[str, float] = {}
    clear = set()
    for pointer, sign in zip(pointers, (1, -1), strict=False):
        for name, size, p_value in _biases(sample, columns, pointer, ratio):
            sizes[name] = sizes.get(name, 0.0) + sign * size
            clear |= {name} if p_value * len(pointers) < FALSE_ALARM else set()
    names = [name for name in sizes if name in clear and abs(sizes[name]) > _LEAST_ERRORS * error]
    names.sort(key=lambda name: -abs(sizes[name]))
    if names and sample.request.assignment == "randomised":
        return [_arms_differ(names, sample.request)]
    rest = names[_MOST_DOUBTS:]
    parts = [[name] for name in names[:_MOST_DOUBTS]]
    parts += [[name for name in rest if (sizes[name] > 0) == worse] for worse in (True, False)]
    return [_doubt(sample.request, part, sizes[part[0]]) for part in parts if part]


def numbers_the_rows(column: pl.Series, action: Ints, outcome: Floats) -> bool:
    """Whether it counts the rows of an export that was sorted by the arm or by the outcome."""
    if not column.dtype.is_integer() or column.has_nulls() or column.n_unique() < len(column):
        return False
    numbers = column.to_numpy()
    order = np.argsort(numbers)
    # So many measurements in so short a range would have had some ties.
    dense = len(numbers) ** 2 > 20 * (float(numbers.max()) - float(numbers.min()))
    in_file_order = column.is_sorted() or column.is_sorted(descending=True)
    return (dense or in_file_order) and any(_in_runs(each[order]) for each in (action, outcome))


def _in_runs(values: Floats | Ints) -> bool:
    """Far fewer steps go one way than would in a random order."""
    steps, shares = np.diff(values), np.unique(values, return_counts=True)[1] / len(values)
    by_chance = len(steps) * (1 - shares @ shares) / 2
    return bool(min((steps > 0).sum(), (steps < 0).sum()) < _FEW_STEPS * by_chance)


def _biases(
    sample: Sample, columns: Mapping[str, Floats], pointer: str, ratio: Floats
) -> Iterator[tuple[str, float, float]]:
    """For each column that predicts the outcome: the bias, and its p-value, corrected for all.

    A column, clear of the covariates, is reduced to what it adds to the outcome model. The answer
    is off by the mean of that times W − 1, which is 0 unless it also predicts the action.
    """
    scorer, rows, mass = sample.scorer, sample.rows, sample.mass
    if pointer not in scorer.problem.log.policies or not columns:
        return
    agreement, excess = scorer.agreement(pointer)[rows], scorer.weight(pointer)[rows] - 1
    chance = chance_of_agreement(scorer, pointer)
    surprise = mass * (excess if chance is None else agreement - chance[rows])
    fit = scorer.outcome
    followed = np.flatnonzero(agreement * scorer.problem.log.seen[rows])
    if len(followed) < 30:
        return
    weight = (mass * agreement)[followed]
    residual = (fit.pseudo - fit.fitted)[rows[followed]]
    residual -= weight @ residual / weight.sum()
    added = {name: _prediction(x, followed, weight, residual) for name, x in columns.items()}
    tested = {name: each for name, each in added.items() if each is not None}
    for name, predicted in tested.items():
        p_value = sample.p_value(surprise * predicted, surprise @ surprise * (mass @ predicted**2))
        yield name, float((mass * ratio * excess) @ predicted), p_value * len(tested)


def _prediction(x: Floats, followed: Ints, weight: Floats, residual: Floats) -> Floats | None:
    """What the column adds to the outcome model in every row, if that is more than chance."""
    own = x[followed].astype(np.float64)
    own -= weight @ own / weight.sum()
    gram, moments = own.T @ (own * weight[:, None]), own.T @ (weight * residual)
    scales, axes = np.linalg.eigh(gram)
    kept = scales > 1e-4 * weight.sum()
    if not kept.any() or not (whole := weight @ residual**2):
        return None
    slopes = axes[:, kept] @ (moments @ axes[:, kept] / scales[kept])
    explained = float(slopes @ moments / whole)
    statistic = explained * effective_size(weight)
    if explained > _RESTATES or chdtrc(kept.sum(), statistic) > _PREDICTS:
        return None
    return x @ slopes  # type: ignore[no-any-return]


def _listed(names: list[str]) -> str:
    listed = ", ".join(f"'{name}'" for name in names[:10])
    return f"{listed} and {len(names) - 10} more" if len(names) > 10 else listed


def _arms_differ(names: list[str], request: BanditQuestion) -> Notice:
    seen = (
        f"The arms differ in {_listed(names)}, and so does the outcome. As treatment was "
        "randomised, that is an effect of it, or chance, and no confounding."
    )
    if not request.states_chances:
        seen += " But if the odds of the draw varied by such a column, it must be adjusted for."
    return BanditCode.ARMS_DIFFER.notice(seen)


def _doubt(request: BanditQuestion, names: list[str], size: float) -> Notice:
    """`size` is the bias: above 0 if the answer is too good."""
    columns: dict[str, object] = {"covariates": [*request.columns.covariates, *names]}
    mend: dict[str, object] = {"columns": columns}
    fix = "If it was known before treatment, add it to `columns.covariates`"
    if request.states_chances:
        columns["propensity"] = mend["behavior_policy"] = None
        fix += ", and leave the propensities to be estimated, as the stated ones miss it"
    verbs = (
        "is not adjusted for, but predicts"
        if len(names) == 1
        else "are not adjusted for, but predict"
    )
    return RowDoubt.UNUSED_CONFOUNDER.doubt(
        names,
        f"{_listed(names)} {verbs} both the treatment, beyond its chances, and the outcome. "
        f"Adjusting would make the answer about {abs(size):.2g} "
        f"{'worse' if size > 0 else 'better'}.",
        f"{fix}. If it was recorded afterwards, list it in `columns.after_treatment`. For a trial, "
        'set `assignment: "randomised"`.',
        size=size,
        mend=mend,
        favourable=size < 0,
    )


def no_covariates(request: BanditQuestion, suspects: Sequence[Notice]) -> Iterator[Notice]:
    if request.columns.covariates or request.assignment == "randomised":
        return
    names = [name for each in suspects for name in each.columns]
    yield RowDoubt.NO_COVARIATES.doubt(
        [request.columns.action],
        f"Neither the chances of '{request.columns.action}' nor any covariates were given, so "
        "treatment is taken to have been as good as random, given what the shift and the policy "
        "read. If clinicians chose it, the answer may be off by any amount.",
        "List what swayed them in `columns.covariates`. For a trial, set `assignment: "
        '"randomised"`.',
        mend={"columns": {"covariates": names}} if names else None,
    )

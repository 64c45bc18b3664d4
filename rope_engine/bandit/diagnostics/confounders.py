"""Confounders that the table holds and the request leaves out."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.special import chdtrc

from rope_engine._util.arrays import Floats, Ints
from rope_engine.bandit.diagnostics.sample import Sample
from rope_engine.bandit.overlap import chance_of_agreement
from rope_engine.codes.doubts import FALSE_ALARM, RowDoubt
from rope_engine.inference.units import effective_size
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import BanditQuestion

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
    parts = [[name] for name in names[:_MOST_DOUBTS]] + [names[_MOST_DOUBTS:]]
    return [_doubt(sample, part, sizes[part[0]]) for part in parts if part]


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


def _doubt(sample: Sample, names: list[str], size: float) -> Notice:
    request = sample.request
    listed = ", ".join(f"'{name}'" for name in names[:10])
    listed += f" and {len(names) - 10} more" * (len(names) > 10)
    mend: dict[str, object] = {"columns": {"covariates": [*request.columns.covariates, *names]}}
    advice, way = "add it to `columns.covariates`", "worse" if size > 0 else "better"
    if sample.scorer.problem.log.propensity is not None:
        mend = {
            "columns": {"covariates": [*request.columns.covariates, *names], "propensity": None}
        }
        mend["behavior_policy"] = None
        advice += ", and leave the propensities to be estimated, as the stated ones miss it"
    return RowDoubt.UNUSED_CONFOUNDER.doubt(
        names,
        f"{listed} {'is' if len(names) == 1 else 'are'} not in the request, but predict"
        f"{'s' * (len(names) == 1)} both the treatment, beyond the propensities, and the outcome. "
        f"Adjusting for it would make the answer about {abs(size):.2g} {way}. "
        f"If it was known before treatment, {advice}. It may also have been recorded afterwards: "
        "then leave it out, and acknowledge this.",
        size=size,
        mend=mend,
    )


def no_covariates(request: BanditQuestion, suspects: Sequence[Notice]) -> Iterator[Notice]:
    if request.columns.covariates:
        return
    names = [name for each in suspects for name in each.columns]
    yield RowDoubt.NO_COVARIATES.doubt(
        [request.columns.action],
        f"The request gives neither the chances of '{request.columns.action}' nor any covariates, "
        "so treatment is taken to have been as good as random, given what the shift and the "
        "policy read. If clinicians chose it, the answer may be off by any amount: list what "
        "swayed them in `columns.covariates`. For a trial, give `behavior_policy`.",
        mend={"columns": {"covariates": names}} if names else None,
    )

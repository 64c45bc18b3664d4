"""A shift scan from start to end."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, log10
from typing import Any

import numpy as np

from rope_engine._util.arrays import Ints, Mask, combine, sum_by
from rope_engine._util.progress import Progress
from rope_engine.codes.bandit import BanditCode
from rope_engine.codes.general import GeneralCode
from rope_engine.data.labels import code_labels
from rope_engine.data.mixes import bands_per_feature, delta_between, holm
from rope_engine.data.view import View
from rope_engine.errors import InputError, TooLargeError
from rope_engine.result import Comparison, FeatureTest
from rope_engine.scan.features import Categorical, Numeric
from rope_engine.scan.score_test import conditional_p_values
from rope_engine.spec.scan import ScanRequest

LEVEL = 0.05
_FEWEST_ROWS = 30
_MOST_ROWS = 20_000
_MOST_TESTS = 2000
Feature = Categorical | Numeric


@dataclass(frozen=True)
class _Split:
    site: Any
    in_target: Mask


def compare_samples(
    views: Sequence[View], request: ScanRequest, min_group_rows: int, progress: Progress
) -> list[Comparison]:
    """`views` is one dataset with sites, or a reference and a target."""
    features = [_feature(views, name) for name in request.features]
    splits = _splits(views, request.site, max(_FEWEST_ROWS, min_group_rows), len(features))
    # Enough draws that the smallest p-value is a third of the corrected level.
    draws = max(1000, round(3 * len(splits) * len(features) / LEVEL))
    rng = np.random.default_rng(request.seed)
    conditional, marginals = [], []
    for split in splits:
        reference, target = (
            _at_most(np.flatnonzero(side), views[0], rng)
            for side in (~split.in_target, split.in_target)
        )
        blocks = [feature.columns(np.append(reference, target)) for feature in features]
        owner = np.repeat(np.arange(len(features)), [block.shape[1] for block in blocks])
        first, second = np.split(np.hstack(blocks), [len(reference)])
        conditional.append(conditional_p_values(first, second, owner, len(features), draws, rng))
        marginals.append([feature.marginal(split.in_target) for feature in features])
        progress(len(marginals) / len(splits))
    conditional_p = holm(np.array(conditional))
    marginal_p = holm(np.array([[each.p_value for each in row] for row in marginals]))
    comparisons = []
    for at, split in enumerate(splits):
        tests = [
            FeatureTest(
                name=feature.name,
                marginal_p=marginal_p[at, place],
                conditional_p=conditional_p[at, place],
                shifted=bool(conditional_p[at, place] <= LEVEL),
                effect_size=marginals[at][place].effect_size,
                effect_measure=marginals[at][place].measure,
            )
            for place, feature in enumerate(features)
        ]
        shifted = [each for each, test in zip(features, tests, strict=True) if test.shifted]
        comparisons.append(
            Comparison(
                site=split.site,
                n_reference=int((~split.in_target).sum()),
                n_target=int(split.in_target.sum()),
                features=tests,
                suggested_shift=_suggest(shifted, split, views[0]) if shifted else None,
            )
        )
    return comparisons


def _feature(views: Sequence[View], name: str) -> Feature:
    columns = [view.series(name) for view in views]
    feature: Feature
    if views[0].cuts(name):
        feature = Categorical(name, np.concatenate([view.discrete([name]).codes for view in views]))
    elif any(view.is_quantity(name) for view in views):
        feature = Numeric(name, np.concatenate([view.numbers(name, "/features") for view in views]))
    elif all(column.dtype.is_temporal() for column in columns):
        moments = [column.to_physical().cast(float).to_numpy() for column in columns]
        feature = Numeric(name, np.concatenate(moments))
    else:
        labels = [view.as_labels(name) for view in views]
        feature = Categorical(name, code_labels(labels, views[0].key_of).codes)
    values = feature.codes if isinstance(feature, Categorical) else feature.numbers
    if np.array_equal(values, np.full_like(values, values[0]), equal_nan=True):
        views[0].warn(
            GeneralCode.CONSTANT_FEATURE,
            f"'{name}' never varies, so it cannot have shifted.",
        )
    elif isinstance(feature, Categorical) and np.bincount(feature.codes).max() < 10:
        views[0].warn(
            GeneralCode.SPARSE_FEATURE, f"Every label of '{name}' is too rare to be tested."
        )
    return feature


def _splits(
    views: Sequence[View], site: str | None, min_group_rows: int, n_features: int
) -> list[_Split]:
    if site is None:
        sizes = [view.n_rows for view in views]
        if min(sizes) < _FEWEST_ROWS:
            raise InputError(f"A scan needs at least {_FEWEST_ROWS} rows in each dataset.")
        return [_Split(None, np.repeat([False, True], sizes))]
    sites = views[0].coded(site)
    counts = np.bincount(sites.codes)
    large = (counts >= min_group_rows) & (counts.sum() - counts >= min_group_rows)
    if not large.any():
        raise InputError(
            f"No site in column '{site}' has {min_group_rows} rows with as many elsewhere. Merge "
            "sites, or name another column.",
            "/site",
        )
    if large.sum() * n_features > _MOST_TESTS:
        raise TooLargeError(
            f"Sites times features is past the limit of {_MOST_TESTS:,}. Merge sites, or scan "
            "fewer features.",
            "/site",
        )
    if not large.all():
        views[0].warn(
            BanditCode.SITES_NOT_CHECKED,
            f"{(~large).sum()} of {len(counts)} sites have fewer than {min_group_rows} rows, or "
            "too few elsewhere. They serve as reference for the others, and were not tested "
            "themselves.",
        )
    order = np.argsort(-counts, kind="stable")
    return [_Split(sites.labels[code], sites.codes == code) for code in order if large[code]]


def _at_most(rows: Ints, view: View, rng: np.random.Generator) -> Ints:
    if len(rows) <= _MOST_ROWS:
        return rows
    view.warn(
        GeneralCode.SUBSAMPLED,
        f"The conditional test used a random {_MOST_ROWS:,} rows of each larger sample. The "
        "marginal tests, effect sizes and delta use every row.",
    )
    return rng.choice(rows, _MOST_ROWS, replace=False)


def _suggest(shifted: list[Feature], split: _Split, view: View) -> dict[str, Any]:
    n_bands = bands_per_feature(len(shifted))
    cell, first = combine([feature.cells(split.in_target, n_bands) for feature in shifted])
    reference, target = (
        sum_by(cell[side], None, len(first)) for side in (~split.in_target, split.in_target)
    )
    if target[reference == 0].sum() > 0.05 * target.sum():
        view.warn(
            GeneralCode.UNREACHABLE_MIX,
            "Some target patients are in groups that the reference lacks. No reweighting reaches "
            "them, so the suggested delta does not cover them.",
        )
    delta = delta_between(reference, target)
    digits = 1 - floor(log10(delta))
    where = "the target" if split.site is None else f"site {str(split.site)[:200]}"
    return {
        "type": "cvar",
        "features": [feature.name for feature in shifted],
        "delta": floor(delta * 10**digits + 1e-9) / 10**digits,
        "rationale": f"Suggested by a shift scan: these features differ in {where}.",
    }

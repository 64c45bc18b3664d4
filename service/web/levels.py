"""What the form may say of a table's treatments and outcome. It is read in a child process."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from rope_engine._util.arrays import Ints
from rope_engine._util.progress import Progress
from rope_engine.data.labels import Coded, rank_cells
from rope_engine.data.privacy import Headcount
from rope_engine.data.view import View
from rope_engine.files.storage import load_table
from rope_engine.files.table import numbers_in
from rope_engine.spec.dataset import TableSummary
from rope_engine.spec.evaluation import JobRequest

# A column past these holds ids, names or notes, however often each of them recurs.
_MOST_LEVELS, _LONGEST_LEVEL = 30, 60
_PERSONAL = re.compile(
    r"(?<![a-z])(mrn|patient|subject|person|surname|notes?|comments?)(?![a-z])"
    r"|^\W*((first|last|full|given|family)[\W_]*)?(name|id)\W*$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Roles:
    action: str
    reward: str
    episode: str | None = None
    cluster: str | None = None


@dataclass(frozen=True)
class Offer:
    levels: dict[str, float] = field(default_factory=dict)  # with their shares, commonest first
    complete: bool = False  # there is no other level
    is_rate: bool = False


def read_offer(
    files: Sequence[IO[bytes]], progress: Progress, summary: TableSummary, roles: Roles, fewest: int
) -> Offer:
    wanted = {name for name in vars(roles).values() if name}
    view = View(load_table(files[0], summary, wanted), JobRequest())
    ids = {
        name: rank_cells(view.as_labels(name))[0] for name in (roles.episode, roles.cluster) if name
    }
    outcome = numbers_in(view.series(roles.reward)).fill_null(0).to_numpy()
    is_rate = bool(np.isin(outcome, (0, 1)).all() and outcome.any())
    if is_rate and roles.episode:
        is_rate = bool(np.bincount(ids[roles.episode], outcome).max() <= 1)
    if _PERSONAL.search(roles.action):
        return Offer(is_rate=is_rate)
    return Offer(*_common_levels(view.coded(roles.action), list(ids.values()), fewest), is_rate)


def _common_levels(coded: Coded, ids: list[Ints], fewest: int) -> tuple[dict[str, float], bool]:
    size = len(coded.labels)
    rows = np.bincount(coded.codes, minlength=size)
    named = [
        at for at in np.argsort(-rows, kind="stable") if rows[at] and coded.labels[at] is not None
    ]
    if len(named) > _MOST_LEVELS:
        return {}, False
    patients = np.min([rows, *(Headcount(coded.codes, size, each).counts for each in ids)], axis=0)
    common = {
        text: float(rows[at] / rows[named].sum())
        for at in named
        if patients[at] >= fewest and len(text := _spelt(coded.labels[at])) <= _LONGEST_LEVEL
    }
    return common, bool(common) and len(common) == len(named)


def _spelt(label: object) -> str:
    if isinstance(label, bool):
        return str(label).lower()
    return str(label).removesuffix(".0") if isinstance(label, float) else str(label)

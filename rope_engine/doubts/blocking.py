"""Doubts, and when one keeps a gate from passing."""

from collections.abc import Sequence
from math import inf

from rope_engine.codes.doubts import SIZE_ALLOWANCE
from rope_engine.codes.general import GeneralCode
from rope_engine.errors import InputError
from rope_engine.files.names import find_column
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import Acknowledgement, Question


def margin_to_clear(notice: Notice) -> float:
    """By how much the cautious bound must pass for this warning not to matter."""
    return inf if notice.size is None else SIZE_ALLOWANCE * notice.size


def resolve_blocking(notices: Sequence[Notice], request: Question, margin: float) -> list[Notice]:
    """The notices, with each doubt's block decided. The cautious bound passes by `margin`."""
    strict, settled = request.gate is not None and request.gate.strict, []
    used: set[int] = set()
    for notice in notices:
        if notice.doubt:
            given = [each for each in request.acknowledged if _concerns(each, notice)]
            used.update(map(id, given))
            reason = _reason(given, notice)
            too_small = margin >= margin_to_clear(notice)
            blocks = (strict or notice.blocks_pass) and not reason and not too_small
            notice = notice.model_copy(update={"blocks_pass": blocks, "acknowledged": reason})
        settled.append(notice)
    if idle := sorted({each.code for each in request.acknowledged if id(each) not in used}):
        message = f"No doubt arose that matches an acknowledgement of {', '.join(idle)}."
        settled.append(GeneralCode.ACKNOWLEDGEMENT_UNUSED.notice(message))
    return settled


def _among(name: str, columns: list[str]) -> bool:
    try:
        return bool(find_column(name, columns, ""))
    except InputError:
        return False


def _concerns(given: Acknowledgement, notice: Notice) -> bool:
    return given.code == notice.code and (
        given.column is None or _among(given.column, notice.columns)
    )


def _reason(given: list[Acknowledgement], notice: Notice) -> str | None:
    """A doubt about several columns stands until each is acknowledged."""
    covered = all(
        any(each.column is None or _among(each.column, [name]) for each in given)
        for name in notice.columns
    )
    return " ".join(dict.fromkeys(each.reason for each in given)) if given and covered else None

"""The columns that a request names."""

from collections.abc import Iterable, Iterator

from rope_engine.spec.evaluation import BanditQuestion, Question
from rope_engine.spec.gate import Guardrail
from rope_engine.spec.guardrails import guardrail_pointer
from rope_engine.spec.refs import inline
from rope_engine.spec.scan import ScanRequest
from rope_engine.spec.shift import SharesShift


def named_columns(request: Question | ScanRequest) -> Iterator[tuple[str, str]]:
    """Each column that the request names, with a pointer to where it does."""
    if isinstance(request, ScanRequest):
        yield from ((name, f"/features/{at}") for at, name in enumerate(request.features))
        if request.site is not None:
            yield request.site, "/site"
    else:
        for role, names in request.columns:
            if isinstance(names, list):
                yield from ((name, f"/columns/{role}/{at}") for at, name in enumerate(names))
            elif names is not None:
                yield names, f"/columns/{role}"
        shift = request.stated_shift
        if isinstance(shift, SharesShift):
            yield from ((name, "/shift/bounds") for name in shift.features)
        elif shift is not None:
            for role in ("features", "initial_features", "given"):
                names = getattr(shift, role)
                yield from ((name, f"/shift/{role}/{at}") for at, name in enumerate(names))
        yield from ((name, "/where") for name in request.where or ())
        if isinstance(request, BanditQuestion) and request.survival:
            yield request.survival.event, "/survival/event"
        for pointer, policy in request.policies().items():
            yield from ((name, pointer) for name in policy.columns())
        for place, guardrail in enumerate(request.guardrails):
            yield from _of_a_guardrail(guardrail, guardrail_pointer(place))
    yield from ((name, "/bins") for name in request.bins)


def _of_a_guardrail(guardrail: Guardrail, pointer: str) -> Iterator[tuple[str, str]]:
    rival = inline(guardrail.versus, f"{pointer}/versus")
    named: dict[str, Iterable[str | None]] = {
        "reward": [guardrail.reward],
        "survival/event": [guardrail.survival.event] if guardrail.survival else [],
        "where": guardrail.where or {},
        "by": [guardrail.by],
        "versus": rival.columns() if rival else [],
    }
    for field, names in named.items():
        yield from ((name, f"{pointer}/{field}") for name in names if name is not None)

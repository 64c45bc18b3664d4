"""The columns that a request names."""

from collections.abc import Iterator

from rope_engine.spec.evaluation import BanditQuestion, Question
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
    yield from ((name, "/bins") for name in request.bins)

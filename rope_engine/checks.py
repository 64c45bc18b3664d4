"""What a request and a dataset's column summary reveal before any row is read."""

from collections.abc import Callable, Collection, Iterator
from importlib.util import find_spec

from rope_engine.errors import InputError, name_rows
from rope_engine.spec.dataset import ColumnSummary, TableSummary
from rope_engine.spec.evaluation import (
    BanditRequest,
    EvaluationRequest,
    JobRequest,
    MdpRequest,
    Smoothed,
    inline,
)
from rope_engine.spec.policy import LoggedPolicy, TablePolicy
from rope_engine.spec.scan import ScanRequest
from rope_engine.spec.shift import CvarShift, SharesShift, Shift
from rope_engine.tables.names import find_column, has_gaps, not_numeric

MAX_ADAGRAD_ROWS = 5000
Resolve = Callable[[str], str]


def named_columns(request: EvaluationRequest | ScanRequest) -> Iterator[tuple[str, str]]:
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
        shift = inline(request.shift, "/shift")
        if isinstance(shift, SharesShift):
            yield from ((name, "/shift/bounds") for name in shift.features)
        else:
            for role in ("features", "initial_features"):
                names = getattr(shift, role)
                yield from ((name, f"/shift/{role}/{at}") for at, name in enumerate(names))
        for pointer, policy in request.policies().items():
            yield from ((name, pointer) for name in policy.columns())
    yield from ((name, "/bins") for name in request.bins)


def check_request(
    request: EvaluationRequest | ScanRequest, known: Collection[str], n_rows: int
) -> None:
    faults = []
    for name, pointer in named_columns(request):
        try:
            find_column(name, known, pointer)
        except InputError as error:
            faults += error.errors
        if len(faults) == 10:
            break
    if faults:
        raise InputError(faults[0].detail, faults[0].pointer, faults[1:])

    def resolve(name: str) -> str:
        return find_column(name, known, "")

    if isinstance(request, ScanRequest):
        if request.site is not None and resolve(request.site) in map(resolve, request.features):
            raise InputError("The site cannot also be a feature. Remove it from there.", "/site")
        return
    if resolve(request.columns.action) == resolve(request.columns.reward):
        raise InputError("The action and the reward must be different columns.", "/columns")
    shift = inline(request.shift, "/shift")
    if isinstance(request, BanditRequest):
        _check_bandit(request, shift, resolve)
        _check_estimator(request, shift, n_rows)
    else:
        _check_mdp(request, shift, resolve)


def check_against_summary(request: EvaluationRequest | ScanRequest, table: TableSummary) -> None:
    columns = {column.name: column for column in table.columns}
    check_request(request, columns, table.n_rows)
    for name, pointer in named_columns(request):
        column = columns[find_column(name, columns, pointer)]
        role = pointer.removeprefix("/columns/")
        if role in ("reward", "propensity", "weight", "/bins") and column.n_text:
            raise not_numeric(name, _rows(column.first_text_rows, column.n_text), pointer)
        if _must_be_complete(request, role, column):
            raise has_gaps(name, _rows(column.first_missing_rows, column.n_missing), pointer)


def _must_be_complete(request: JobRequest, role: str, column: ColumnSummary) -> bool:
    roles = {"propensity", "episode", "step"}
    # Without next_state, an episode's last row may give a state and nothing else.
    if not isinstance(request, MdpRequest) or request.columns.next_state is not None:
        roles |= {"action", "reward", "weight"}
    return role in roles and column.n_missing > 0


def _rows(first: list[int], total: int) -> str:
    return name_rows((row - 1 for row in first), total)


def _check_bandit(request: BanditRequest, shift: Shift, resolve: Resolve) -> None:
    if not isinstance(shift, SharesShift) and shift.initial_features:
        raise InputError("initial_features is for MDPs. Remove it.", "/shift/initial_features")
    if isinstance(request.behavior_policy, LoggedPolicy):
        raise InputError(
            "behavior_policy must state the logging probabilities. Leave it out to have them "
            "estimated.",
            "/behavior_policy",
        )
    before = {"/columns/covariates": request.columns.covariates, "/shift": shift.features}
    for pointer, policy in request.policies().items():
        if isinstance(policy, TablePolicy):
            before[pointer] = policy.columns()
    after = {resolve(request.columns.action), resolve(request.columns.reward)}
    for pointer, names in before.items():
        if clash := after.intersection(map(resolve, names)):
            raise InputError(
                f"Column '{min(clash)}' is the action or the reward, so it is not known before "
                "treatment. Remove it from here.",
                pointer,
            )


def _check_estimator(request: BanditRequest, shift: Shift, n_rows: int) -> None:
    if not isinstance(request.estimator, Smoothed):
        return
    if not isinstance(shift, CvarShift):
        raise InputError("The smoothed estimator needs a cvar shift.", "/estimator")
    if request.estimator.solver != "adagrad":
        return
    if find_spec("torch") is None:
        raise InputError(
            "The adagrad solver needs PyTorch. Use the solver 'exact', or install the extra: "
            "pip install 'rope-service[torch]' (in a checkout, pip install '.[torch]').",
            "/estimator/solver",
        )
    if n_rows > MAX_ADAGRAD_ROWS:
        raise InputError(
            f"The adagrad solver takes at most {MAX_ADAGRAD_ROWS:,} rows and the dataset has "
            f"{n_rows:,}. Use the solver 'exact'.",
            "/estimator/solver",
        )


def _check_mdp(request: MdpRequest, shift: Shift, resolve: Resolve) -> None:
    if isinstance(shift, SharesShift):
        raise InputError("A shares shift is for bandits. Use cvar or kl.", "/shift")
    state = set(map(resolve, request.columns.state))
    must_be_state = {
        "/shift/features": shift.features,
        "/shift/initial_features": shift.initial_features,
    }
    for pointer, policy in request.policies().items():
        if isinstance(policy, TablePolicy):
            must_be_state[pointer] = policy.columns()
    for pointer, names in must_be_state.items():
        for name in names:
            if resolve(name) not in state:
                raise InputError(
                    f"Column '{name}' is not part of the state. Add it to columns.state, or name "
                    "a state column here.",
                    pointer,
                )
    for at, start in enumerate(request.initial_states or ()):
        pointer = f"/initial_states/{at}/state"
        if {find_column(name, state, pointer) for name in start.state} != state:
            raise InputError("Give a value for every state column.", pointer)

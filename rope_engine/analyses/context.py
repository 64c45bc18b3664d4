from dataclasses import dataclass

from rope_engine._util.progress import Progress
from rope_engine.data.view import View


@dataclass(frozen=True)
class Context:
    """What the caller decides, beside the request."""

    min_group_rows: int
    exempt_models: bool  # a weighted model's states are named however few rows they have
    max_states: int
    progress: Progress
    target: View | None = None

"""The cliff walk, as a weighted model. Position shifts; a second state feature is pure noise."""

from collections import Counter
from itertools import product
from typing import Any

import polars as pl

SIDE, START, GOAL, NOISES = 6, 30, 35, 36
MOVES = {"up": (-1, 0), "right": (0, 1), "down": (1, 0), "left": (0, -1)}


def _outcomes(position: int, move: str) -> Counter[tuple[int, int]]:
    """Tenths of probability for each next position and reward."""
    row, column = divmod(position, SIDE)
    outcomes: Counter[tuple[int, int]] = Counter()
    for slip, tenths in ((0, 9), (1, 1)) if 0 < column < SIDE - 1 else ((0, 10),):
        down, across = MOVES[move]
        to_row, to_column = (
            min(max(at, 0), SIDE - 1) for at in (row + down + slip, column + across)
        )
        landed = SIDE * to_row + to_column
        if landed > START:
            outcomes[START, 0 if landed == GOAL else -100] += tenths
        else:
            outcomes[landed, -1] += tenths
    return outcomes


def model() -> pl.DataFrame:
    steps = pl.DataFrame(
        [
            (position, move, landed, reward, tenths / 10)
            for position, move in product(range(SIDE * SIDE), MOVES)
            for (landed, reward), tenths in _outcomes(position, move).items()
        ],
        ["position", "action", "next_position", "reward", "weight"],
        orient="row",
    )
    for name in ("noise", "next_noise"):
        steps = steps.join(pl.DataFrame({name: range(NOISES)}), how="cross")
    return steps.with_columns(pl.col("reward") - (pl.col("next_noise") + 0.5) / NOISES)


def request(delta: float) -> dict[str, Any]:
    uniform = {"when": {}, "probabilities": dict.fromkeys(MOVES, 0.25)}
    return {
        "kind": "mdp",
        "columns": {
            "state": ["position", "noise"],
            "next_state": ["next_position", "next_noise"],
            "action": "action",
            "reward": "reward",
            "weight": "weight",
        },
        "policy": {"type": "table", "rules": [uniform]},
        "shift": {"type": "cvar", "features": ["position"], "delta": delta},
        "discount": 0.99,
        "initial_states": [{"state": {"position": START, "noise": 0}}],
    }

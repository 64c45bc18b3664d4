"""Who should get aspirin after a stroke? python -m examples.stroke_search TRIAL.csv.

The table is that of `examples.stroke`, with the columns named in `search.features` too.
"""

import sys
from typing import Any

from examples import stroke
from rope_engine import search_policy

REQUEST: dict[str, Any] = {
    "kind": "bandit",
    "columns": {"action": "aspirin", "reward": "independent_6m"},
    "behavior_policy": stroke.REQUEST["behavior_policy"],
    "assignment": "randomised",
    "search": {"features": ["age", "sex", "consciousness", "systolic_bp", "delay_hours"]},
    "shift": {"type": "cvar", "features": ["consciousness"], "delta": 0.8},
    "gate": {"threshold": 0, "versus": {"type": "table", "rules": [{"when": {}, "action": "N"}]}},
}

if __name__ == "__main__":
    print(search_policy(sys.argv[1], REQUEST).summary())

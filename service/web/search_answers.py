"""The search that a form's answers ask for, and the answers that would ask for a search."""

from collections.abc import Mapping
from typing import Any

from rope_engine.errors import InputError
from service.web.answers import Answers, as_percent, parse_percent
from service.web.chosen_policies import is_typable

_LIMITS = "Greatest shares"


def is_search(answers: Answers) -> bool:
    return answers.text("task") == "search"


def search_of(answers: Answers) -> dict[str, Any]:
    search = {
        "features": answers.ticked("search_features", "Tick the columns that the rule may read."),
        "max_depth": answers.needed_number("search_depth", "Questions asked of a patient"),
        "as_logged": bool(answers.text("search_as_logged")),
        "max_share": _limits(answers),
    }
    actions = [each.strip() for each in answers.ticked("search_actions")]
    return search | ({"actions": actions} if actions else {})


def _limits(answers: Answers) -> dict[str, float]:
    limits = answers.numbers_by_label("limit_level", "limit", _LIMITS, parse_percent)
    if not all(0 <= share <= 1 for share in limits.values()):
        raise InputError(f"{_LIMITS}: a share lies between 0% and 100%.")
    return limits


def answers_for_search(search: Mapping[str, Any]) -> dict[str, Any]:
    """What the boxes cannot hold is left out of them, and so stays as it was."""
    actions = search.get("actions") or []
    limits = {name: most for name, most in search.get("max_share", {}).items() if is_typable(name)}
    return {
        "task": "search",
        "search_features": search["features"],
        "search_depth": search.get("max_depth", 2),
        "search_as_logged": "yes" if search.get("as_logged") else None,
        "search_actions": actions if all(map(is_typable, actions)) else None,
        "limit_level": list(limits),
        "limit": list(map(as_percent, limits.values())),
    }

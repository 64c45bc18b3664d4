"""The form for a job: first what the table holds, then the question, which depends on that."""

import json
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from fastapi import Request, Response
from starlette.datastructures import FormData

from rope_engine.errors import InputError, name_rows
from rope_engine.files.names import find_column, not_numeric
from service.backend import Backend
from service.resources import Dataset
from service.store import datasets, specifications
from service.store.keys import digest
from service.web.answers import Answers
from service.web.chosen_policies import policies_of
from service.web.levels import Offer, Roles
from service.web.rendering import page
from service.web.stored import offer_for
from service.web.to_answers import SIZES, as_percent
from service.web.to_request import outcome_of

Kind = Literal["bandit", "mdp", "scan"]
DEFAULTS = {
    "outcome_type": "value",
    "measure": "survival",
    "discount": "0.99",
    "cut_off": "continue",
    "task": "one",
    "eligible": "all",
    "whom": "these",
    "scope": "data",
    "shift": "cvar",
    "size": SIZES[0],
    "claim": "level",
}
_DECISIVE = ("action", "reward", "episode", "repeats", "cluster", "outcome_type", "measure")
_OF_TREATMENTS = (
    *("ratio_level", "ratio", "candidate_same"),
    *(f"{field}_{box}" for field in ("policy", "rival") for box in ("same", "below", "above")),
)
_LONGEST_NAME = 200
_AMOUNTS = ("threshold", "margin_ahead", "margin_behind")


def without(form: FormData, *names: str) -> FormData:
    return FormData([each for each in form.multi_items() if each[0] not in names])


def changed(form: FormData, **answers: str) -> FormData:
    return FormData([*without(form, *answers).multi_items(), *answers.items()])


@dataclass(frozen=True)
class FormPage:
    request: Request
    backend: Backend
    kind: Kind
    dataset: Dataset
    form: FormData
    earlier: Mapping[str, Any]

    @property
    def answers(self) -> Answers:
        return Answers(self.form, [column.name for column in self.dataset.columns])

    @property
    def _fingerprint(self) -> str:
        return digest(json.dumps([self.answers.text(name) for name in _DECISIVE]))

    @property
    def is_stale(self) -> bool:
        """Whether the question was asked about other columns than are now chosen."""
        return self.answers.text("seen") not in ("", self._fingerprint)

    def show(self, errors: Sequence[str] = (), *, question: bool = True) -> Response:
        """Only the first part, until it has been answered."""
        form, offer = self.form, None
        if question and self.kind != "scan":
            try:
                offer, form = self._offer()
            except InputError as error:
                errors = [each.detail for each in error.errors]
        with self.backend.database.reading() as session:
            policies = specifications.list_page(session, "policies", None, 50).items
            others = datasets.list_page(session, None, 50).items
        self.backend.reads.note(self.request.state.actor, "datasets", self.dataset.id)
        return page(
            self.request,
            "scan_form.html" if self.kind == "scan" else "evaluation_form.html",
            422 if errors else 200,
            kind=self.kind,
            dataset=self.dataset,
            policies=policies,
            others=[each for each in others if each.id != self.dataset.id],
            form=FormData(
                [*(e for e in DEFAULTS.items() if e[0] not in form), *form.multi_items()]
            ),
            errors=errors,
            once=secrets.token_hex(16),
            offer=offer,
            stale=self.is_stale,
            seen=self._fingerprint,
            earlier=self.earlier,
            earlier_policies=policies_of(self.earlier),
            fewest=self.backend.settings.min_group_rows,
        )

    def _offer(self) -> tuple[Offer, FormData]:
        answers, form = self.answers, self.form
        part, known = outcome_of(answers, self.kind), {e.name: e for e in self.dataset.columns}
        named = {role: find_column(name, known, "") for role, name in part["columns"].items()}
        if (outcome := known[named["reward"]]).n_text and not self.earlier.get("where"):
            rows = name_rows((row - 1 for row in outcome.first_text_rows), outcome.n_text)
            raise not_numeric(outcome.name, rows, "/columns/reward")
        outcomes = [named["reward"]]
        if survival := part.get("survival"):
            outcomes.append(find_column(survival["event"], known, ""))
        gaps = self.kind == "bandit" and any(known[name].n_missing for name in outcomes)
        if gaps and not answers.text("missing_outcomes"):
            raise InputError("Some outcomes are missing. Say how they should count.")
        roles = Roles(named["action"], named["reward"], named.get("episode"), named.get("cluster"))
        offer = offer_for(self.backend, self.dataset, roles)
        is_rate = survival["measure"] == "survival" if survival else offer.is_rate
        if answers.text("levels_of") not in ("", answers.text("action")):
            form = without(form, *_OF_TREATMENTS)
        if "name" not in form and not self.earlier:
            form = changed(form, name=f"{roles.action} and {roles.reward}"[:_LONGEST_NAME])
        for name in _AMOUNTS if is_rate and not answers.text("rate") else ():
            with suppress(InputError):  # an earlier job's, or a program's, is a fraction
                form = changed(form, **{name: as_percent(answers.needed_number(name, name))})
        return offer, changed(form, rate="yes" if is_rate else "no")

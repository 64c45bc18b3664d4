"""The form for a job: first what the table holds, then the question, which depends on that."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from fastapi import Request, Response
from starlette.datastructures import FormData

from service.backend import Backend
from service.resources import Dataset
from service.web.filled import Filled
from service.web.rendering import page
from service.web.stored import beside, list_datasets, list_policies, offer_for

Kind = Literal["bandit", "mdp", "scan"]


@dataclass(frozen=True)
class FormPage:
    request: Request
    backend: Backend
    kind: Kind
    dataset: Dataset
    form: FormData
    earlier: Mapping[str, Any]

    @property
    def filled(self) -> Filled:
        return Filled(self.kind, self.dataset.columns, self.form, self.earlier)

    def show(self, errors: Sequence[str] = (), *, question: bool = True) -> Response:
        read_offer = partial(offer_for, self.backend, self.request.state.actor, self.dataset)
        context = self.filled.context(read_offer, list(errors), question=question)
        actor = beside(self.request.state.actor, self.dataset)
        policies, others = list_policies(self.backend, actor), list_datasets(self.backend, actor)
        response = page(
            self.request,
            "scan_form.html" if self.kind == "scan" else "evaluation_form.html",
            422 if context["errors"] else 200,
            dataset=self.dataset,
            policies=policies,
            others=[each for each in others if each.id != self.dataset.id],
            once=secrets.token_hex(16),
            fewest=self.backend.settings.min_group_rows,
            **context,
        )
        response.headers["Cache-Control"] = "private, no-cache"  # so that Back finds the answers
        return response

"""What the analyses need of an estimator. Inside the engine, higher is always better."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from rope_engine._util.arrays import Ints, Mask
from rope_engine.data.view import View
from rope_engine.inference import Bracketed
from rope_engine.result import (
    Balance,
    Baselines,
    Diagnostics,
    NewSite,
    OverlapBand,
    Site,
    StateValue,
    Target,
    Verdict,
    WorstCase,
)
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import Question


@dataclass(frozen=True)
class Estimand:
    """A policy's worst case, or that of its lead over a rival, at any strength of shift."""

    at: Callable[[float], Bracketed]
    warnings: Callable[[float], list[Notice]]  # those that depend on the strength
    # Where `at` is only a cautious bound: the most that it could be, or None if nothing bounds it.
    hopeful: Callable[[float], Bracketed | None] | None = None


@dataclass(frozen=True)
class Details:
    """What an evaluation tells of its one policy, and a comparison does not."""

    joint: Bracketed | None
    worst_case: WorstCase
    diagnostics: Diagnostics
    states: list[StateValue] | None = None
    baselines: Baselines | None = None
    balance: list[Balance] | None = None
    overlap: list[OverlapBand] | None = None
    sites: list[Site] | None = None
    new_site: NewSite | None = None


@dataclass(frozen=True)
class Population:
    """The patients that a study is about, for a guardrail to take subgroups of."""

    view: View
    first_row: Ints | None = None  # of each row's stay, which decides the stay's subgroup
    cluster: Ints | None = None  # of each row
    counted: Mask | None = None  # the rows that have outcomes, where a target's follow them


class Study(ABC):
    """A request's data, read and fitted once for all of its policies, which go by pointer."""

    request: Question
    exact = False  # a known model, which is judged by its value
    target: Target | None = None

    @abstractmethod
    def value(self, pointer: str) -> Estimand: ...

    @abstractmethod
    def difference(self, pointer: str, rival: str) -> Estimand:
        """Its warnings include those about the policy itself."""

    @abstractmethod
    def nominal(self, pointer: str) -> Bracketed: ...

    @abstractmethod
    def logged(self) -> Bracketed: ...

    @abstractmethod
    def details(self, pointer: str) -> Details: ...

    @abstractmethod
    def warnings(self, pointer: str) -> list[Notice]:
        """Those that hold at any strength, with the doubts and the view's."""

    @abstractmethod
    def diagnostics(self) -> Diagnostics:
        """The figures that are the same for every policy."""

    def judged(self, pointer: str) -> Estimand:
        """What the gate holds against its threshold."""
        gate = self.request.gate
        if gate is None or gate.versus is None:
            return self.value(pointer)
        return self.difference(pointer, "/gate/versus")

    def with_sensitivity(
        self, verdict: Verdict, pointer: str, margin: Callable[[Bracketed], float]
    ) -> Verdict:
        """With how much hidden confounding would overturn it. A `margin` below 0 is no pass."""
        return verdict

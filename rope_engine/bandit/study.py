"""A contextual bandit."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property, partial

from rope_engine._util.progress import between
from rope_engine.analyses.context import Context
from rope_engine.analyses.study import Details, Estimand, Study
from rope_engine.bandit.baselines import baselines, worst_over_values
from rope_engine.bandit.diagnostics.doubts import BanditDoubts
from rope_engine.bandit.diagnostics.outcomes import few_events, follow_up_warnings, model_warnings
from rope_engine.bandit.diagnostics.overlap import overlap_figures, overlap_warnings
from rope_engine.bandit.diagnostics.unmatched import unmatched
from rope_engine.bandit.estimators import ESTIMATORS
from rope_engine.bandit.groups import worst_groups
from rope_engine.bandit.overlap import Overlap, WeightProfile, outcome_weights, overlap_bands
from rope_engine.bandit.problem import read_problem
from rope_engine.bandit.scores.scorer import Scorer
from rope_engine.bandit.sensitivity import (
    confounding_benchmarks,
    confounding_breaking_point,
    with_confounding,
)
from rope_engine.bandit.sites import FEWEST_SITES, SiteCheck
from rope_engine.codes.general import GeneralCode
from rope_engine.data.view import View
from rope_engine.errors import InputError, counted
from rope_engine.inference import Bracketed
from rope_engine.inference.intervals import allowing_for_rare_events
from rope_engine.inference.units import effective_size
from rope_engine.result import (
    ConfoundingBenchmark,
    Diagnostics,
    NewSite,
    Site,
    Verdict,
    WorstCase,
)
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import BanditQuestion, DoublyRobust
from rope_engine.spec.shift import GradedShift

_RIVAL = "/gate/versus"


class _Assessment:
    """The estimator for a policy, or for its lead over a rival, with the overlap behind it."""

    def __init__(
        self, scorer: Scorer, min_group_rows: int, pointer: str, rival: str | None, gamma: float
    ) -> None:
        self._scorer, self._min_group_rows, problem = scorer, min_group_rows, scorer.problem
        kind = ESTIMATORS[problem.request.estimator.type]
        self.estimator = kind(
            problem, scorer.scores(pointer, rival, formula=kind.formula, gamma=gamma)
        )
        self.whose = {pointer: "the policy"} | ({rival: "the rival policy"} if rival else {})
        self._levels = None if rival else scorer.outcome.levels
        self.overlap = cache(self._overlap)

    @cached_property
    def profiles(self) -> list[WeightProfile]:
        group = self.estimator.density_ratio(self._scorer.problem.strength)[0]
        return [WeightProfile(self._scorer, pointer, group) for pointer in self.whose]

    @cached_property
    def sites(self) -> SiteCheck | None:
        column = self._scorer.problem.request.columns.site
        return SiteCheck(self.estimator, column, self._min_group_rows) if column else None

    def _overlap(self, strength: float) -> list[Overlap]:
        density_ratio = self.estimator.density_ratio(strength)[1]
        return [profile.at(density_ratio) for profile in self.profiles]

    def at(self, strength: float) -> Bracketed:
        estimate = self.estimator.at(strength)
        if self._levels is None:
            return estimate
        return self.widened(estimate, self.overlap(strength)[0].effective_rows)

    def at_a_new_site(self, strength: float) -> Bracketed:
        assert self.sites is not None
        assert self.sites.effects is not None
        return self.sites.effects.predicted(self.at(strength))

    def widened(self, estimate: Bracketed, rows: float) -> Bracketed:
        return replace(estimate, widen=partial(allowing_for_rare_events, self._levels, rows))

    def warnings(self, strength: float) -> list[Notice]:
        parts = zip(self.profiles, self.overlap(strength), self.whose.values(), strict=True)
        return [notice for each in parts for notice in overlap_warnings(*each)]


class BanditStudy(Study):
    request: BanditQuestion

    def __init__(self, view: View, request: BanditQuestion, context: Context) -> None:
        self.request, self._min_group_rows = request, context.min_group_rows
        self._n_left_out = view.n_rows
        self._problem = problem = read_problem(view, request, context.target, self._min_group_rows)
        self._n_left_out -= problem.view.n_rows
        self._check_sites()
        context.progress(0.1)
        self._scorer = Scorer(problem, between(context.progress, 0.1, 1))
        self._gamma = request.confounding.gamma if request.confounding else 1.0
        self._assess = partial(_Assessment, self._scorer, self._min_group_rows)
        self._assessed = cache(
            lambda pointer, rival=None: self._assess(pointer, rival, self._gamma)
        )
        self._site_tables: dict[str, list[Site]] = {}
        self._about_target: list[Notice] = []
        if self._scorer.transport is not None:
            self.target, self._about_target = unmatched(
                problem, self._scorer.transport.odds, self._min_group_rows
            )

    def _check_sites(self) -> None:
        gate, column = self.request.gate, self.request.columns.site
        if gate is None or gate.scope != "new_site" or column is None:
            return
        if (n := len(self._problem.view.coded(column).labels)) < FEWEST_SITES:
            raise InputError(
                f"Column '{column}' has {counted(n, 'site')}, and it takes {FEWEST_SITES} to "
                "say how a new one may differ. Remove `scope`, or add sites.",
                "/gate/scope",
            )

    @cached_property
    def _doubts(self) -> BanditDoubts:
        return BanditDoubts(self._scorer)

    @property
    def _rival(self) -> str | None:
        return _RIVAL if self.request.gate and self.request.gate.versus else None

    def _judged(self, pointer: str) -> _Assessment:
        return self._assessed(pointer, self._rival) if self._rival else self._assessed(pointer)

    def _in_scope(self, assessment: _Assessment) -> Callable[[float], Bracketed]:
        elsewhere = self.request.gate is not None and self.request.gate.scope == "new_site"
        return assessment.at_a_new_site if elsewhere else assessment.at

    def value(self, pointer: str) -> Estimand:
        return Estimand(self._assessed(pointer).at, self._assessed(pointer).warnings)

    def difference(self, pointer: str, rival: str) -> Estimand:
        return Estimand(self._assessed(pointer, rival).at, self._assessed(pointer, rival).warnings)

    def judged(self, pointer: str) -> Estimand:
        return Estimand(self._in_scope(self._judged(pointer)), self._judged(pointer).warnings)

    def nominal(self, pointer: str) -> Bracketed:
        own = self._assessed(pointer)
        scores = own.estimator.scores if self._gamma == 1 else self._scorer.scores(pointer)
        return own.widened(scores.unshifted(), own.profiles[0].effective_rows)

    def logged(self) -> Bracketed:
        log, outcome = self._problem.log, self._scorer.outcome
        units = (
            log.units if self._problem.target is None else log.units.within(log.logged.nonzero()[0])
        )
        rows = effective_size(units.mass * log.seen[: units.n])
        widen = partial(allowing_for_rare_events, outcome.levels, rows)
        return replace(Bracketed.of(units.mean(outcome.pseudo[: units.n])), widen=widen)

    def details(self, pointer: str) -> Details:
        own, problem, scorer = self._assessed(pointer), self._problem, self._scorer
        graded = isinstance(self.request.stated_shift, GradedShift)
        everything = problem.uncertainty(problem.strength) if graded else None
        reusable = self._gamma == 1 and isinstance(self.request.estimator, DoublyRobust)
        scores = own.estimator.scores if reusable else scorer.scores(pointer)
        groups = worst_groups(own.estimator, scorer.outcome.levels, self._min_group_rows)
        new_site = None
        if own.sites is not None:
            self._site_tables[pointer] = own.sites.table()
            if (effects := own.sites.effects) is not None:
                interval = own.at_a_new_site(problem.strength).interval(self.request.confidence)
                estimate = dict(interval.signed(self.request.sign))
                new_site = NewSite(**estimate, n_sites=effects.n_sites, spread=effects.spread)
        figures = overlap_figures(own.profiles[0], own.overlap(problem.strength)[0])
        joint = None
        if everything is not None:
            weight = outcome_weights(scorer, pointer)
            joint = worst_over_values(scorer.outcome.value, weight, everything, scores.units)
            joint = joint and own.widened(joint, own.profiles[0].effective_rows)
        return Details(
            joint,
            WorstCase(groups=groups),
            figures | own.estimator.diagnostics,
            baselines=baselines(scorer, pointer, scores, everything),
            balance=self._doubts.balance(pointer)[0],
            overlap=overlap_bands(scorer, pointer),
            sites=self._site_tables.get(pointer),
            new_site=new_site,
        )

    def warnings(self, pointer: str) -> list[Notice]:
        own, judged, scorer = self._assessed(pointer), self._judged(pointer), self._scorer
        strength = self._problem.strength
        notices: list[Notice] = []
        for each, whose in judged.whose.items():
            notices += follow_up_warnings(scorer, each, whose)
            notices += few_events(scorer, each, whose) if self._rival else ()
        sides = judged.estimator.at(strength).sides or (judged.estimator.scores.mean(),)
        group, density_ratio = judged.estimator.density_ratio(strength)
        notices += self._doubts.of(list(judged.whose), sides[0], density_ratio[group])
        if own.sites is not None:
            table = self._site_tables.get(pointer) or own.sites.table(bounds=False)
            notices += own.sites.warnings(table)
        notices += model_warnings(scorer, own.at(strength).value)
        return [*notices, *self._about_target, *self._about_the_tables()]

    def _about_the_tables(self) -> Iterator[Notice]:
        problem = self._problem
        if self.request.shift is not None and not problem.cells.can_shift:
            yield GeneralCode.SHIFT_WITHOUT_EFFECT.notice(
                "The shift has nothing to move, as its features never vary within what "
                "stays fixed. The worst case is the value with no shift, and says nothing of one."
            )
        if problem.target is None:
            yield from problem.view.warnings
            return
        # The stacked view does the binning.
        yield from (
            each for each in problem.view.warnings if each.code != GeneralCode.BINS_UNUSED.code
        )
        yield from problem.patients.warnings
        for each in problem.target.warnings:
            yield each.model_copy(update={"message": f"In the target: {each.message}"})

    def with_sensitivity(
        self, verdict: Verdict, pointer: str, margin: Callable[[Bracketed], float]
    ) -> Verdict:
        log, judged = self._problem.log, self._judged(pointer)
        if log.propensity is not None or not log.policies.keys() & judged.whose.keys():
            return verdict
        if not isinstance(self.request.estimator, DoublyRobust):
            return verdict

        def margin_at(gamma: float) -> float:
            found = judged if gamma == self._gamma else self._assess(pointer, self._rival, gamma)
            return margin(self._in_scope(found)(self._problem.strength))

        return with_confounding(verdict, confounding_breaking_point(margin_at), self._benchmarks)

    @cached_property
    def _benchmarks(self) -> list[ConfoundingBenchmark]:
        return confounding_benchmarks(self._doubts.sample)

    def diagnostics(self) -> Diagnostics:
        problem, log, survival = self._problem, self._problem.log, self.request.survival
        figures: Diagnostics = {
            "n_rows": log.n_logged,
            "n_left_out": self._n_left_out,
            "n_missing_outcomes": log.n_logged - int(log.seen.sum()),
            "shift_features": "continuous" if problem.cells.continuous else "discrete",
            "propensity_calibration_error": self._scorer.propensities.calibration_error,
            "outcome_is_rate": self._scorer.outcome.levels == tuple(sorted((0, self.request.sign))),
        }
        if log.units.cluster is not None:
            figures["n_clusters"] = int(log.units.cluster[: log.n_logged].max()) + 1
        if survival is not None and log.event is not None:
            figures["n_events"] = int((log.event & (log.reward <= survival.at)).sum())
            figures["n_censored"] = int((log.seen & ~log.event & (log.reward < survival.at)).sum())
        return figures

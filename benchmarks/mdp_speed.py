"""The tabular MDP estimator beside its peers. Each function yields lines of the report."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from benchmarks import peers, workloads
from benchmarks.engine_speed import beside, growth
from benchmarks.measuring import Entrant, Work, as_job, as_jobs, measure
from examples import sepsis
from rope_engine import evaluate, read_table
from rope_engine.data.view import View
from rope_engine.mdp.reading import read_log
from rope_engine.mdp.tabular.evaluator import Evaluator
from rope_engine.mdp.tabular.problem import Problem
from rope_engine.spec.evaluation import MdpRequest


def _sepsis_study() -> tuple[pl.DataFrame, dict[str, Any]]:
    policy = sepsis.learned_policy()
    log = sepsis.simulate(policy, 10_000, np.random.default_rng(0))
    return log, sepsis.request(policy, unseen=0)


def _sepsis_work(who: str) -> Work:
    log, body = _sepsis_study()
    table, request = read_table(log), MdpRequest.model_validate(body)

    def value_and_interval() -> float:
        problem = Problem(read_log(View(table, request), request, 1), 10**6)
        evaluator = Evaluator(problem, problem.policy(request.policies()["/policy"], ""))
        return evaluator.estimate(0.8).value

    if who == "peer":
        return lambda: peers.published_sepsis(log, sepsis.learned_policy())
    return value_and_interval


def sepsis_log() -> Iterator[str]:
    peer, ours = measure(
        Entrant(_sepsis_work, "peer"), Entrant(_sepsis_work, "value", repeats=21), rounds=5
    )
    yield beside("table to value and interval", ours, peer)
    yield f"values: {ours.value:.6f}, and {peer.value:.6f} by the published stopping rule"
    log, body = _sepsis_study()
    yield f"as a job, with curve and JointDRO: {as_job(workloads.parquet(log), body, repeats=7)}"


def _horizon_work(horizon: int | None) -> Work:
    log, body = _sepsis_study()
    table, changes = read_table(log), {"horizon": horizon, "discount": 1} if horizon else {}
    return lambda: evaluate(table, body | changes).robust.value


def horizon() -> Iterator[str]:
    finite, discounted = measure(*(Entrant(_horizon_work, each, repeats=3) for each in (200, None)))
    yield (
        f"sepsis with a horizon of 200: {finite}, beside a discount: {discounted}: "
        f"{finite.seconds / discounted.seconds:.3g}× the time"
    )


def _mdp_work(who: str, n_states: int) -> Work:
    table, request = (
        read_table(workloads.mdp_log(n_states)),
        MdpRequest.model_validate(workloads.MDP),
    )
    if who == "whole":
        return lambda: evaluate(table, request).robust.value
    problem = Problem(read_log(View(table, request), request, 1), 10**6)
    policy, model = problem.policy(request.policies()["/policy"], ""), problem.model
    if who == "robust":
        return lambda: Evaluator(problem, policy).at(0.8).value

    tally, state = model.tally(), model.on_edges(model.pair_state)
    reward = tally.total / tally.weight

    def plain() -> float:
        chance = tally.weight * model.on_edges(policy.of_pair / model.pair_weight)
        values = peers.sparse_solve(state, model.next, chance, reward, model.n_states, 0.99)
        return float(np.dot(problem.start.shares, values))

    return plain


def large_mdp() -> Iterator[str]:
    ours, peer = measure(*(Entrant(_mdp_work, who, 100_000) for who in ("robust", "plain")))
    yield f"robust solve: {ours}, beside {peer}: {ours.seconds / peer.seconds:.3g}× the time"
    study = (workloads.parquet(workloads.mdp_log(100_000)), workloads.MDP)
    for threads in (2, 1):
        job, peer = as_jobs([study], 11, Entrant(_mdp_work, "plain", 100_000), job_threads=threads)
        ratio = job.seconds / peer.seconds
        yield f"whole job, job_threads={threads}: {job}, beside {peer}: {ratio:.3g}× the time"
    yield f"nominal {job.value['nominal']['value']:.6f}, plainly {peer.value:.6f}"


def mdp_scaling() -> Iterator[str]:
    return growth("states", _mdp_work, "whole", (1000, 10_000, 100_000))

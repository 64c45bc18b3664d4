"""Prints the paper's table beside ours, and draws error against shift: python -m examples.paper."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from examples import cliff, dual, sepsis, synthetic, warfarin
from rope_engine import evaluate, read_table
from rope_engine._util.arrays import Ints

PRINTED_CLIFF = {0.8: ("-1190.57", "-1221.78"), 0.4: ("-1416.39", "-1448.16")}
Row = tuple[str, str, str, str]


def cliff_rows() -> Iterator[Row]:
    for delta, printed in PRINTED_CLIFF.items():
        result = evaluate(cliff.model(), cliff.request(delta))
        assert result.joint is not None
        if delta == 0.8:
            yield "Cliff, standard", "-1136.43", f"{result.nominal.value:.2f}", ""
        for joint, name, exact in (
            (False, "ROPE", result.robust),
            (True, "JointDRO", result.joint),
        ):
            loose = dual.cliff_process(joint=joint).value(dual.cvar(delta, 1 - delta), 1e-5)
            yield f"Cliff, {name}, δ {delta}", printed[joint], f"{exact.value:.2f}", f"{loose:.2f}"


def sepsis_rows(policy: Ints, runs: int) -> Iterator[Row]:
    result = evaluate(sepsis.model(policy), sepsis.request(policy, known_model=True))
    assert result.joint is not None
    yield "Sepsis, standard", "-0.037 ± 0.008", f"{result.nominal.value:.3f}", ""
    logs = [sepsis.simulate(policy, 10_000, np.random.default_rng(run)) for run in range(runs)]
    for joint, name, printed, exact in (
        (False, "ROPE", "-0.662 ± 0.148", result.robust),
        (True, "JointDRO", "-0.939 ± 0.006", result.joint),
    ):
        loose = [
            dual.sepsis_process(policy, log, joint=joint).value(dual.cvar(0.8, 0.2), 1e-4)
            for log in logs
        ]
        spread = f"{np.mean(loose):.3f} ± {np.std(loose):.3f}"
        yield f"Sepsis, {name}, δ 0.8", printed, f"{exact.value:.3f}", spread


def draw_errors(
    axes: Axes,
    sample: Callable[[np.random.Generator], pl.DataFrame],
    request: dict[str, Any],
    shifts: Sequence[float],
    truth: Callable[[float], float],
    runs: int,
) -> None:
    found = []
    for run in range(runs):
        result = evaluate(sample(np.random.default_rng(run)), request)
        assert result.baselines is not None
        assert result.joint is not None
        estimates = (result.logged, result.baselines.ipw, result.joint, result.robust)
        found.append([estimate.value for estimate in estimates])
    truths = np.array([truth(shift) for shift in shifts])
    for name, values in zip(
        ("Standard", "IPW", "JointDRO", "ROPE"), np.array(found).T, strict=True
    ):
        axes.semilogy(shifts, ((values[:, None] - truths) ** 2).mean(axis=0), "o-", label=name)
    axes.set_ylabel("mean squared error")


def draw_curves(path: Path, warfarin_table: Path | None, runs: int) -> None:
    n_panels = 3 if warfarin_table else 2
    figure = Figure((4 * n_panels, 3.6), layout="constrained")
    panels = figure.subplots(1, n_panels)
    for axes, delta in zip(panels, (0.8, 0.4), strict=False):
        sample, shares = (
            partial(synthetic.sample, 2000),
            [0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.4, 0.6, 0.8],
        )
        draw_errors(axes, sample, synthetic.request(delta), shares, synthetic.true_value, runs)
        axes.set(title=f"Synthetic, δ = {delta}", xlabel="share with negative Z1 (0.1 in the log)")
    if warfarin_table:
        patients, dropped = warfarin.load(warfarin_table), [each / 10 for each in range(2, 10)]
        sample, truth = partial(warfarin.sample, patients), partial(warfarin.true_value, patients)
        draw_errors(panels[2], sample, warfarin.REQUEST, dropped, truth, runs)
        panels[2].set(title="Warfarin, δ = 0.8", xlabel="share dropped, of those with a race")
    panels[0].legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def read_sepsis_policy(path: Path) -> Ints:
    table = read_table(path).frame
    states = sepsis.state_numbers(table)
    if sorted(states) != list(range(sepsis.N_STATES)):
        raise SystemExit(f"{path} needs one row for each of the {sepsis.N_STATES} states.")
    return table["action"].to_numpy()[np.argsort(states)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--warfarin", type=Path, help="the IWPC table")
    parser.add_argument("--sepsis-policy", type=Path, help="a row for each state, with its action")
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--figure", type=Path, default=Path("out/error-against-shift.png"))
    arguments = parser.parse_args()
    given = arguments.sepsis_policy
    policy = read_sepsis_policy(given) if given else sepsis.learned_policy()
    print("| | printed | exact | with η taken at 1 − δ |\n|---|--:|--:|--:|")
    for row in (*cliff_rows(), *sepsis_rows(policy, arguments.runs)):
        print(f"| {' | '.join(row)} |")
    if not given:
        print("\nThe sepsis policy was learned afresh, so its values are not the paper's.")
        print("Pass the paper's with --sepsis-policy.")
    draw_curves(arguments.figure, arguments.warfarin, arguments.runs)
    print(f"\nThe curves are in {arguments.figure}.")


if __name__ == "__main__":
    main()

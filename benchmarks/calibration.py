"""How often the intervals hold: python -m benchmarks.calibration [--runs 500] [--only TEXT]."""

import argparse
import os
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context

import numpy as np

from benchmarks.settings import SETTINGS
from rope_engine import evaluate

HEADER = (
    "| setting | truth | bias | RMSE | width | coverage | too high | blocked | unsafe |\n"
    "|---|--:|--:|--:|--:|--:|--:|--:|--:|"
)


@dataclass(frozen=True)
class Calibration:
    name: str
    truth: float
    bias: float
    rmse: float
    width: float
    coverage: float
    too_high: float  # the cautious bound was better than the truth
    blocked: float  # a warning would have kept a gate from passing
    unsafe: float  # too high, and not blocked

    def row(self) -> str:
        return (
            f"| {self.name} | {self.truth:.3f} | {self.bias:+.3f} | {self.rmse:.3f} "
            f"| {self.width:.3f} | {self.coverage:.1%} | {self.too_high:.1%} "
            f"| {self.blocked:.1%} | {self.unsafe:.1%} |"
        )


def calibrate(name: str, runs: int) -> Calibration:
    setting = SETTINGS[name]
    truth, request, found = setting.truth(), setting.request(), []
    for run in range(runs):
        rng = np.random.default_rng([zlib.crc32(name.encode()), run])
        result = evaluate(setting.sample(rng), request | {"seed": run})
        blocked = any(notice.blocks_pass for notice in result.warnings)
        found.append((result.robust.value, result.robust.lower, result.robust.upper, blocked))
    value, lower, upper, blocks = np.array(found).T
    too_high = lower > truth if request.get("higher_is_better", True) else upper < truth
    return Calibration(
        name,
        truth,
        bias=np.mean(value - truth),
        rmse=np.sqrt(np.mean((value - truth) ** 2)),
        width=np.mean(upper - lower),
        coverage=np.mean((lower <= truth) & (truth <= upper)),
        too_high=np.mean(too_high),
        blocked=float(np.mean(blocks)),
        unsafe=np.mean(too_high & (blocks == 0)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--only", default="", help="settings whose name holds this text")
    arguments = parser.parse_args()
    names = [name for name in SETTINGS if arguments.only in name]
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", POLARS_MAX_THREADS="1")
    print(HEADER)
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for result in pool.map(partial(calibrate, runs=arguments.runs), names):
            print(result.row(), flush=True)


if __name__ == "__main__":
    main()

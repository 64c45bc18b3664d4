"""The paper's Algorithm 1 as published: Adagrad on an n × n matrix. The only user of PyTorch."""

import torch

from rope_engine._util.arrays import Floats
from rope_engine.bandit.smoothed.program import SmoothedProblem
from rope_engine.errors import InputError
from rope_engine.spec.evaluation import Smoothed


def descend(problem: SmoothedProblem, scores: Floats, delta: float, options: Smoothed) -> float:
    """Wherever it stops, the value is a valid bound: never above the optimum."""
    device = "cuda" if torch.cuda.is_available() else "cpu"
    distance = problem.distance(problem.of_row[:, None], problem.of_row)
    price = torch.tensor(distance * options.lipschitz / len(scores), device=device).float()
    loss = torch.tensor(-scores, device=device).float()
    transport = torch.zeros_like(price, requires_grad=True)
    eta = torch.zeros((), device=device, requires_grad=True)
    optimiser = torch.optim.Adagrad([transport, eta], lr=options.lr, initial_accumulator_value=10)

    def risk() -> torch.Tensor:
        excess = torch.relu(loss - transport.sum(dim=1) + transport.sum(dim=0) - eta)
        spread = torch.linalg.vector_norm(excess) / len(scores) ** 0.5
        return spread / delta + (price * transport).sum() + eta

    for _ in range(options.steps):
        optimiser.zero_grad()
        risk().backward()
        optimiser.step()
        with torch.no_grad():
            transport.clamp_(min=0)
    final = risk().detach()
    if not final.isfinite():
        raise InputError("Adagrad diverged. Lower lr, or use the solver 'exact'.", "/estimator/lr")
    return -float(final)

"""The discounted Markov chain that a policy and a fixed adversary make, and its linear systems."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, bicgstab, gcrotmk, splu

from rope_engine._util.arrays import Floats
from rope_engine.mdp.tabular.bellman import Bellman, Detours

# A dense solve costs states³, and an iterative one a fixed overhead and some work for each edge.
# These sizes are judgement, for speed: every method reaches the tolerance that it is given.
_DENSE_STATES, _DENSE_WORK_PER_EDGE = 200, 1000
_LU_STATES = 5000
_LARGE_EDGES = 200_000


class Chain:
    def __init__(
        self,
        bellman: Bellman,
        density_ratio: Floats,
        detours: Detours,
        *,
        rough: bool = False,
    ) -> None:
        """A large chain is bound by memory, so it takes single precision if it may be `rough`."""
        self._n_edges = len(bellman.grouping.following)
        precision = np.float32 if rough and self._n_edges > _LARGE_EDGES else np.float64
        self._moves, self._staying = bellman.grouping.moves(
            bellman.weighed, bellman.chance, density_ratio, precision
        )
        self._size = bellman.n_states
        self._unseen = bellman.options.discount * bellman.to_worst
        self._leads_to, self._acts_as = detours.unseen_leads_to, detours.unknown_acts_as

    def backward(self, values: Floats) -> Floats:
        result = self._moves.times(values)
        if self._leads_to is not None:
            result += self._unseen * values[self._leads_to]
        if self._acts_as is not None:
            result[-1] = result[self._acts_as]  # the unknown state is the last
        return result

    def forward(self, mass: Floats) -> Floats:
        if self._acts_as is not None:
            mass = mass.copy()
            mass[self._acts_as] += mass[-1]
        result = self._moves.weighted_sum(mass)
        if self._leads_to is not None:
            result[self._leads_to] += self._unseen @ mass
        return result

    def values(self, rewards: Floats, tolerance: float) -> Floats:
        return self._solve(rewards, tolerance, transposed=False)

    def occupancy(self, start: Floats) -> Floats:
        if not start.any():
            return start
        # It weighs influences and shares, which need fewer digits than values do.
        tolerance = 1e-7 if self._n_edges > _LARGE_EDGES else 1e-10
        visits = self._solve(start, tolerance, transposed=True)
        visits[visits < 0.1 * tolerance * visits.max()] = 0  # the solver's noise
        return visits

    def _solve(self, right: Floats, tolerance: float, *, transposed: bool) -> Floats:
        if self._size**3 > _DENSE_STATES**3 + _DENSE_WORK_PER_EDGE * self._n_edges:
            return self._solve_sparse(right, tolerance, transposed)
        system = np.eye(self._size) - self._matrix().toarray()
        return np.linalg.solve(system.T if transposed else system, right)

    def _solve_sparse(self, right: Floats, tolerance: float, transposed: bool) -> Floats:
        move = self.forward if transposed else self.backward
        size, scale = self._size, float(np.linalg.norm(right))
        right = right / scale
        system = LinearOperator((size, size), lambda x: x - move(x), dtype=np.float64)
        # The level that all values share is the slowest part to settle. Lifting it saves steps.
        stays = self._staying + (self._leads_to is not None) * self._unseen.sum()
        lift = stays / max(size - stays, 1e-9 * size) / size
        lifted = LinearOperator((size, size), lambda x: x + lift * x.sum(), dtype=np.float64)

        def solved(x: Floats) -> bool:
            floor = 1e-14 * np.linalg.norm(x)
            return bool(np.linalg.norm(system @ x - right) <= min(0.5, 10 * tolerance + floor))

        # BiCGSTAB breaks down on a sparse first residual, so start that from a dense guess.
        may_break = transposed or 2 * np.count_nonzero(right) < size
        ripple = 0.01 / np.sqrt(size)
        guess = lifted @ right + ripple * np.cos(np.arange(size)) if may_break else None
        found: Floats
        with np.errstate(all="ignore"):
            found, failed = bicgstab(system, right, guess, rtol=tolerance, maxiter=500, M=lifted)
            # It tracks its residual by recurrence, which drifts only near the limit of precision.
            if (not failed and tolerance > 1e-6) or solved(found):
                return scale * found
        # It fails on long, thin chains, whose LU factors stay sparse.
        matrix = sparse.eye_array(size, format="csr") - self._matrix()
        if size > _LU_STATES and matrix.nnz > 6 * size:
            found, _ = gcrotmk(system, right, rtol=tolerance, maxiter=200)
            if solved(found):
                return scale * found
        return scale * splu(sparse.csc_array(matrix.T if transposed else matrix)).solve(right)

    def _matrix(self) -> sparse.csr_array:
        matrix = self._moves.for_scipy()
        if self._leads_to is not None:
            rows = np.flatnonzero(self._unseen)
            places = (rows, np.full(len(rows), self._leads_to))
            matrix = sparse.csr_array(
                matrix + sparse.coo_array((self._unseen[rows], places), matrix.shape)
            )
        if self._acts_as is not None:
            matrix = matrix[np.append(np.arange(self._size - 1), self._acts_as)]
        return matrix

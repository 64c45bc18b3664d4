"""The client's calls to search for a policy, and to store what is found."""

from collections.abc import Mapping
from typing import Any, cast

from rope_engine._util.progress import Progress, silent
from rope_engine.result.search import SearchResult
from rope_engine.spec.policy import Policy
from service.client.jobs import JobCalls
from service.resources import PolicySearch, Specification


class SearchCalls(JobCalls):
    def search_policy(
        self,
        table: Any,
        request: Mapping[str, Any],
        *,
        target: Any = None,
        timeout: float | None = None,
        progress: Progress = silent,
    ) -> SearchResult:
        """Find the best simple rule: `submit_search`, and then `wait_for_search`.

        Parameters
        ----------
        table, target
            A `Dataset`, anything that `upload` takes, or None for the one in the request.
        request
            The body of `POST /v1/policy-searches`.
        timeout, progress
            As in `wait`.

        Returns
        -------
        SearchResult
            As `rope_engine.search_policy` gives it.

        Raises
        ------
        ServiceError
            If the request is refused, or the job fails or is cancelled.
        TimeoutError
            After `timeout` seconds. The job goes on.

        Examples
        --------
        >>> aged = patients | {"age": [60] * 200 + [80] * 200}
        >>> found = rope.search_policy(aged, question | {"search": {"features": ["age"]}})
        >>> len(found.leaves)
        1
        """
        job = self.submit_search(table, request, target=target)
        return self.wait_for_search(job.id, timeout=timeout, progress=progress)

    def submit_search(
        self,
        table: Any,
        request: Mapping[str, Any],
        *,
        target: Any = None,
        idempotency_key: str | None = None,
    ) -> PolicySearch:
        """As `submit`, for a search. The job's id can be the evidence of an approval."""
        tables = {"dataset": table, "target": target}
        return self._submit(PolicySearch, request, tables, idempotency_key)

    def wait_for_search(
        self, search_id: str, *, timeout: float | None = None, progress: Progress = silent
    ) -> SearchResult:
        """As `wait`, for a search."""
        return cast(SearchResult, self._wait(PolicySearch, search_id, timeout, progress))

    def cancel_search(self, search_id: str) -> PolicySearch:
        """As `cancel`, for a search."""
        return self._cancel(PolicySearch, search_id)

    def store_policy(self, policy: Policy, *, name: str | None = None) -> Specification:
        """Store a policy that a search found, or that `rope_engine.read_policy` read.

        Parameters
        ----------
        policy
            It keeps its hash.
        name
            To find it by.

        Returns
        -------
        Specification
            Its `id` can stand for the policy in a request.

        Raises
        ------
        ServiceError
            If the caller may not write.

        Examples
        --------
        >>> rope.store_policy(found.policy, name="found").sha256 == found.provenance.policy_sha256
        True
        """
        document = policy.model_dump(exclude_defaults=True) | ({"name": name} if name else {})
        return Specification.model_validate_json(self._post("/v1/policies", document))

"""The client's calls for approvals."""

from collections.abc import Iterator
from datetime import date
from urllib.parse import quote

from service.approvals.resources import Approval, Choice, Decision
from service.client.calls import Calls
from service.resources import Page


class ApprovalCalls(Calls):
    def request_approval(
        self,
        evaluation_id: str,
        *,
        name: str,
        version: str,
        intended_use: str,
        expires_at: date | str,
        owner: str | None = None,
        exclusions: str | list[str] | None = None,
        model_sha256: str | None = None,
        idempotency_key: str | None = None,
    ) -> Approval:
        """Ask for an approval. Neither it nor its evaluation can then be deleted.

        Parameters
        ----------
        evaluation_id
            Of a finished evaluation with a gate.
        name, version
            What a deployment step will ask for.
        intended_use, exclusions
            For whom it is to be used, and for whom not.
        expires_at
            A date or a time; in UTC, unless it says.
        owner
            Who answers for it while it is in use.
        model_sha256
            Of the file that will be deployed.
        idempotency_key
            The same call with the same key gives the same approval.

        Returns
        -------
        Approval
            It is `pending`.

        Raises
        ------
        ServiceError
            With status 409 if one is already pending for this name and version.

        Examples
        --------
        >>> job = rope.submit(patients, request)
        >>> result = rope.wait(job.id)
        >>> approval = rope.request_approval(
        ...     job.id, name="triage", version="1.0", intended_use="Adults", expires_at="2099-01-01"
        ... )
        >>> approval.status
        'pending'
        """
        body = {
            "evaluation": evaluation_id,
            "name": name,
            "version": version,
            "intended_use": intended_use,
            "expires_at": expires_at,
            "owner": owner,
            "exclusions": exclusions,
            "model_sha256": model_sha256,
        }
        return Approval.model_validate_json(self._post("/v1/approvals", body, idempotency_key))

    def decide(
        self,
        approval_id: str,
        decision: Choice,
        reason: str,
        *,
        conditions: str | list[str] | None = None,
        override: bool = False,
    ) -> Decision:
        """Add a decision to an approval.

        Parameters
        ----------
        approval_id
            From `request_approval` or `approvals`.
        decision
            `approve`, `reject`, `continue`, `suspend`, `reinstate` or `retire`.
        reason, conditions
            For the record.
        override
            Needed to approve a verdict that is no pass.

        Returns
        -------
        Decision
            With the `status` that it led to.

        Raises
        ------
        ServiceError
            With status 409 if the status does not allow it, or 403 if someone else must decide.

        Examples
        --------
        >>> rope.decide(approval.id, "approve", "It passes, with room to spare.").status
        'approved'
        """
        body = {
            "decision": decision,
            "reason": reason,
            "conditions": conditions,
            "override": override,
        }
        return Decision.model_validate_json(self._post(f"{_path(approval_id)}/decisions", body))

    def approval(self, approval_id: str) -> Approval:
        """Fetch an approval as it stands.

        Parameters
        ----------
        approval_id
            From `request_approval` or `approvals`.

        Returns
        -------
        Approval
            With its `status`, `decisions` and `earlier_attempts`.

        Raises
        ------
        ServiceError
            With status 404 if the caller can read no such approval.

        Examples
        --------
        >>> [each.decision for each in rope.approval(approval.id).decisions]
        ['approve']
        """
        return Approval.model_validate_json(self._connection.call("GET", _path(approval_id)))

    def approvals(
        self, *, name: str | None = None, version: str | None = None, status: str | None = None
    ) -> Iterator[Approval]:
        """List approvals, newest first.

        Parameters
        ----------
        name, version, status
            Each that is given must match exactly.

        Returns
        -------
        Iterator[Approval]
            Of every project that the client may read, unless it was given one.

        Raises
        ------
        ServiceError
            With status 422 for a status that does not exist.

        Examples
        --------
        >>> [each.version for each in rope.approvals(name="triage", status="approved")]
        ['1.0']
        """
        filters = {"name": name, "version": version, "status": status}
        return self._list("/v1/approvals", Page[Approval], filters)

    def approval_record(self, approval_id: str) -> str:
        """Fetch an approval's printable record, with its evaluation's report.

        Parameters
        ----------
        approval_id
            From `request_approval` or `approvals`.

        Returns
        -------
        str
            One self-contained HTML page.

        Raises
        ------
        ServiceError
            With status 404 if the caller can read no such approval.

        Examples
        --------
        >>> "Adults" in rope.approval_record(approval.id)
        True
        """
        return self._connection.call("GET", f"{_path(approval_id)}/report").decode()


def _path(approval_id: str) -> str:
    return f"/v1/approvals/{quote(approval_id, safe='')}"

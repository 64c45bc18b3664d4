"""The client's calls for checks of an approval."""

import uuid
from datetime import date
from typing import Any, cast
from urllib.parse import quote

from rope_engine._util.progress import silent
from rope_engine.result.monitoring import Check
from service.approvals.resources import Approval
from service.client.jobs import JobCalls
from service.resources import ApprovalCheck, Dataset


class CheckCalls(JobCalls):
    def check(
        self, approval_id: str, table: Any, period: date | str, *, timeout: float | None = None
    ) -> Check:
        """Hold new patients against an approval: `submit_check`, and then `wait_for_check`.

        Parameters
        ----------
        approval_id
            Of one that is approved or suspended.
        table
            A `Dataset`, or anything that `upload` takes. It can be deleted afterwards.
        period
            The date on which its patients end. Send a period again when its outcomes are in.
        timeout
            As in `wait`.

        Returns
        -------
        Check
            Its `alarms` stay open on the approval until a decision answers them.

        Raises
        ------
        ServiceError
            With status 422 if the approval cannot be monitored, or the table cannot be held
            against it; or 409 if it is neither approved nor suspended.
        TimeoutError
            After `timeout` seconds. The job goes on.

        Examples
        --------
        >>> january = {name: values[:200] for name, values in patients.items()}
        >>> rope.check(approval.id, january, "2026-01-31").alarms
        []
        >>> [job.summary.period for job in rope.jobs("checks", approval=approval.id)]
        ['2026-01-31']
        """
        job = self.submit_check(approval_id, table, period)
        return self.wait_for_check(job.id, timeout=timeout)

    def submit_check(
        self,
        approval_id: str,
        table: Any,
        period: date | str,
        *,
        idempotency_key: str | None = None,
    ) -> ApprovalCheck:
        """As `submit`, for a check. `check` has an example."""
        path = f"/v1/approvals/{quote(approval_id, safe='')}"
        key = idempotency_key or uuid.uuid4().hex
        if not isinstance(table, Dataset):  # it belongs in the approval's project
            approval = Approval.model_validate_json(self._connection.call("GET", path))
            where = {"project": approval.project}
            stored = self._send_table("/v1/datasets", table, None, where, f"{key}:dataset")
            table = Dataset.model_validate_json(stored)
        day = period if isinstance(period, str) else f"{period:%Y-%m-%d}"
        answer = self._post(f"{path}/checks", {"dataset": table.id, "period": day}, key)
        return ApprovalCheck.model_validate_json(answer)

    def wait_for_check(self, check_id: str, *, timeout: float | None = None) -> Check:
        """As `wait`, for a check."""
        return cast(Check, self._wait(ApprovalCheck, check_id, timeout, silent))

    def cancel_check(self, check_id: str) -> ApprovalCheck:
        """As `cancel`, for a check."""
        return self._cancel(ApprovalCheck, check_id)

"""The client's calls for webhooks. They need an admin."""

from collections.abc import Iterator, Sequence
from urllib.parse import quote

from service.client.calls import Calls
from service.resources import EventType, Page
from service.webhooks.resources import Delivery, Webhook


class WebhookCalls(Calls):
    def add_webhook(self, url: str, events: Sequence[EventType] | None = None) -> Webhook:
        """Have the project's events sent to a receiver, signed as Standard Webhooks says.

        Parameters
        ----------
        url
            At an origin in the service's ROPE_WEBHOOK_ORIGINS.
        events
            Of `job.ended`, `approval.changed`, `approval.expiring` and `alarm.raised`. The default
            is all.

        Returns
        -------
        Webhook
            With its `secret`, which is never shown again.

        Raises
        ------
        ServiceError
            With status 422 if the origin is not allowed.

        Examples
        --------
        >>> webhook = rope.add_webhook("http://127.0.0.1:9000/rope", ["alarm.raised"])
        >>> webhook.secret.startswith("whsec_")
        True
        """
        body = {"url": url} if events is None else {"url": url, "events": events}
        webhook = Webhook.model_validate_json(self._post("/v1/webhooks", body))
        if webhook.secret is None:  # the first answer was lost, and a replay has no secret
            self.delete_webhook(webhook.id)
            return self.add_webhook(url, events)
        return webhook

    def webhooks(self) -> Iterator[Webhook]:
        """List webhooks, newest first, without their secrets.

        Examples
        --------
        >>> next(rope.webhooks()).events
        ['alarm.raised']
        """
        return self._list("/v1/webhooks", Page[Webhook], {})

    def deliveries(self, webhook_id: str) -> Iterator[Delivery]:
        """List the attempts to deliver a webhook's messages, newest first.

        Examples
        --------
        >>> [each.error for each in rope.deliveries(webhook.id) if each.outcome == "failed"]
        []
        """
        return self._list(f"{_path(webhook_id)}/deliveries", Page[Delivery], {})

    def delete_webhook(self, webhook_id: str) -> None:
        """Remove a webhook. Messages that still wait are not sent.

        Examples
        --------
        >>> rope.delete_webhook(webhook.id)
        """
        self._connection.call("DELETE", _path(webhook_id))


def _path(webhook_id: str) -> str:
    return f"/v1/webhooks/{quote(webhook_id, safe='')}"

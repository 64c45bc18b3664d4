"""Webhooks: who is told of a project's events, and the telling, by Standard Webhooks."""

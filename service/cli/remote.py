"""The client as the shell uses it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from service.cli.terminal import say
from service.client import Client
from service.client.jobs import J


class Remote(Client):
    """Tells a job's id as soon as it has one, so that a step which is cut short still knows it."""

    def __init__(self, url: str, project: str | None, id_file: Path | None) -> None:
        super().__init__(url, project=project, retries=4)
        self._id_file, self.job_id = id_file, ""

    def _submit(
        self, model: type[J], request: Mapping[str, Any], tables: dict[str, Any], key: str | None
    ) -> J:
        job = super()._submit(model, request, tables, key)
        self.job_id = job.id
        say(f"Job {job.id}, in the project {job.project}", error=True)
        if self._id_file is not None:
            self._id_file.write_text(f"{job.id}\n", encoding="utf-8")
        return job

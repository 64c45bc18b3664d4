from dataclasses import dataclass, field

from rope_engine.errors import TooLargeError
from rope_engine.spec.dataset import Limits, Notice, ReadOptions


@dataclass
class Reading:
    """One read of one table: what was asked for, and what was found or skipped on the way."""

    options: ReadOptions = field(default_factory=ReadOptions)
    limits: Limits = field(default_factory=Limits)
    detected: dict[str, str | int] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)

    def warn(self, code: str, message: str, column: str | None = None) -> None:
        self.warnings.append(Notice(code=code, message=message, column=column))

    def check_size(self, n_bytes: int) -> None:
        if n_bytes > self.limits.max_bytes:
            raise TooLargeError(
                f"The data unpacks to more than the limit of {self.limits.max_bytes:,} bytes. "
                "Leave out the columns that you do not need."
            )

    def check_width(self, n_columns: int) -> None:
        if n_columns > self.limits.max_columns:
            raise TooLargeError(
                f"The table has {n_columns:,} columns, past the limit of "
                f"{self.limits.max_columns:,}. Leave out those that you do not need."
            )

"""What every part of a result shares."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field


class Result(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, hide_input_in_errors=True)


def omitted_when_null() -> Any:
    return Field(None, exclude_if=lambda value: value is None)


class Estimate(Result):
    """The bounds are null where a method has none."""

    value: float
    lower: float | None = None
    upper: float | None = None


class CurvePoint(Estimate):
    delta: float | None = omitted_when_null()
    radius: float | None = omitted_when_null()

    @property
    def strength(self) -> float:
        return self.delta if self.delta is not None else self.radius or 0.0

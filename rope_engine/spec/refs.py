"""A policy or a shift, given whole or by the id of a stored one."""

from typing import Annotated, TypeVar

from pydantic import Discriminator, Tag

from rope_engine.errors import InputError
from rope_engine.spec.dataset import Id, id_or_inline
from rope_engine.spec.policy import Policy
from rope_engine.spec.shift import Shift

T = TypeVar("T")
PolicyRef = Annotated[Id | Annotated[Policy, Tag("[inline]")], Discriminator(id_or_inline)]
ShiftRef = Annotated[Id | Annotated[Shift, Tag("[inline]")], Discriminator(id_or_inline)]


def inline(part: T | str, pointer: str) -> T:
    """The part itself. Only the service can look up an id."""
    if isinstance(part, str):
        raise InputError(f"{pointer} is an id, which needs a service; give the object.", pointer)
    return part

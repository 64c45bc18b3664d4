"""The public functions say what they take, give and raise, and their examples run."""

import doctest
import inspect
from importlib import import_module

import pytest

import rope_engine
from tests.samples import ROOT

WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in (ROOT / "rope_engine").rglob("*.py")
    if ">>> " in path.read_text()
)


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module):
    failed, attempted = doctest.testmod(import_module(module))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("name", [name for name in rope_engine.__all__ if name != "__version__"])
def test_what_is_public_is_documented(name):
    public = getattr(rope_engine, name)
    assert public.__doc__
    if inspect.isfunction(public):
        sections = ("Parameters", "Returns", "Raises", "Examples")
        wanted = (*sections, *inspect.signature(public).parameters)
        assert [each for each in wanted if each not in public.__doc__] == []

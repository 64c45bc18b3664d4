"""The table of warnings lists what the source raises, and the docs are made from it."""

import ast
from typing import get_args

from rope_engine.codes import CODES, SECTIONS
from rope_engine.codes.__main__ import reference
from rope_engine.spec.evaluation import DoubtCode
from tests.samples import ROOT

TREES = [
    ast.parse(path.read_text())
    for package in ("rope_engine", "service")
    for path in (ROOT / package).rglob("*.py")
    if not {"codes", "report"} & set(path.relative_to(ROOT).parts) and path.name != "assumptions.py"
]
NODES = [node for tree in TREES for node in ast.walk(tree)]


def test_every_code_that_is_raised_is_listed():
    raised = set()
    for call in (node for node in NODES if isinstance(node, ast.Call)):
        name = getattr(call.func, "attr", getattr(call.func, "id", ""))
        given = call.args[:1] if name in ("warn", "doubt") else []
        given += [each.value for each in call.keywords if name == "Notice" and each.arg == "code"]
        raised |= {each.value for each in given if isinstance(each, ast.Constant)}
    assert len(raised) > 60
    assert raised - CODES.keys() == set()


def test_every_listed_code_is_in_the_source_and_listed_once():
    texts = {node.value for node in NODES if isinstance(node, ast.Constant)}
    assert CODES.keys() - texts == set()
    assert sum(map(len, SECTIONS.values())) == len(CODES)
    assert SECTIONS["Doubts"].keys() == set(get_args(DoubtCode))


def test_the_reference_is_current():
    assert (ROOT / "docs/warnings.md").read_text() == reference(), "run `make reference`"

"""Warnings and assumptions, under titles that a committee can read."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from rope_engine.codes import CODES
from rope_engine.codes.doubts import RowDoubt
from rope_engine.report.asked import Asked
from rope_engine.report.phrases import listing, quoted, sentence
from rope_engine.result import Assumption, ComparisonResult, EvaluationResult, ScanResult
from rope_engine.spec.dataset import Notice

_ASSUMPTIONS = {
    "only_named_features_shift": "only the named features change",
    "no_hidden_confounding": "nothing else swayed the treatment",
    "stated_propensities": "the stated chances of treatment are right",
    "balance": "like is compared with like",
    "complete_state": "the state is complete",
    "overlap": "the data covers the policy",
    "independent_units": "patients are independent",
    "enough_data": "there is enough data",
    "adequate_fit": "the model fits",
    "missing_at_random": "outcomes are missing at random",
    "independent_censoring": "those who left early are like those who stayed",
    "same_outcomes_in_target": "the target's patients respond alike",
    "policy_independent_of_log": "the policy was built elsewhere",
}
_STANDING = {
    "doubted": "In doubt",
    "acknowledged": "Acknowledged",
    "untestable": "Cannot be checked",
    "checked": "Checked",
}
# These do not block a pass, but change what one means.
CAVEATS = ("site_bound_broken", "shift_without_effect", "cautious_comparison")


def seen(notice: Notice) -> str:
    """An earlier release's warning has one text, for every reader."""
    return notice.seen or notice.message


def advice_of(notice: Notice) -> str:
    return CODES[notice.code].meaning.advice if notice.seen and notice.code in CODES else ""


def title_of(code: str) -> str:
    """A stored result may hold a code that is no longer raised."""
    title = CODES[code].meaning.title if code in CODES else ""
    return title or code.replace("_", " ")


@dataclass
class Remark:
    """A warning or, in a comparison, those of several policies about the same thing."""

    notice: Notice
    policies: list[str] = field(default_factory=list)  # none, if it is of the whole result
    blocked: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return title_of(self.notice.code)

    @property
    def headline(self) -> str:
        columns = listing(map(quoted, self.notice.columns), most=3)
        if not columns or self.notice.code == RowDoubt.NO_COVARIATES.code:  # its is the action
            return self.title
        return f"{self.title} ({columns})"


def remarks_of(result: EvaluationResult | ComparisonResult | ScanResult) -> list[Remark]:
    """Those that prevent a pass come first, then the other doubts."""
    found = [Remark(notice) for notice in result.warnings]
    alike: dict[tuple[str | None, ...], Remark] = {}
    for policy in result.policies if isinstance(result, ComparisonResult) else ():
        for notice in policy.warnings:
            if notice in result.warnings:
                continue
            key = (notice.code, notice.column, *notice.columns)
            remark = alike.setdefault(key, Remark(notice))
            if policy.name in remark.policies and notice.message != remark.notice.message:
                remark = alike.setdefault((*key, notice.message), Remark(notice))
            if notice.blocks_pass and not remark.blocked:  # its message is the one to show
                remark.notice, remark.policies = notice, [policy.name, *remark.policies]
            else:
                remark.policies.append(policy.name)
            remark.blocked += [policy.name] * notice.blocks_pass
    found += alike.values()
    return sorted(found, key=lambda each: (not each.notice.blocks_pass, not each.notice.doubt))


def obstacles(notices: Iterable[Notice]) -> list[str]:
    return list(dict.fromkeys(Remark(each).headline for each in notices if each.blocks_pass))


@dataclass(frozen=True)
class Premise:
    status: str
    title: str
    message: str

    @property
    def standing(self) -> str:
        return _STANDING[self.status]


def premises_of(assumptions: list[Assumption], asked: Asked) -> list[Premise]:
    """Those in doubt first."""
    found = []
    for each in assumptions:
        status, message = each.status, each.message
        if each.name == "policy_independent_of_log" and asked.built_from_these_rows:
            status, message = "doubted", "The analyst says that it was built from these rows."
        head, mark, codes = message.partition(" The table speaks against it: see ")
        if mark:
            titles = (title_of(code) for code in codes[:-1].split(", "))
            message = f"{head} Against it: {'; '.join(titles)}."
        message = re.sub(r" ?[^.`]*`.*", "", message)  # what follows is for programs
        title = _ASSUMPTIONS.get(each.name, each.name.replace("_", " "))
        found.append(Premise(status, title, sentence(message)))
    return sorted(found, key=lambda each: list(_STANDING).index(each.status))

"""Everything that an evaluation tells of its one policy."""

from rope_engine._util.progress import Progress, between
from rope_engine.analyses.assumptions import assumptions_of
from rope_engine.analyses.curve import curve_of
from rope_engine.analyses.gate import judge
from rope_engine.analyses.study import Study
from rope_engine.inference import Bracketed
from rope_engine.result import Estimate, Findings
from rope_engine.uncertainty import strength_of


def findings_of(study: Study, progress: Progress) -> Findings:
    request, pointer = study.request, "/policy"

    def shown(estimate: Bracketed) -> Estimate:
        return estimate.interval(request.confidence).signed(request.sign)

    value, nominal = study.value(pointer), shown(study.nominal(pointer))
    curve = curve_of(value, request, request.confidence, between(progress, 0, 0.6))
    robust = shown(value.at(strength_of(request.stated_shift)))
    details = study.details(pointer)
    progress(0.8)
    logged = shown(study.logged())
    verdict, warnings = judge(study, pointer, request.confidence)
    return Findings(
        robust=robust,
        nominal=nominal,
        joint=None if details.joint is None else shown(details.joint),
        logged=logged,
        curve=curve,
        worst_case=details.worst_case,
        verdict=verdict,
        assumptions=assumptions_of(request, warnings),
        diagnostics=study.diagnostics() | details.diagnostics,
        warnings=warnings,
        target=study.target,
        states=details.states,
        baselines=details.baselines,
        balance=details.balance,
        overlap=details.overlap,
        sites=details.sites,
        new_site=details.new_site,
    )

"""The accounts again, under other choices that an analyst could defend."""

from dataclasses import replace

from ..estimators.effects import Effects
from .probing import influence
from .refitting import fit_each, refitted
from .report.accounts import Alternative
from .report.findings import Findings
from .request import Request

_OTHER_RHOS = (0.0, 0.95)


def _with_refit(findings: Findings, request: Request, key: str) -> Findings:
    """The findings with just this method fitted again."""
    other = replace(findings, results={name: fit for name, fit in findings.results.items() if name != key}, failures={})
    fit_each(other, request, [key])
    return other


def add_alternatives(findings: Findings, request: Request, effects: Effects) -> None:
    """Of the accounts, only the face value assumes a rho, and only the adjusted mean has a prior scale."""
    for rho in _OTHER_RHOS if effects.clustered else ():
        other = _with_refit(findings, request._replace(rho=rho), findings.unadjusted)
        findings.alternatives.append(Alternative("rho", rho, other.accounts))
    if not findings.headline:
        return
    findings.prior_sensitivity = {}
    for scale in (factor * findings.average.details["prior_scale"] for factor in (0.5, 2)):
        other = _with_refit(findings, request._replace(prior_scale=scale), findings.adjusted)
        findings.prior_sensitivity[scale] = other.mean(other.adjusted).estimate
        findings.alternatives.append(Alternative("prior-scale", scale, other.accounts))
    if found := influence(request, effects, findings.average, findings.data.label.tolist()):
        findings.influence, others = found
        labels = [findings.influence.study]
        if not any(one.name == "outliers" and one.choice == labels for one in findings.alternatives):
            rest = refitted(findings, request, effects, others, findings.account_methods, "without one study")
            findings.alternatives.append(Alternative("one-study", labels, rest.accounts))

"""The works that the methods paragraph can cite, each under the words that cite it."""

REFERENCES = {
    "Hedges, 1992": (
        "Hedges, L. V. (1992). Modeling publication selection effects in meta-analysis. "
        "Statistical Science, 7, 246-255."
    ),
    "Pustejovsky, n.d.": (
        "Pustejovsky, J. E. (n.d.). Refining the Test of Excess Significance for detecting selective publication in "
        "meta-analysis. Manuscript."
    ),
    "Joshi, 2025": (
        "Pustejovsky, J. E., Citkowicz, M., & Joshi, M. (2025). Estimation and inference for step-function selection "
        "models in meta-analysis with dependent effects. Manuscript."
    ),
    "Tipton, 2022": (
        "Pustejovsky, J. E., & Tipton, E. (2022). Meta-analysis with robust variance estimation: Expanding the range "
        "of working models. Prevention Science, 23, 425-438."
    ),
    "Doucouliagos, 2014": (
        "Stanley, T. D., & Doucouliagos, H. (2014). Meta-regression approximations to reduce publication selection "
        "bias. Research Synthesis Methods, 5, 60-78."
    ),
    "van Assen, 2026": (
        "van Aert, R. C. M., & van Assen, M. A. L. M. (2026). Correcting for publication bias in a meta-analysis with "
        "the p-uniform* method. Psychonomic Bulletin & Review, 33, 102."
    ),
    "Wicherts, 2015": (
        "van Assen, M. A. L. M., van Aert, R. C. M., & Wicherts, J. M. (2015). Meta-analysis using effect size "
        "distributions of only statistically significant studies. Psychological Methods, 20, 293-309."
    ),
    "Woods, 2005": (
        "Vevea, J. L., & Woods, C. M. (2005). Publication bias in research synthesis: Sensitivity analysis using a "
        "priori weight functions. Psychological Methods, 10, 428-443."
    ),
}


def cited_in(text: str) -> list[str]:
    return [reference for words, reference in REFERENCES.items() if words in text]

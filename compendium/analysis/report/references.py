"""What a methods paragraph says of each estimator, and the works that it cites."""

_STEP_FUNCTION = "step-function selection model with one-sided p-value thresholds at {steps}"
_DEPENDENT_EFFECTS = (
    "Pustejovsky, J. E., Citkowicz, M., & Joshi, M. (2025). Estimation and inference for step-function selection "
    "models in meta-analysis with dependent effects. Preprint, doi:10.31222/osf.io/qg5x6_v1."
)
_AVERAGES = (
    "Bartoš, F., Maier, M., Wagenmakers, E.-J., Doucouliagos, H., & Stanley, T. D. (2023). Robust Bayesian "
    "meta-analysis: Model-averaging across complementary publication bias adjustment methods. Research Synthesis "
    "Methods, 14, 99-116.",
    "Moss, J., & De Bin, R. (2023). Modelling publication bias and p-hacking. Biometrics, 79, 319-331.",
)

# By a method's key. A sentence may hold {rho} and {steps}.
SENTENCES = {
    "RE": ("We fitted a random-effects model by REML, with the wider of the Knapp-Hartung and the normal interval."),
    "CHE": (
        "We fitted a correlated and hierarchical effects model (Pustejovsky & Tipton, 2022), assuming a sampling "
        "correlation of {rho} and using CR2 standard errors with Satterthwaite degrees of freedom."
    ),
    "CHE-ISCW": ("We also fitted it with inverse sampling covariance weights."),
    "adjusted-mean": (
        "Our adjusted mean is a Bayesian average that crosses three shapes of true effects (normal, with prior "
        "probability 1/2; skewed, 1/4; heavy-tailed, 1/4) with five ways of reporting: full reporting (1/2), selection "
        "by three step functions of the p-value (Bartoš et al., 2023; 1/12 each), and p-hacking (Moss & De Bin, 2023; "
        "1/4). It has a central posterior interval."
    ),
    "Hedges1992": (f"We fitted a {_STEP_FUNCTION} by maximum likelihood (Hedges, 1992)."),
    "CML": (
        f"We fitted a marginal {_STEP_FUNCTION} by composite marginal likelihood (Pustejovsky, Citkowicz, & Joshi, "
        "2025)."
    ),
    "ARGL": ("We also fitted it by augmented, reweighted Gaussian likelihood."),
    "joint": (
        "We also fitted a joint likelihood of each study's effects and their number, with selection of effects and of "
        "studies, and a profile-likelihood interval."
    ),
    "one-step": "We fitted it again with the first threshold alone.",
    "two-step": "We fitted it with the first threshold and one at 0.5 (Pustejovsky, Citkowicz, & Joshi, 2025).",
    "p-uniform": ("We applied p-uniform with the Irwin-Hall estimator (van Assen, van Aert, & Wicherts, 2015)."),
    "p-uniform*": ("We applied p-uniform* (van Aert & van Assen, 2026), with profile-likelihood intervals."),
    "trim-and-fill": ("We applied trim and fill with the L0 estimator (Duval & Tweedie, 2000)."),
    "WAAP": ("We averaged the adequately powered studies (Stanley, Doucouliagos, & Ioannidis, 2017)."),
    "PET/PEESE": ("We applied PET/PEESE (Stanley & Doucouliagos, 2014)."),
    "model-average": ("We also averaged over the models of RoBMA-PSMA (Bartoš et al., 2023) and that of p-hacking."),
}
WORKS = {
    "CHE": (
        "Pustejovsky, J. E., & Tipton, E. (2022). Meta-analysis with robust variance estimation: Expanding the range "
        "of working models. Prevention Science, 23, 425-438.",
    ),
    "adjusted-mean": _AVERAGES,
    "Hedges1992": (
        "Hedges, L. V. (1992). Modeling publication selection effects in meta-analysis. Statistical Science, 7, "
        "246-255.",
    ),
    "CML": (_DEPENDENT_EFFECTS,),
    "p-uniform": (
        "van Assen, M. A. L. M., van Aert, R. C. M., & Wicherts, J. M. (2015). Meta-analysis using effect size "
        "distributions of only statistically significant studies. Psychological Methods, 20, 293-309.",
    ),
    "p-uniform*": (
        "van Aert, R. C. M., & van Assen, M. A. L. M. (2026). Correcting for publication bias in a meta-analysis with "
        "the p-uniform* method. Psychonomic Bulletin & Review, 33, 102.",
    ),
    "trim-and-fill": (
        "Duval, S., & Tweedie, R. (2000). Trim and fill: A simple funnel-plot-based method of testing and adjusting "
        "for publication bias in meta-analysis. Biometrics, 56, 455-463.",
    ),
    "WAAP": (
        "Stanley, T. D., Doucouliagos, H., & Ioannidis, J. P. A. (2017). Finding the power to reduce publication bias. "
        "Statistics in Medicine, 36, 1580-1598.",
    ),
    "PET/PEESE": (
        "Stanley, T. D., & Doucouliagos, H. (2014). Meta-regression approximations to reduce publication selection "
        "bias. Research Synthesis Methods, 5, 60-78.",
    ),
    "model-average": _AVERAGES,
    "two-step": (_DEPENDENT_EFFECTS,),
    "ARGL": (_DEPENDENT_EFFECTS,),
}

FUNNEL_REFERENCES = {
    "egger": (
        "Egger, M., Davey Smith, G., Schneider, M., & Minder, C. (1997). Bias in meta-analysis detected by a simple, "
        "graphical test. BMJ, 315, 629-634."
    ),
    "begg": (
        "Begg, C. B., & Mazumdar, M. (1994). Operating characteristics of a rank correlation test for publication "
        "bias. Biometrics, 50, 1088-1101."
    ),
    "egger-robust": (
        "Rodgers, M. A., & Pustejovsky, J. E. (2021). Evaluating meta-analytic methods to detect selective reporting "
        "in the presence of dependent effect sizes. Psychological Methods, 26, 141-160."
    ),
}
SCORE_TEST_REFERENCE = (
    "Pustejovsky, J. E. (2019). Refining the Test of Excess Significance for detecting selective publication in "
    "meta-analysis. Unfinished manuscript."
)
SENSITIVITY_REFERENCE = (
    "Vevea, J. L., & Woods, C. M. (2005). Publication bias in research synthesis: Sensitivity analysis using a "
    "priori weight functions. Psychological Methods, 10, 428-443."
)
WORST_CASE_REFERENCE = (
    "Mathur, M. B., & VanderWeele, T. J. (2020). Sensitivity analysis for publication bias in meta-analyses. Journal "
    "of the Royal Statistical Society: Series C, 69, 1091-1119."
)
OUTLIERS_REFERENCE = (
    "Viechtbauer, W., & Cheung, M. W.-L. (2010). Outlier and influence diagnostics for meta-analysis. Research "
    "Synthesis Methods, 1, 112-125."
)
OWN_TERM_REFERENCE = (
    "Pustejovsky, J. E., & Rodgers, M. A. (2019). Testing for funnel plot asymmetry of standardized mean differences. "
    "Research Synthesis Methods, 10, 57-71."
)
SOFTWARE_REFERENCE = (
    "The compendium project (2027). compendium: Selective reporting in meta-analysis (Version {}) [Computer software]."
)

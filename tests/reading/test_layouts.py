"""One invented literature under many headers."""

import numpy as np
import pandas as pd
import pytest

from compendium import InputError, read_effects
from compendium.analysis.reading.effect_sizes import effect_sizes
from compendium.analysis.reading.effects import read_file
from compendium.analysis.reading.options import ReadOptions
from compendium.analysis.reading.questions import Question
from compendium.analysis.reading.study_columns import cluster_column
from tests.reading.literature import (
    ODDS,
    RATES,
    G,
    Z,
    csv_of,
    events1,
    events2,
    few,
    flipped,
    g,
    g_se,
    log_or,
    log_rom,
    m1,
    m2,
    md,
    md_se,
    means,
    n,
    n1,
    n2,
    noise,
    or_se,
    r,
    rom_se,
    row,
    sd1,
    sd2,
    share,
    share_se,
    with_limits,
    z,
    z_se,
)

READ = {
    "Odds ratio,Log odds ratio,Std Err": ([np.exp(log_or), log_or, or_se], ODDS),
    "Hedges's g,Standard error,Lower limit,Upper limit": ([g, g_se, *with_limits(g, g_se)[1:]], G),
    "Correlation,Lower limit,Upper limit": (with_limits(z, z_se, np.tanh), Z),
    "Correlation,Std.Err,Fisher.s.Z,Std.Err.1": ([r, (1 - r**2) * z_se, z, z_se], Z),
    "Std Err,Fisher's Z,Std Err,Correlation": ([z_se, z, (1 - r**2) * z_se, r], Z),
    "_meta_id,_meta_es,_meta_se": ([row, md, md_se], (md, md_se, None)),
    "_ES,_selogES": ([np.exp(log_or), or_se], (log_or, or_se, "ratio")),
    "OR,SE,Z": ([np.exp(log_or), or_se, log_or / or_se], ODDS),
    "OR,lower,upper,logOR,SE": ([*with_limits(log_or, or_se, np.exp), few(log_or), few(or_se)], ODDS),
    "es,se,measure": ([log_or, or_se, "OR"], ODDS),
    "es,var,original metric": ([g, g_se**2, "r"], (g, g_se, None)),
    "ES,SE,n1,n2": ([g, g_se, n1, n2], G),
    "estimate,se,t": ([abs(g) + 0.6, g_se, (abs(g) + 0.6) / g_se], (abs(g) + 0.6, g_se, None)),
    "es.z,vi.z": ([z, z_se**2], Z),
    "E,E_sd,E_n,C,C_sd,C_n": (means, G),
    "T,SD_T,N_T,CK,SD_CK,N_CK": (means, G),
    "d,se,d_used,se_used": ([few(g), few(g_se), g, g_se], G),
    "g,g_var,final,final_var": ([few(g), few(g_se**2), g, g_se**2], G),
    "g,g_var,g_final": ([few(g), g_se**2, g], G),
    "g,g_final,n1,n2": ([few(g), g, n1, n2], G),
    "r,r_final,n": ([few(r), r, n], Z),
    "g,varg,finalg,finalvarg": ([few(g), few(g_se**2), g, g_se**2], G),
    "d,se,imputed": ([g, few(g_se), g_se], G),
    "r,finalr,n": ([few(r), r, n], Z),
    "Pearson's r,Sample size (n)": ([r, n], Z),
    "Effect size (r),N": ([r, n], Z),
    "r,n,BMI_SD": ([0.5 + noise / 3, n, sd1], (np.arctanh(0.5 + noise / 3), z_se, "fisher-z")),
    "logRR,var": ([log_rom, rom_se**2], (log_rom, rom_se, "ratio")),
    "RR,var": ([log_rom, rom_se**2], (log_rom, rom_se, "ratio")),
    "r,R2,r_z,r_xx,n": ([r, r**2, z, noise, n], Z),
    "r,n,var,quality": ([r, n, z_se**2, noise], Z),
    "d,se,d_baseline,duration (d)": ([g, g_se, noise, 30 * noise], G),
    "g,dv,age,age_se,n1,n2": ([g, row % 3 * 10, 30 * noise, noise, n1, n2], G),
    "Effect,g,var": ([row, g, g_se**2], G),
    "n,MD,SE,r": ([n1, md, md_se, 0.5], (md, md_se, "mean-difference")),
    "lnRR,var_lnRR": ([log_rom, rom_se**2], (log_rom, rom_se, "ratio")),
    "Xe,Se,Ne,Xc,Sc,Nc,RR,v": ([*means, np.exp(log_rom), rom_se**2], (log_rom, rom_se, "response-ratio")),
    "event.e,time.e,event.c,time.c": ([events1, 2.5 * n1, events2, 2.5 * n2], RATES),
    "Cases exposed,Person-years exposed,Cases unexposed,Person-years unexposed": ([events1, n1, events2, n2], RATES),
}


@pytest.mark.parametrize("header", READ)
def test_it_is_read_without_options(read, header):
    columns, (y, se, scale) = READ[header]
    data = read(csv_of(header, columns))
    np.testing.assert_allclose([data.yi, data.vi**0.5], [y, se], atol=0.001)
    assert (data.yi_scale[0], data.attrs["warnings"]) == (scale, [])


def question(tmp_path, header, columns):
    (tmp_path / "file.csv").write_text(csv_of(header, columns))
    with pytest.raises(Question) as asked:
        read_file(tmp_path / "file.csv", ReadOptions())
    return asked.value


OFFERED = {
    "No,b,se,t": ([row, md, md_se, md / md_se], {"effect": "b", "se": "se"}),
    "gain,se,precision": ([md, md_se, 1 / md_se], {"effect": "gain", "se": "se"}),
    "SMR,a,b": (with_limits(log_or, or_se, np.exp), {"effect": "SMR", "lower": "a", "upper": "b", "ratio": True}),
}


@pytest.mark.parametrize("header", OFFERED)
def test_the_only_reading_that_fits_is_offered(tmp_path, header):
    columns, answer = OFFERED[header]
    assert question(tmp_path, header, columns).answer == answer


RIVALS = {
    "g,g_adjusted,var": [g, 0.8 * g, g_se**2],
    "g,vg,ES_reversed": [g, g_se**2, flipped],
    "r,r_corrected,n": [r, 1.2 * r, n],
    "Hedges d,Var(d),ln R,Var(ln R)": [g, g_se**2, log_rom, rom_se**2],
    "crude OR,lower,upper,adjusted OR,lower,upper": [
        *with_limits(log_or, or_se, np.exp),
        *with_limits(0.6 * log_or, or_se, np.exp),
    ],
    "rainfall,SE,result": [noise - 0.5, md_se, md],
    "B,SE,Beta,t": [md, md_se, g, md / md_se],
    "MD,d,SE,n1,n2": [10 * md, g, 10 * md_se, n1, n2],
    "g,v,analysed,sampvar": [few(-g), few(g_se**2), g, g_se**2],
    "HR,SE": [np.exp(log_or), or_se],
}


@pytest.mark.parametrize("header", RIVALS)
def test_rivals_are_listed_without_a_command_and_each_can_be_chosen(tmp_path, header):
    asked = question(tmp_path, header, RIVALS[header])
    assert not asked.answer and len(asked.choices) == 2
    for choice, shown in asked.choices:
        data = read_file(tmp_path / "file.csv", ReadOptions(**choice)).data
        assert any(f"{y:.3g} (SE {v**0.5:.3g})" in shown for y, v in zip(data.yi, data.vi, strict=True))


NO_ADVICE = {
    "No,se,N": ([row, md_se, n], "No column looks like an effect"),
    "T,T_se,C,C_se": ([m1, md_se, m2, md_se], "'C' may describe one of two groups"),
    "tval,n,R2": ([md / md_se, n, noise], "regression's"),
    "n,m_pre,sd_pre,m_post,sd_post,r": ([n1, m2, sd2, m1, sd1, 0.5 + noise / 3], "between repeated measurements"),
    "ES,SE,metric": ([np.exp(log_or), or_se, np.where(row % 2, "SMD", "OR")], "several kinds"),
    "VE,upper,lower": (with_limits(log_or, or_se / 3, lambda x: 100 * (1 - np.exp(x))), "not symmetric"),
    "gain,se": ([md, g], "negative numbers"),
    "r,n": ([events1, n1], "selection on significance does not apply"),
    "cases,total": ([events1, n1], "selection on significance does not apply"),
    "Event rate,Lower limit,Upper limit": (with_limits(share, share_se), "single groups' proportions"),
    "mean,se": ([m1, sd1 / n1**0.5], "single groups' means"),
    "d,se": ([[f"{y:.2f}*" for y in g], g_se], "'d' is non-numeric"),
}


@pytest.mark.parametrize("header", NO_ADVICE)
def test_no_command_is_offered_where_none_is_right(tmp_path, header):
    columns, words = NO_ADVICE[header]
    asked = question(tmp_path, header, columns)
    assert words in asked.problem and not asked.choices and not asked.answer


@pytest.mark.parametrize("y", [share, np.log(share / (1 - share))])
def test_proportions_under_an_effects_name_get_a_warning(read, y):
    data = read(csv_of("events,n,yi,sei", [events1, n1, y, share_se]))
    assert "single groups' proportions" in data.attrs["warnings"][0]


def test_a_scale_that_the_raw_statistics_contradict_is_refused(read):
    with pytest.raises(InputError, match="holds a mean difference"):
        read(csv_of("m1,sd1,n1,m2,sd2,n2,es,se", [*means, md, md_se]), scale="standardised-difference")


@pytest.mark.parametrize(
    ("columns", "named"),
    [
        ({"study": ["RCT", "RCT", "cohort", "cohort", "survey", "survey"], "paper": list("AABCDE")}, "paper"),
        ({"Sample": ["5-7", "5-7", "18+", "18+", "65+", "65+"], "First author": list("ABCCDE")}, "First author"),
        ({"Cluster": ["Mood", "Mood", "Pain", "Pain", "Sleep", "Sleep"], "Citation": list("ABCDEF")}, None),
        ({"Study #": [1, 1, 2, 3, 4, 5]}, "Study #"),
    ],
)
def test_the_cluster_is_the_column_of_studies(columns, named):
    assert cluster_column(pd.DataFrame(columns)) == named


@pytest.mark.parametrize("columns", [{"r": r, "n": n}, {"events1": events1, "n1": n1, "events2": events2, "n2": n2}])
def test_turning_the_direction_equals_computing_for_it(columns):
    data = pd.DataFrame(columns)
    positive = effect_sizes(data)
    turned = positive.assign(p_one_sided=1 - positive.p_one_sided, cutoff=-positive.cutoff)
    pd.testing.assert_frame_equal(turned, effect_sizes(data, direction="negative"))


def test_the_variances_alone_can_betray_proportions(read):
    for y, v in [(share, share_se**2), (np.log(share / (1 - share)), 1 / events1 + 1 / (n1 - events1))]:
        assert "single groups' proportions" in read(pd.DataFrame({"yi": y, "vi": v}).to_csv()).attrs["warnings"][0]
    assert not read(pd.DataFrame({"yi": log_or, "vi": or_se**2}).to_csv()).attrs["warnings"]


@pytest.mark.parametrize("code", [999, -99])
def test_a_code_for_a_missing_number_is_no_effect(read, code):
    columns = [np.where(row == 3, code, values) for values in with_limits(log_or, or_se, np.exp)]
    data = read(csv_of("OR,lower,upper,n", [*columns, np.where(row == 1, 999, 20)]))
    np.testing.assert_allclose(data.yi, log_or[row != 3], atol=0.001)
    assert f"took {code} for a missing number" in data.attrs["warnings"][0] and data.n[0] == 999


def test_modest_changes_that_are_all_positive_are_read_with_a_warning(read):
    data = read(csv_of("m,sd,n", [abs(md), sd1, n1]))
    np.testing.assert_allclose(data.yi, abs(md) / sd1 * (1 - 3 / (4 * n1 - 5)), atol=0.001)
    assert "single groups' means" in data.attrs["warnings"][-1]


def test_many_rounded_correlations_are_not_taken_for_an_assumed_one(read):
    correlations = 0.45 + np.arange(100) % 20 / 100
    data = read(pd.DataFrame({"r": correlations, "n": 50}).to_csv())
    np.testing.assert_allclose(data.yi, np.arctanh(correlations))


def test_a_total_under_any_label_is_pointed_out(read):
    weights = g_se**-2
    total = f"{weights @ g / weights.sum()},{weights.sum() ** -0.5}"
    assert "row 16 may be the total" in read(csv_of("g,se", [g, g_se]) + total).attrs["warnings"][0]


def test_an_effect_in_other_units_is_no_rival_if_the_z_column_rules_it_out(tmp_path):
    d = np.array([0.31, 1.12, -0.24, 0.58, 0.77, 0.05])
    v = np.array([0.041, 0.093, 0.027, 0.055, 0.12, 0.034])
    table = pd.DataFrame({"d": d, "v": v, "z": d / v**0.5, "Effect": (1.8138 * d).round(2)})
    table.to_csv(tmp_path / "with_z.csv", index=False)
    assert read_effects(tmp_path / "with_z.csv", variance="v").yi.tolist() == d.tolist()
    table.drop(columns="z").to_csv(tmp_path / "without_z.csv", index=False)
    with pytest.raises(InputError, match="more than one way"):
        read_effects(tmp_path / "without_z.csv", variance="v")

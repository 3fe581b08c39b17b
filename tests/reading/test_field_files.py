"""Faults met in public files: the invented samples in `field/`, and others of each kind under other headers."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from compendium import InputError, random_effects, read_effects
from compendium.analysis.reading.effects import read_file
from compendium.analysis.reading.options import ReadOptions
from compendium.analysis.reading.questions import Question
from compendium.analysis.reading.study_columns import dependence_warnings
from tests.reading.literature import (
    ODDS,
    RATES,
    G,
    Z,
    csv_of,
    events1,
    events2,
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
    with_limits,
    z,
    z_se,
)

FOLDER = Path(__file__).with_name("field")
CASES = json.loads((FOLDER / "cases.json").read_text())
cells = [events1, n1 - events1, events2, n2 - events2]
counts = [events1, n1, events2, n2]
d = g / (1 - 3 / (4 * n - 9))
t = d / np.sqrt(1 / n1 + 1 / n2)
log_rr = np.log(events1 / n1 / events2 * n2)
rr_se = np.sqrt(1 / events1 - 1 / n1 + 1 / events2 - 1 / n2)


def early(*columns, until=8):
    return [np.where(row <= until, values, np.nan) for values in columns]


def late(*columns, after=8):
    return [np.where(row > after, values, np.nan) for values in columns]


def in_row_5(values, value):
    return [value if number == 5 else old for number, old in zip(row, values, strict=True)]


def asked(read, *arguments, **options):
    with pytest.raises(Question) as question:
        read(*arguments, **options)
    return question.value


def assert_effects(data, y, se, tolerance=0.001):
    np.testing.assert_allclose([data.yi, data.vi**0.5], [y, se], atol=tolerance)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_sample_is_read_rightly_or_its_first_choice_is(case):
    arguments = case["arguments"]
    options = {flag.removeprefix("--"): value for flag, value in zip(arguments[::2], arguments[1::2], strict=True)}
    try:
        data = read_effects(FOLDER / case["file"], **options)
    except Question as question:
        assert case["outcome"] != "read" and not any(words in str(question) for words in case.get("never", []))
        answer = question.choices[0][0] if question.choices else {"effect": "slowing", "se": "wobble"}
        data = read_effects(FOLDER / case["file"], **options | answer)
    else:
        assert case["outcome"] != "ask"
    warnings = " ".join([*data.attrs["warnings"], *dependence_warnings(data, options.get("cluster"))])
    assert len(data) == case["effects"]
    assert all(words in warnings for words in case.get("mentions", []))
    assert not any(words in warnings for words in case.get("never", []))
    if "estimates" in case:
        assert random_effects(data).rows["mu"].estimate == pytest.approx(case["estimates"]["RE"], abs=0.002)


@pytest.mark.parametrize(("first_variance", "is_compared"), [(6, True), (9, False)])
def test_two_columns_are_said_to_agree_only_if_a_row_has_both(tmp_path, first_variance, is_compared):
    path = tmp_path / "effects.csv"
    path.write_text(csv_of("g,se,var", [g, *early(g_se), *late(g_se**2, after=first_variance - 1)]))
    reading = read_file(path, ReadOptions())
    assert_effects(reading.data, g, g_se)
    assert any("same standard errors" in check for check in reading.checks) == is_compared


MEANS = "m1,sd1,n1,m2,sd2,n2"
OWN_EFFECTS = {
    f"{MEANS},benefit,var_benefit": ([*means, -g, g_se**2], -g),
    f"{MEANS},oriented,SE": ([*means, flipped, g_se], flipped),
    f"{MEANS},SMCR,v_SMCR": ([*means, noise - 0.3, g_se**2], noise - 0.3),
    f"{MEANS},glass,se_glass": ([*means, 1.5 * g, g_se], 1.5 * g),
    f"{MEANS},LRRd,LRRd_var": ([*means, log_rom, rom_se**2], log_rom),
    f"{MEANS},gain,lower,upper": ([*means, *with_limits(-md, md_se)], -md),
    f"{MEANS},g": ([*means, flipped], flipped),
    f"{MEANS},d": ([*means, -d], -g),
    f"{MEANS},ES": ([*means, -d], -g),
    f"{MEANS},coded": ([*means, -d], -g),
    f"{MEANS},SMD_t,v_SMD_t": ([*means, -d, g_se**2], -g),
    "t,n1,n2,d": ([abs(t), n1, n2, d], g),
    "ai,bi,ci,di,OR": ([*cells, np.exp(-log_or)], -log_or),
    "ai,bi,ci,di,harm,harm_se": ([*cells, -log_or, or_se], -log_or),
    "events1,n1,events2,n2,benefit,LCI,UCI": ([*counts, *with_limits(-log_or, or_se, np.exp)], -log_or),
    "r,n,aligned,aligned_var": ([r, n, -z, z_se**2], -z),
    "r,n,recoded": ([r, n, r * np.where(row % 3, 1, -1)], z * np.where(row % 3, 1, -1)),
}


@pytest.mark.parametrize("header", OWN_EFFECTS)
def test_the_authors_effects_are_offered_beside_computed_ones_that_disagree(read, header):
    columns, theirs = OWN_EFFECTS[header]
    question = asked(read, text := csv_of(header, columns))
    own, computed = (read(text, **choice).yi for choice, _ in question.choices)
    np.testing.assert_allclose(own, theirs, atol=0.001)
    assert not question.answer and not np.allclose(computed, theirs, atol=0.01)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("SMDH,v_SMDH", [d, g_se**2]),
        ("d", [d.round(2)]),
        ("MD,t,p", [md, -t, noise]),
        ("abs_d", [abs(d)]),
        ("baseline,baseline_se", [m2 + noise, sd2 / 10]),
        ("r,slope,ratio", [0.5 + noise / 3, noise, m1 / m2]),
    ],
)
def test_other_columns_that_agree_or_are_no_effects_raise_no_question(read, header, columns):
    data = read(csv_of(f"{MEANS},{header}", [*means, *columns]))
    assert_effects(data, g, g_se)
    assert not data.attrs["warnings"]


def test_a_conversion_to_another_scale_need_only_agree_in_sign(read):
    converted = 2 * r / np.sqrt(1 - r**2)
    assert_effects(read(csv_of("r,n,d", [r, n, converted])), z, z_se)
    assert "other sign" in asked(read, csv_of("r,n,d", [r, n, -converted])).problem


def test_one_slip_among_the_authors_effects_is_a_warning(read):
    assert "row 6. Check for a slip" in read(csv_of(f"{MEANS},d", [*means, in_row_5(d, 3 * d[4])])).attrs["warnings"][0]


odds_limits = with_limits(log_or, or_se, np.exp)
MIXED = {
    "MD,SE,lower,upper": ([md, *early(md_se), *late(*with_limits(md, md_se)[1:])], md, md_se),
    "g,var,ci.lb,ci.ub": ([g, *early(g_se**2, until=13), *late(*with_limits(g, g_se)[1:], after=13)], g, g_se),
    "b_coef,se,LCI,UCI": ([md, *early(md_se, until=2), *late(*with_limits(md, md_se)[1:], after=2)], md, md_se),
    "d,v,se,ll,ul": (
        [g, *early(g_se**2, until=4), *late(*early(g_se), after=4), *late(*with_limits(g, g_se)[1:])],
        g,
        g_se,
    ),
    "HR,selogHR,lower,upper": ([odds_limits[0], *early(or_se), *late(*odds_limits[1:])], log_or, or_se),
    "OR,SE,lower,upper": ([odds_limits[0], *early(or_se), *late(*odds_limits[1:], after=5)], log_or, or_se),
    "OR,std.error,lo,hi": (
        [odds_limits[0], *early(or_se * odds_limits[0]), *late(*odds_limits[1:], after=5)],
        log_or,
        or_se,
    ),
    "logOR,SE,OR,lower,upper": ([*early(log_or, or_se), *late(*odds_limits)], log_or, or_se),
    "tpos,tneg,cpos,cneg,logOR,SE": ([*early(*cells, until=3), *late(log_or, or_se, after=3)], log_or, or_se),
    "event.e,n.e,event.c,n.c,OR,LCL,UCL": ([*early(*counts, until=13), *late(*odds_limits, after=13)], log_or, or_se),
    "events1,n1,events2,n2,RR,lower,upper": (
        [*early(events1), n1, *early(events2), n2, *late(*with_limits(log_rr, rr_se, np.exp))],
        log_rr,
        rr_se,
    ),
    "ai,n1i,ci,n2i,reported RR,ci_low,ci_high": (
        [*early(*counts), *late(*with_limits(log_rr, rr_se, np.exp))],
        log_rr,
        rr_se,
    ),
    "ai,bi,ci,di,OR_paper,l95,u95": ([*early(*cells, until=13), *late(*odds_limits, after=13)], log_or, or_se),
    "a,b,c,d,lnRR,se": ([*early(*cells), *late(log_rr, rr_se)], log_rr, rr_se),
    f"{MEANS},g,var_g": ([*early(*means), *late(g, g_se**2)], g, g_se),
    f"{MEANS},MD,lower,upper": ([*early(*means), *late(*with_limits(md, md_se))], md, md_se),
    "m1,sd1,m2,sd2,t,d,n1,n2": (
        [*early(m1, sd1, m2, sd2, until=4), *late(*early(t), after=4), *late(d), n1, n2],
        g,
        g_se,
    ),
    "g,se,n1,n2": ([g, *early(g_se), n1, n2], g, g_se),
    "r,n,fisherz,se": ([*early(r, n), *late(z, z_se)], z, z_se),
}


@pytest.mark.parametrize("header", MIXED)
def test_each_row_gives_what_it_has(read, header):
    columns, y, se = MIXED[header]
    text = csv_of(header, columns)
    assert_effects(read(text, **asked(read, text).answer) if "b_coef" in header else read(text), y, se)


def test_computed_rows_keep_their_tests_beside_reported_ones(read):
    data = read(csv_of(f"{MEANS},g,var_g", [*early(*means), *late(g, g_se**2)]))
    np.testing.assert_array_equal(data.test_df, *early(n - 2))
    assert "point the same way" in data.attrs["warnings"][0]


def test_mixed_rows_under_unknown_headers_can_be_named(read):
    text = csv_of("w,x,y,z", [md, *early(md_se), *late(*with_limits(md, md_se)[1:])])
    assert_effects(read(text, effect="w", se="x", lower="y", upper="z"), md, md_se)
    text = csv_of("k,l,m,o,OR,lower,upper", [*early(*counts), *late(*odds_limits)])
    assert_effects(read(text, columns="events1=k,n1=l,events2=m,n2=o"), log_or, or_se)


def test_a_ratio_of_unknown_kind_joins_the_counts_once_its_scale_is_named(read):
    text = csv_of("ai,bi,ci,di,published,lower,upper", [*early(*cells), *late(*odds_limits)])
    question = asked(read, text)
    assert "scale=" in question.problem
    assert_effects(read(text, scale="odds-ratio", **question.choices[0][0]), log_or, or_se)


def test_a_ratios_bare_standard_error_is_asked_about_if_no_row_has_limits_too(read):
    text = csv_of("OR,SE,lower,upper", [odds_limits[0], *early(or_se), *late(*odds_limits[1:])])
    assert "ratio=True" in asked(read, text).problem
    assert_effects(read(text, ratio=True), log_or, or_se)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("ai,bi,ci,di,HR,lower,upper", [*early(*cells), *late(*odds_limits)]),
        ("ai,bi,ci,di,logOR,se", [*cells, *late(-log_or, or_se)]),
        ("r,n,d,se", [*early(r, n), *late(g, g_se)]),
    ],
)
def test_readings_on_two_scales_or_in_two_directions_are_not_mixed(read, header, columns):
    assert len(asked(read, csv_of(header, columns)).choices) == 2


def test_gaps_are_not_filled_where_the_authors_had_a_reason(read):
    no_events = [in_row_5(events1, 0), n1, in_row_5(events2, 0), n2, in_row_5(log_or, np.nan), or_se]
    assert len(read(csv_of("events1,n1,events2,n2,logOR,se", no_events))) == 13
    turned = [*counts, in_row_5(log_or, 2.5), in_row_5(or_se, np.nan)]
    assert len(read(csv_of("events1,n1,events2,n2,logOR,se", turned))) == 13
    paired = [g, in_row_5(g_se / 2, np.nan), n1, n2]
    assert len(read(csv_of("g,se,n1,n2", paired))) == 13


UNUSABLE = {
    "cor,N": ([in_row_5(r, -1), n], Z),
    "ri,ni": ([r, in_row_5(n, 3)], Z),
    "t,n1,n2": ([t, n1, in_row_5(n2, 1)], G),
    "d,Ne,Nc": ([d, in_row_5(n1, 0), n2], G),
    MEANS: ([m1, in_row_5(sd1, np.nan), in_row_5(n1, 1), m2, sd2, n2], G),
    "events1,n1,events2,n2": ([in_row_5(events1, 0), in_row_5(n1, 0), events2, n2], ODDS),
    "events1,time1,events2,time2": ([events1, in_row_5(n1, 0), events2, n2], RATES),
    "OR,lower,upper": ([in_row_5(odds_limits[0], 0), in_row_5(odds_limits[1], 0), odds_limits[2]], ODDS),
    "OR,LCI,UCI": ([odds_limits[0], in_row_5(odds_limits[1], 0), odds_limits[2]], ODDS),
    "OR,ll,ul": ([in_row_5(values, "Not estimable") for values in odds_limits], ODDS),
    "yi,vi": ([in_row_5(z, "Inf"), z_se**2], Z),
    "Correlation,Lower limit,Upper limit": ([in_row_5(values, 1) for values in with_limits(z, z_se, np.tanh)], Z),
}


@pytest.mark.parametrize("header", UNUSABLE)
def test_an_unusable_row_is_left_out_and_named(read, header):
    columns, (y, se, _) = UNUSABLE[header]
    data = read(csv_of(f"study,{header}", [row, *columns]))
    assert_effects(data, y[row != 5], se[row != 5])
    assert [entry["rows"] for entry in data.attrs["left_out"]] == [[6]]


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("r,n", [in_row_5(r, 1.3), n]),
        ("events1,n1,events2,n2", [in_row_5(events1, 500), *counts[1:]]),
        (MEANS, [m1, in_row_5(sd1, -2), *means[2:]]),
        ("g,se,n1,n2", [g, in_row_5(g_se, -0.2), n1, n2]),
        ("g,se", [in_row_5(g, "n.s."), g_se]),
    ],
)
def test_an_impossible_number_is_refused_with_a_way_to_go_on(read, header, columns):
    with pytest.raises(InputError, match=r"in row 6.*where='@row!=6'"):
        read(csv_of(header, columns))
    assert len(read(csv_of(header, columns), where="@row!=6")) == 13


def test_a_file_of_unusable_rows_is_refused(read):
    with pytest.raises(InputError, match=r"No row is left.*'n' is below 4"):
        read("r,n\n0.2,3\n0.4,2")


@pytest.mark.parametrize("program", ["Stata", "SPSS"])
def test_value_labels_name_categories_and_leave_counts_as_numbers(tmp_path, program):
    frame = pd.DataFrame({"design": row % 3, "ai": in_row_5(events1, 0), "n1i": n1, "ci": events2, "n2i": n2})
    frame.loc[[0, 1], "n2i"] = [999, -1]
    frame.loc[2, "n1i"] = 200
    labels = {
        "design": {0: "trial", 1: "cohort", 2: "unknown"},
        "ai": {0: "no deaths"},
        "n1i": {200: "200 or more"},
        "n2i": {999: "keine Angabe", -1: "not stated"},
    }
    if program == "Stata":
        frame.to_stata(tmp_path / "data", value_labels=labels, write_index=False)
    else:
        pyreadstat.write_sav(frame, str(tmp_path / "data"), variable_value_labels=labels)
    data = read_effects(tmp_path / "data")
    assert data[["ai", "n1i", "ci", "n2i"]].to_numpy().tolist() == frame.iloc[2:, 1:].to_numpy().tolist()
    assert data.design[:3].tolist() == ["trial", "cohort", "unknown"]
    assert len(read_effects(tmp_path / "data", where="design=trial")) == 4


def test_a_count_whose_every_value_has_a_label_and_numbers_that_stata_has_encoded(tmp_path):
    frame = pd.DataFrame({"ai": [0, 1, 2], "n1i": pd.Categorical(["40", "50", "60"]), "ci": [3, 4, 5], "n2i": 50})
    frame.to_stata(tmp_path / "data", value_labels={"ai": {0: "none", 1: "one", 2: "two"}}, write_index=False)
    assert read_effects(tmp_path / "data")[["ai", "n1i"]].to_numpy().tolist() == [[0, 40], [1, 50], [2, 60]]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("80 1.250 2.000", [80, 1250, 2000]),
        ("80 1,250 12,500", [80, 1250, 12500]),
        ("3.100 1.250 12.500", [3100, 1250, 12500]),
        ("80 1.250.000 4.500", [80, 1250000, 4500]),
        ("80.000 12.000 7.500", [80, 12, 7.5]),
        ("80 6.333 20", [80, 6.333, 20]),
        ("80 23.456 17.25", [80, 23.456, 17.25]),
        ("31.207 23.456 17.251", [31.207, 23.456, 17.251]),
    ],
)
@pytest.mark.parametrize(("header", "options"), [("r;Sample size", {}), ("x;size", {"columns": "r=x,n=size"})])
def test_a_mark_in_a_sample_size(read, typed, meant, header, options):
    data = read("\n".join([header, *(f"0.25;{size}" for size in typed.split())]), **options)
    assert (1 / data.vi + 3).tolist() == pytest.approx(meant)


def test_a_count_that_may_be_a_fraction_is_asked_about(read):
    with pytest.raises(InputError, match=r"row 3, such as '23.456'.*decimal="):
        read("r,n\n0.25,80\n0.3,23.456")
    assert read("r,n\n0.25,80\n0.3,23.456", decimal=".").n[1] == 23.456
    assert "thousands" in read("r,n\n0.25,80\n0.3,7.5").attrs["warnings"][0]
    with pytest.raises(InputError, match="no sample size in row 3"):
        read("r,n\n0.25,80\n0.3,1.25")  # as a spreadsheet saves 1.250


def test_cluster_labels_that_differ_in_case_or_spaces(read):
    labels = ["Li 2001", "LI  2001", "Li\u00a02001", "li2001", "1 12", "11 2", "1.1", "1.10"]
    text = "\n".join(["lab,d,v", *(f"{label},0.{place},0.1" for place, label in enumerate(labels))])
    assert read(text, cluster="lab").lab.tolist() == labels
    assert "one study: 'Li 2001' and 'LI  2001'" in next(dependence_warnings(read(text), "lab"))
    assert "3 of 8" in next(dependence_warnings(read(text.replace("lab", "study")), None))


def hiding_xlsx():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet("R&D")
    for line in [
        ["study", "d", "se"],
        *([name, size, size] for name, size in zip("ABCD", (0.1, 0.2, 0.3, 0.4), strict=True)),
    ]:
        sheet.append(line)
    for hider, number in [(book.active, 2), (sheet, 3), (sheet, 5), (sheet, 9)]:
        hider.row_dimensions[number].hidden = True
    book.save(stream)
    return stream.getvalue()


def hiding_ods():
    def line(visibility, *values):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f'<table:table-row table:visibility="{visibility}">{"".join(map(cell.format, values))}</table:table-row>'

    shown = zip(("visible", "collapse", "visible", "filter"), "ABCD", strict=True)
    body = line("visible", "study", "d", "se") + "".join(line(*pair, 0.2, 0.1) for pair in shown)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="A">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content>{table}</office:document-content>")
    return stream.getvalue()


@pytest.mark.parametrize("content", [hiding_xlsx, hiding_ods, Path(__file__).with_name("hidden_rows.xls").read_bytes])
def test_hidden_rows_are_named_with_the_option_that_leaves_them_out(read, content):
    data = read(content())
    assert len(data) == 4 and "where='@row!=3,5'" in data.attrs["warnings"][0]
    data = read(content(), where="@row!=3,5")
    assert "".join(data.study) == "AC" and not data.attrs["warnings"]


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("d,N", {}),
        ("Cohen's d,Total sample size", {}),
        ("Hedges g,n", {}),
        ("d,N", {"effect": "d"}),
        ("ES,N", {"scale": "standardised-difference"}),
        ("gain,N", {"effect": "gain", "scale": "standardised-difference"}),
        ("gain,people", {"columns": "d=gain,n=people"}),
    ],
)
def test_equal_groups_are_offered_and_then_stated(read, header, options):
    text = csv_of(header, [g if "Hedges" in header else d, n])
    question = asked(read, text, **options)
    assert "equal size" in question.problem
    data = read(text, **options | question.answer)
    assert_effects(data, g, np.sqrt(4 / n + g**2 / (2 * n)))
    assert "equal size" in data.attrs["warnings"][0]


def test_equal_groups_are_not_offered_where_the_t_shows_one_group(read):
    assert asked(read, csv_of("d,t,N,slope", [d, t, n, noise])).answer["measure"] == "d-equal-groups"
    assert "measure='one-sample-t'" in asked(read, csv_of("d,t,N", [t / n**0.5, t, n])).problem


paper = (row + 1) // 2
DESCRIPTORS = {
    "paper,openness,spillover,se": [paper, noise[paper], md, md_se],
    "rank,spillover,se": [noise[paper], md, md_se],
    "studyid,spillover,sex ratio,se": [row % 5, md, noise[row % 5], md_se],
    "spillover,se,impact factor": [md, md_se, 3 * noise],
    "pct_female,spillover,variance": [noise, md, md_se**2],
}


@pytest.mark.parametrize("header", DESCRIPTORS)
def test_a_column_that_describes_the_study_is_not_offered(read, header):
    assert [choice["effect"] for choice, _ in asked(read, csv_of(header, DESCRIPTORS[header])).choices] == ["spillover"]


def test_no_command_is_offered_for_a_column_that_is_merely_the_last_one_left(read):
    assert not asked(read, csv_of("result,se,rainfall", [[f"{y:.2f}*" for y in md], md_se, noise - 0.5])).answer


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Effect", "positive"), ("SE reported", "yes"), ("Low dose", "10 mg"), ("Age low-high", "18-25")],
)
def test_a_column_of_words_is_not_blamed(read, header, cell):
    assert "non-numeric" not in asked(read, csv_of(f"{header},slowing,wobble", [cell, md, md_se])).problem


@pytest.mark.parametrize(
    "studies",
    [
        [1, 2, 1, 2, 3, 1, 1, 2],
        [2, 3, 1, 2, 4, 2, 1, 3],
        ["Exp. 1a", "Exp. 1b", "Exp. 1", "Pilot", "Exp. 2", "Exp. 1", "Exp. 1", "Exp. 2"],
        [1, 2, 3, 4, 5, 6, 7, 8],
        ["Abe-1", "Abe-2", "Bo-1", "Bo-2", "Bo-3", "Cy-1", "Di-1", "Di-2"],
    ],
)
@pytest.mark.parametrize("papers", [["Abe", "Bo", "Cy", "Di"], ["Abe 2001", "Bo 2004", "Cy 1999", "Di 2010"], range(4)])
@pytest.mark.parametrize("cluster", [None, "Study"])
def test_the_publication_is_named_as_the_likelier_cluster(studies, papers, cluster):
    data = pd.DataFrame({"Publication": np.repeat(papers, [2, 3, 1, 2]), "Study": studies})
    assert "cluster='Publication'" in next(dependence_warnings(data, cluster))
    assert not list(dependence_warnings(data, "Publication"))


def test_a_hazard_ratio_stays_one_beside_counts_that_give_much_the_same(read):
    data = read(csv_of("events1,n1,events2,n2,HR,lower,upper", [*counts, *with_limits(log_rr, rr_se, np.exp)]))
    assert data.yi_scale[0] == "hazard-ratio"


@pytest.mark.parametrize("kinds", [["Journal", "Thesis", "Book chapter", "Other"], [1999, 2001, 2004, 2010]])
def test_a_publications_kind_or_year_is_no_cluster(kinds):
    data = pd.DataFrame({"Publication": np.repeat(kinds, [2, 3, 1, 2]), "Study": range(1, 9)})
    assert not [*dependence_warnings(data, None), *dependence_warnings(data, "Study")]

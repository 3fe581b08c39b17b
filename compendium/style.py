"""One look for every figure: Okabe and Ito's colour-blind-safe palette, with one colour for each method."""

from typing import Any

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PINK, GREY, BLACK = "#56B4E9", "#CC79A7", "#8C8C8C", "#222222"
PALETTE = (BLUE, ORANGE, GREEN, RED, SKY, PINK, GREY, BLACK)

# Methods that never share a figure may share a colour. Hedges1992 is CML for independent effects.
COLOURS = {
    "RE": GREY,
    "CHE": GREY,
    "CHE-ISCW": BLACK,
    "PET/PEESE": RED,
    "CML": BLUE,
    "Hedges1992": BLUE,
    "ARGL": SKY,
    "p-uniform": PINK,
    "p-uniform*": GREEN,
    "p-uniform* plug-in": ORANGE,
    "tes-fe": PINK,
    "tes-wls": GREY,
    "lrt": BLUE,
    "score-parametric": GREEN,
    "score-robust-ml": ORANGE,
    "score-robust-wls": BLACK,
    "score-robust-ml design-effect": GREEN,
    "naive score-parametric": GREY,
    "CML Wald": BLUE,
    "Egger CR2": RED,
}

RC: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.axisbelow": True,
    "grid.color": "#EBEBEB",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "figure.constrained_layout.use": True,
    "svg.hashsalt": "compendium",
}

"""One look for every figure: Okabe and Ito's colour-blind-safe palette."""

from typing import Any

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
SKY = "#56B4E9"
PINK = "#CC79A7"
GREY = "#8C8C8C"
BLACK = "#222222"
PURPLE = "#5B2A86"  # darker than the rest, for the method that leads
BROWN = "#8C510A"
PALETTE = (BLUE, ORANGE, GREEN, RED, SKY, PINK, GREY, BLACK)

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

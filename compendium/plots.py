"""The report's plots. Each draws on `ax`, or on a new figure, and returns the axes."""

from .analysis.comparison_plot import comparison_plot
from .analysis.report.forest import forest_plot
from .analysis.report.plots import (
    accounts_plot,
    bubble_plot,
    calibration_plot,
    estimates_plot,
    funnel_plot,
    interval_counts_plot,
    selection_plot,
    sensitivity_plot,
)

__all__ = [
    "accounts_plot",
    "bubble_plot",
    "calibration_plot",
    "comparison_plot",
    "estimates_plot",
    "forest_plot",
    "funnel_plot",
    "interval_counts_plot",
    "selection_plot",
    "sensitivity_plot",
]

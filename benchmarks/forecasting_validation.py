"""Choosing the forecaster's tuned constants, with and without the project being scored."""

from dataclasses import replace
from itertools import groupby, product

import numpy as np
from numpy.typing import NDArray

from benchmarks.forecasting_scores import Case, Floats, actual_totals, losses
from benchmarks.forecasting_series import Series, project_of
from models.forecast._outlook import outlook
from models.forecast._tuning import Tuning

_BENDS = (0.03, 0.06, 0.09)
_FADES = (0.0, 0.25, 0.5, 0.75, 1.0)
_TRUSTS = (0.15, 0.3, 0.6)
_WIDTHS = (0.6, 0.7, 0.8, 0.9, 1.0)
_CENTRES = [Tuning(*values) for values in product(_BENDS, _FADES, _TRUSTS)]


class Search:
    """The forecasts of every point of the grid at every case."""

    def __init__(self, series: Series, chosen: list[Case]) -> None:
        self.projects = np.array([project_of(case.name) for case in chosen])
        grid = [replace(centre, width=width) for centre in _CENTRES for width in _WIDTHS]
        by_series = []
        for name, own in groupby(chosen, key=lambda case: case.name):
            cuts = np.array([len(case.history) for case in own])
            by_series.append([outlook(series[name], cuts, 12, point).totals(0.9) for point in grid])
        self._forecasts = dict(zip(grid, np.concatenate(by_series, axis=1), strict=True))
        actual = actual_totals(chosen)
        self._losses = {point: losses(rows, actual) for point, rows in self._forecasts.items()}

    def best(self, among: NDArray[np.bool_]) -> Tuning:
        """The least error on these cases; then the width with the least interval score."""
        centre = min(_CENTRES, key=lambda point: self._losses[point][0][among].mean())
        widths = (replace(centre, width=width) for width in _WIDTHS)
        return min(widths, key=lambda point: self._losses[point][1][among].mean())

    def left_out(self) -> Floats:
        """Each case's forecast by the constants that are best on all other projects."""
        forecasts = np.empty((len(self.projects), 3))
        for project in np.unique(self.projects):
            own = self.projects == project
            forecasts[own] = self._forecasts[self.best(~own)][own]
        return forecasts

"""Choosing the forecaster's tuned constants, with and without the project being scored."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from benchmarks.forecasting_scores import Case, Floats, actual_totals, equal_weights, losses
from benchmarks.forecasting_series import Series, project_of
from models.forecast._filter import beliefs_at
from models.forecast._outlook import outlook
from models.forecast._panel import Cuts, panels
from models.forecast._tuning import Tuning

_BENDS = (0.03, 0.06, 0.09)
_FADES = (0.0, 0.25, 0.5, 0.75, 1.0)
_TRUSTS = (0.15, 0.3, 0.6)
_WIDTHS = (0.6, 0.7, 0.8, 0.9, 1.0)
_WIDENINGS = np.arange(0, 10.5, 0.5).tolist()
# Not 5%: the models' structure was chosen on these series too, so they flatter it.
_MISSES_A_SIDE = 0.04


class Search:
    """Forecasts of the next 12 months at every case, for any constants."""

    def __init__(self, series: Series, chosen: list[Case]) -> None:
        self.projects = np.array([project_of(case.name) for case in chosen])
        self._actual = actual_totals(chosen)
        ((members, panel),) = panels(list(series.values()), [None] * len(series))
        row = {list(series)[member]: row for row, member in enumerate(members)}
        cuts = Cuts(*np.array([(row[case.name], len(case.history)) for case in chosen]).T)
        beliefs = {bend: beliefs_at(panel, cuts, bend) for bend in _BENDS}
        self._forecasts = cache(
            lambda point: outlook(panel, cuts, beliefs[point.bend], 12, point).totals(0.9)
        )

    def best(self, among: NDArray[np.bool_]) -> Tuning:
        """The least error on these cases, and the width with the least interval score.

        Then each side is widened until it is seldom crossed, each project counting equally.
        """

        def loss(point: Tuning, which: int) -> float:
            return losses(self._forecasts(point), self._actual)[which][among].mean()

        def misses(point: Tuning) -> Floats:
            _, lower, upper = self._forecasts(point).T
            crossed = np.stack([self._actual < lower, self._actual > upper])
            return crossed[:, among] @ equal_weights(self.projects[among])

        centres = (Tuning(*values, fall=0, rise=0) for values in product(_BENDS, _FADES, _TRUSTS))
        best = min(centres, key=lambda point: loss(point, 0))
        best = min((replace(best, width=w) for w in _WIDTHS), key=lambda point: loss(point, 1))
        enough = np.array([misses(replace(best, fall=x, rise=x)) for x in _WIDENINGS])
        enough[-1] = 0
        fall, rise = (_WIDENINGS[first] for first in np.argmax(enough <= _MISSES_A_SIDE, axis=0))
        return replace(best, fall=fall, rise=rise)

    def left_out(self) -> Floats:
        """Each case's forecast by the constants that are best on all other projects."""
        forecasts = np.empty((len(self.projects), 3))
        for project in np.unique(self.projects):
            own = self.projects == project
            forecasts[own] = self._forecasts(self.best(~own))[own]
        return forecasts

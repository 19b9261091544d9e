"""A decision's charts, as the report's scripts draw them."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from models.campaign import Campaign
from models.campaign._advice import Rival
from models.campaign._demonstration import failures_since
from pipeline.publish.ship.wording import Words
from pipeline.workspace.storage import plain

Chart = dict[str, Any]

_POINTS = 120
_MOST_OBSERVED = 400
_MOST_MODELS = 5
_FURTHEST = 4  # times the testing so far


def charts(words: Words) -> list[Chart]:
    drawn = _Charts(words)
    found = [
        drawn.failures(),
        *drawn.intensity(),
        *drawn.costs(),
        *drawn.demonstration(),
        *drawn.trend(),
        *drawn.predictions(),
    ]
    return [plain({"subject": words.title, **chart}) for chart in found]


def _line(name: str, style: str, x: Any, y: Any, **more: Any) -> Chart:
    """A long line is thinned evenly, and keeps both its ends."""
    kept = np.linspace(0, len(x) - 1, min(len(x), _MOST_OBSERVED)).round().astype(int)
    x, y = ([float(f"{value:.6g}") for value in np.asarray(values)[kept]] for values in (x, y))
    return {"name": name, "style": style, "x": x, "y": y, **more}


def _chart(title: str, caption: str, x: str, y: str, lines: list[Chart]) -> Chart:
    return {
        "title": title,
        "caption": caption,
        "x": {"label": x},
        "y": {"label": y},
        "lines": lines,
    }


def _laplace_factors(campaign: Campaign) -> np.ndarray:
    """Laplace's factor as it stood after each failure or period; NaN before there is one."""
    times, counts, lengths = campaign.times, campaign.counts, campaign.gaps
    with np.errstate(all="ignore"):
        if campaign.timed:
            earlier = np.arange(times.size)
            return ((times.cumsum() - times) / earlier / times - 0.5) * np.sqrt(12 * earlier)
        middles, seen = times - lengths / 2, counts.cumsum()
        variance = (lengths * middles**2).cumsum() / times - times**2 / 4
        return ((counts * middles).cumsum() / seen - times / 2) / np.sqrt(variance / seen)


class _Charts:
    def __init__(self, words: Words) -> None:
        self.decision, self.advice, self.campaign = words.decision, words.advice, words.campaign
        self.axis, self.level = f"Test time ({words.unit})", words.level
        self.unit = words.unit
        plausible = [rival for rival in self.advice.rivals if rival.plausible]
        # The best, and those that end highest and lowest, are always among the lines.
        by_rate = sorted(plausible, key=lambda rival: rival.fit.intensity or 0.0)
        chosen = {
            id(rival): rival for rival in [*plausible[:1], *by_rate[:1], *by_rate[-1:], *plausible]
        }
        self.rivals: list[Rival] = list(chosen.values())[:_MOST_MODELS]

    def _model_lines(self, x: np.ndarray, measure: Any) -> list[Chart]:
        return [
            _line(rival.fit.model, "model", x, measure(rival.fit), look=look)
            for look, rival in enumerate(self.rivals)
        ]

    def failures(self) -> Chart:
        campaign, come = self.campaign, self.decision.to_come
        until, seen = campaign.end + self.decision.horizon, campaign.failures
        times = np.linspace(0, until, _POINTS)
        ends = {
            "lower": [seen + come.lower],
            "upper": [seen + come.upper],
            "band": f"{self.level} range",
        }
        lines = [
            _line("Failures seen", "observed", campaign.times, campaign.counts.cumsum()),
            *self._model_lines(times, lambda fit: fit.cumulative(times)),
            _line("Forecast", "points", [until], [seen + come.median], look=_MOST_MODELS, **ends),
        ]
        caption = "The lines are plausible models, the best first. The forecast uses none of them."
        return _chart("Failures so far and to come", caption, self.axis, "Failures", lines)

    def intensity(self) -> Iterator[Chart]:
        if not self.rivals:
            return
        end, wait, target = self.campaign.end, self.advice.wait, self.decision.asked.target
        ahead = 1.2 * wait.best if wait and wait.best < math.inf else 0.0
        times = np.linspace(
            end / 2, end + min(max(ahead, self.decision.horizon), _FURTHEST * end), _POINTS
        )
        periods = self.campaign.coarse(12)
        middles = periods.times - periods.gaps / 2
        late = middles >= end / 2
        lines = [
            _line("Seen", "observed", middles[late], (periods.counts / periods.gaps)[late]),
            *self._model_lines(times, lambda fit: fit.intensity_at(times)),
        ]
        if target:
            lines.append(
                _line("Target", "model", times[[0, -1]], [target.rate] * 2, look=_MOST_MODELS)
            )
        caption = "From the middle of the data. Beyond them, testing and fixing go on as before."
        yield _chart(
            "Failure intensity",
            caption,
            self.axis,
            f"Failures per {self.unit.removesuffix('s')}",
            lines,
        )

    def costs(self) -> Iterator[Chart]:
        costs, cheapest = self.decision.asked.costs, self.advice.cheapest_wait
        if costs and cheapest:
            longest = min(max(2 * cheapest.best, self.campaign.end), costs.life - self.campaign.end)
            waits = np.linspace(0, longest, _POINTS)
            lines = self._model_lines(waits, lambda fit: costs.of_waiting(fit, waits))
            caption = "Testing and its fixes, and then fixes in the field until the life ends."
            yield _chart(
                "Cost of each wait",
                caption,
                f"Wait ({self.unit})",
                "Expected cost from now on",
                lines,
            )

    def demonstration(self) -> Iterator[Chart]:
        trial, frozen_at = self.decision.demonstration, self.decision.asked.frozen_at
        if trial is None or not (frozen_at is not None or self.decision.by_demonstration):
            return
        times, failures = failures_since(self.campaign, frozen_at or 0.0)
        last = max(1.2 * trial.at, trial.accept_at + trial.step * (trial.failures + 1))
        shown = times <= last
        lines = [_line("Failures", "observed", times[shown], failures[shown])]
        for look, (name, start) in enumerate(
            (("Accept below", trial.accept_at), ("Reject above", trial.reject_at))
        ):
            x = np.array([max(start, 0.0), last])
            lines.append(_line(name, "model", x, (x - start) / trial.step, look=look))
        caption = "The first line that the failures cross decides."
        yield _chart(
            "Demonstration test", caption, f"Time on frozen code ({self.unit})", "Failures", lines
        )

    def trend(self) -> Iterator[Chart]:
        factors = _laplace_factors(self.campaign)
        known = np.isfinite(factors) & (np.arange(factors.size) > 0)
        if known.sum() > 2:
            caption = (
                "Falling means growth. Below −2 it is clear for Poisson failures; the verdict "
                "above also allows for bursts."
            )
            line = _line("Laplace factor", "model", self.campaign.times[known], factors[known])
            yield _chart("Trend", caption, self.axis, "Laplace factor", [line])

    def predictions(self) -> Iterator[Chart]:
        lines = [
            _line(
                record.model,
                "steps",
                np.sort(record.u),
                np.arange(1, len(record.u) + 1) / len(record.u),
                look=look,
            )
            for look, record in enumerate(rival.record for rival in self.rivals)
            if record
        ]
        if lines:
            side = "Above" if self.campaign.timed else "Below"
            caption = (
                f"Each model was refitted step by step. {side} the diagonal, it was too hopeful."
            )
            lines.append(_line("No bias", "model", [0, 1], [0, 1], look=_MOST_MODELS))
            yield _chart(
                "u-plot",
                caption,
                "Predicted chance of an outcome this small",
                "Share of outcomes",
                lines,
            )

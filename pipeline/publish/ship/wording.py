"""A decision in plain words, the same for the terminal, the page and JSON."""

import math
from collections.abc import Iterator, Mapping

from models.campaign._advice import Answer
from models.campaign._to_come import CALIBRATED_ON
from pipeline.assess.shipping import Decision, Effort
from pipeline.assess.studies.wording import listing
from pipeline.publish.plain_text import number
from pipeline.publish.report.facts import Fact

_GROWTH = {
    "growing": ("Growing.", "Failures have become rarer."),
    "worsening": ("Getting worse.", "Failures have become more frequent."),
    "not-shown": ("No growth is shown.", "The failures could have come at a steady rate."),
    "too-little-data": ("Too early to tell.", "A trend needs 10 failures, spread over time."),
}
_CLEAR_GAIN = 2.0  # in AIC
TABLE_NOTE = (
    "Predictions is the log-likelihood of what came next, refitting step by step; higher is better."
)


def figure(value: float) -> str:
    """Three digits: no model knows more."""
    if value == math.inf:
        return "never"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 100 <= abs(rounded) < 1e12 else f"{rounded:.3g}"


class Words:
    def __init__(self, decision: Decision, unit: str | None = None) -> None:
        self.decision, self.advice, self.asked = decision, decision.advice, decision.asked
        self.campaign = campaign = decision.source.campaign
        in_periods = not campaign.timed and (campaign.gaps == 1).all()
        self.unit = unit or decision.source.unit or ("periods" if in_periods else "time units")
        self.level = f"{self.asked.level:.0%}"

    @property
    def title(self) -> str:
        source, campaign = self.decision.source, self.campaign
        failures = f"{campaign.failures:,} failure{'s' * (campaign.failures != 1)}"
        size = f"{failures} in {campaign.end:,.7g} {self.unit}"
        return size if source.name is None else f"{source.name}: {size}"

    def statements(self) -> list[Fact]:
        found = [self._verdict(), self._growth(), *self._present(), *self._waits(), self._to_come()]
        found += [*self._demonstration(), *self._effort()]
        if not self.decision.source.end_is_known:
            advice = "If it went on without a failure, --end counts that time in the code's favour."
            found.append(Fact("End of testing", "Taken to be the last failure.", advice))
        return found

    def as_rows(self) -> list[dict[str, str]]:
        return [
            {"question": one.label, "answer": one.lead, "detail": one.detail}
            for one in self.statements()
        ]

    def table(self) -> tuple[list[str], list[list[str | None]]]:
        """Each model with a curve. A heading's > aligns it to the right."""
        advice = self.advice
        asked = {">Wait for target": advice.wait, ">Cheapest wait": advice.cheapest_wait}
        answers = {heading: answer for heading, answer in asked.items() if answer}
        standing = (rival.fit for rival in advice.rivals if rival.plausible)
        twins = {fit.limit or fit.model: f"as {fit.model}" for fit in standing}
        rows = [
            [
                rival.fit.model,
                "yes" if rival.plausible else twins.get(rival.fit.limit or rival.fit.model, "no"),
                number(rival.fit.aic, 1),
                number(rival.record.log_likelihood, 1) if rival.record else None,
                (rival.record.bias or "none") if rival.record else None,
                figure(rival.fit.mtbf) if rival.fit.mtbf else None,
                *(figure(answer.by_model[rival.fit.model]) for answer in answers.values()),
            ]
            for rival in advice.rivals
            if rival.fit.usable and advice.intensity
        ]
        return ["Model", "Plausible", ">AIC", ">Predictions", "Bias", ">MTBF", *answers], rows

    def _time(self, value: float) -> str:
        return f"{figure(value)} {self.unit}"

    def _verdict(self) -> Fact:
        verdict, wait = self.decision.verdict, self.advice.wait or self.advice.cheapest_wait
        goal = "the target is met" if self.asked.target else "more testing would not pay"
        if verdict is None:
            how = "Give --target-mtbf, --reliability with --mission, or the costs."
            return Fact("Verdict", "No goal was set.", how, "absent")
        if self.decision.by_demonstration:
            lead = {"ship": "Ship.", "wait": "Wait, and fix more."}.get(
                verdict, "Too early to tell."
            )
            tone = "good" if verdict == "ship" else "caution"
            return Fact("Verdict", lead, "The demonstration test decides; see below.", tone)
        if wait is None:
            why = "The models need 10 failures, spread over time. Keep testing."
            return Fact("Verdict", "Too early to tell.", why, "caution")
        sure = f"{min(wait.share_zero, 0.99):.0%}"
        if verdict == "ship":
            return Fact(
                "Verdict", "Ship.", f"By the models, {goal}, with {sure} confidence.", "good"
            )
        if verdict == "wait":
            detail = f"Test for about {self._time(wait.best)} more, until {goal}."
            if wait.best > self.campaign.end:
                detail += (
                    f" That is {figure(wait.best / self.campaign.end)} times the testing so far, "
                    "too far ahead to plan by: ask again as you go."
                )
            return Fact("Verdict", "Wait.", detail, "caution")
        if verdict == "never":
            detail = "Failures are not dying away fast enough. More of the same will not do."
            return Fact("Verdict", "Never, on this course.", detail, "bad")
        if wait.best == 0:
            detail = f"The best model says that {goal}, but only with {sure} confidence."
        elif self.advice.growth == "growing":
            detail = "The plausible models disagree on whether the goal can be reached."
        else:
            detail = "The goal is not met yet, and without clear growth no wait can be trusted."
        return Fact("Verdict", "Too early to tell.", f"{detail} Keep testing.", "caution")

    def _growth(self) -> Fact:
        growth = self.advice.growth
        return Fact("Reliability", *_GROWTH[growth], "plain" if growth == "growing" else "caution")

    def _present(self) -> Iterator[Fact]:
        if (rate := self.advice.intensity) and rate.best > 0:
            longest = figure(1 / rate.lower) if rate.lower > 0 else "no limit"
            yield Fact(
                "Now",
                f"A failure every {self._time(1 / rate.best)}.",
                f"The {self.level} range is {figure(1 / rate.upper)} to {longest}. "
                f"That is an intensity of {figure(rate.best)}, by the best plausible model, "
                f"{self.advice.rivals[0].fit.model}.",
            )
        if (chance := self.advice.reliability) and self.asked.target:
            yield Fact(
                f"No failure in the next {self._time(self.asked.target.mission or 0)}",
                f"{chance.best:.1%}.",
                f"The {self.level} range is {chance.lower:.1%} to {chance.upper:.1%}.",
            )

    def _spread(self, wait: Answer) -> str:
        count = sum(rival.plausible for rival in self.advice.rivals)
        ends = f"{figure(wait.lower)} to {figure(wait.upper)}"
        if count == 1:
            return f"The {self.level} range is {ends}."
        return (
            f"The {count} plausible models give {figure(wait.lowest)} to {figure(wait.highest)}. "
            f"With chance allowed for, the {self.level} range is {ends}."
        )

    def _waits(self) -> Iterator[Fact]:
        asked = (
            ("Testing to the target", self.advice.wait, "Never enough."),
            (
                "Cheapest time to release",
                self.advice.cheapest_wait,
                "Never: testing pays for the whole life.",
            ),
        )
        for label, wait, never in asked:
            if wait:
                lead = {0.0: "No more testing.", math.inf: never}.get(
                    wait.best, f"{self._time(wait.best)} more."
                )
                if self.decision.verdict == "too-early":
                    lead = f"Perhaps {lead[0].lower()}{lead[1:]}"
                yield Fact(label, lead, self._spread(wait) if wait.highest + wait.upper else "")

    def _to_come(self) -> Fact:
        come = self.decision.to_come
        doubt = (
            ""
            if come.calibrated
            else " Here it is a guess: those had more failures or other horizons."
        )
        return Fact(
            f"Failures in {self._time(self.decision.horizon)} more",
            f"About {come.median:,.0f}.",
            f"The {self.level} range is {come.lower:,.0f} to {come.upper:,.0f}. It comes from no "
            f"curve, and is calibrated on {CALIBRATED_ON}.{doubt}",
        )

    def _demonstration(self) -> Iterator[Fact]:
        trial = self.decision.demonstration
        if trial is None:
            return
        state = f"{trial.failures:,} failure{'s' * (trial.failures != 1)} in {self._time(trial.at)}"
        lead = {"accept": "Accepts", "reject": "Rejects", "continue": "Undecided"}[trial.verdict]
        detail = (
            f"Another {self._time(trial.wait)} without a failure would accept."
            if trial.wait
            else ""
        )
        verdict = f"{lead} after {state}."
        if self.asked.frozen_at is not None or self.decision.by_demonstration:
            yield Fact("Demonstration test", verdict, detail)
            return
        yield Fact(
            "Demonstration test",
            f"On code frozen now, {self._time(trial.accept_at)} without a failure would pass.",
            f"Each failure adds {figure(trial.step)}. Run from the start, as if nothing had been "
            f"fixed: {verdict.lower()} --frozen-at says when the code froze.",
        )

    def _effort(self) -> Iterator[Fact]:
        effort = self.decision.effort
        if effort is None:
            if self.decision.source.covariates:
                yield Fact(
                    "Effort", "These periods carry no credible model of effort.", tone="absent"
                )
            return
        yield self._planned(effort)
        cap = "No kind gets more than in any past period."
        if plan := effort.allocation:
            detail = (
                f"It costs {figure(plan.cost)} and expects {figure(plan.expected)} failures. {cap}"
            )
            yield Fact("Best use of the budget", f"{_amounts(plan.amounts)}.", detail)
        if self.asked.find:
            label = f"Least effort to find {figure(self.asked.find)} next period"
            if plan := effort.least:
                yield Fact(
                    label, f"{_amounts(plan.amounts)}.", f"It costs {figure(plan.cost)}. {cap}"
                )
            else:
                yield Fact(label, "No effort like the past's would.", tone="absent")

    def _planned(self, effort: Effort) -> Fact:
        fit, names = effort.fit, listing(effort.fit.covariates)
        clear = effort.gain > _CLEAR_GAIN
        lead = f"Failures follow {names}." if clear else "Effort explains no more than time does."
        detail = (
            f"At {_amounts(fit.effort)} a period, {fit.model} expects {figure(effort.expected)} "
            f"failures in {self._time(self.decision.horizon)}"
        )
        if effort.wait is not None:
            detail += {0.0: ", within the target", math.inf: ", and never the target"}.get(
                effort.wait, f", and the target after {figure(effort.wait)}"
            )
        caveat = "Work that failures cause, such as diagnosis, is no lever: see --covariate."
        return Fact("Effort", lead, f"{detail}. {caveat}")


def _amounts(amounts: Mapping[str, float]) -> str:
    return (
        ", ".join(f"{figure(value)} of {name}" for name, value in amounts.items() if value)
        or "No effort"
    )

"""The rows of `bugtide fit`: every model on every series of a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from models.campaign import fit_campaign, fit_covariates, prequential
from models.campaign._effort import CovariateFit
from models.campaign._fitting import FAILURE_TIME_MODELS
from models.campaign._hazards import COVARIATE_MODELS
from models.campaign._phase_fitting import PHASE_TYPE
from models.campaign._prequential import Prequential
from models.growth import MODELS, GrowthFit, fit_growth_many
from pipeline.assess.growth_columns import Row, fit_columns, trend_columns
from pipeline.errors import InputError
from pipeline.formats.campaigns import NamedCampaign

_ALL_MODELS = (*FAILURE_TIME_MODELS, PHASE_TYPE, *COVARIATE_MODELS)


@dataclass(frozen=True)
class Choice:
    """The models that were asked for by name; none means all that suit the data."""

    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in self.names:
            if name not in _ALL_MODELS:
                raise InputError(f"{name!r} is not a model. Choose from {', '.join(_ALL_MODELS)}.")

    @property
    def hazards(self) -> list[str]:
        return [name for name in dict.fromkeys(self.names) if name in COVARIATE_MODELS]

    @property
    def others(self) -> list[str]:
        return [name for name in dict.fromkeys(self.names) if name not in COVARIATE_MODELS]

    def covariate_fits(
        self, one: NamedCampaign, level: float, *, every: bool = False
    ) -> tuple[CovariateFit, ...]:
        if not (self.hazards or (one.covariates and not self.names)):
            return ()
        models, campaign = self.hazards or COVARIATE_MODELS, one.campaign
        return fit_covariates(
            campaign, one.covariates, models=models, choices="all" if every else "best", level=level
        )


def fit_rows(
    series: Sequence[NamedCampaign],
    choice: Choice,
    *,
    level: float,
    target_intensity: float | None,
    predict: bool | None,
    every_choice: bool,
) -> list[list[Row]]:
    """A row for each series and model. By default, plain counts get no record of predictions."""
    models = choice.others or None
    fitted: list[tuple[GrowthFit, ...]]
    if choice.names and not models:
        fitted = [()] * len(series)
    elif all(one.is_plain for one in series) and set(choice.others) <= set(MODELS):
        # A file of counts may hold thousands of series, which are far faster together.
        counts, lengths = zip(
            *((one.campaign.counts, one.campaign.gaps) for one in series), strict=True
        )
        fitted = fit_growth_many(counts, lengths=lengths, models=models or MODELS, level=level)
    else:
        fitted = [fit_campaign(one.campaign, models=models, level=level) for one in series]
    results = []
    for one, fits in zip(series, fitted, strict=True):
        scored = fits and (not one.is_plain if predict is None else predict)
        records = prequential(one.campaign, models=models) if scored else ()
        hazards = choice.covariate_fits(one, level, every=every_choice)
        results.append(_rows(one, [*fits, *hazards], records, target_intensity))
    return results


def describe(one: NamedCampaign) -> Row:
    campaign = one.campaign
    return {
        "series": "all" if one.name is None else one.name,
        "data": "times" if campaign.timed else "counts",
        "failures": campaign.failures,
        "periods": None if campaign.timed else campaign.counts.size,
        "end": campaign.end,
    }


def record_columns(record: Prequential | None) -> Row:
    return {
        "prequential_log_likelihood": record and record.log_likelihood,
        "predictions": record and len(record.u),
        "u_distance": record and record.u_distance,
        "y_distance": record and record.y_distance,
        "distance_limit": record and record.limit,
        "bias": record and record.bias,
    }


def _rows(
    one: NamedCampaign, fits: list[GrowthFit], records: Sequence[Prequential], target: float | None
) -> list[Row]:
    periods = one.campaign.coarse()
    shared = describe(one) | trend_columns(periods.counts, periods.gaps)
    scores = {record.model: record.log_likelihood for record in records}
    order = sorted(
        (name for name in scores if scores[name] is not None),
        key=lambda name: -round(scores[name] or 0.0, 6),
    )
    by_name = {record.model: record for record in records}
    rows = []
    for fit, columns in zip(fits, fit_columns(fits, target or 1.0), strict=True):
        row = {"series": shared["series"], **columns, **shared}
        if target is None and one.campaign.timed:
            # One failure a unit of time is a fair default for a period, but not for a second.
            row["months_to_target"] = None
        if records:
            rank = order.index(fit.model) + 1 if fit.model in order else None
            row |= {"prediction_rank": rank, **record_columns(by_name.get(fit.model))}
        if isinstance(fit, CovariateFit):
            row |= {"covariates": fit.covariates, "effort": fit.effort}
        rows.append(row)
    return rows

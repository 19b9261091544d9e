"""Any model that needs no covariates, on failure times or counts."""

from collections.abc import Sequence

from models._arguments import require_open_fraction
from models.campaign._data import Campaign
from models.campaign._gap_fitting import fit_gaps
from models.campaign._gaps import GAP_MODELS
from models.campaign._phase_fitting import PHASE_TYPE, best_phase_type
from models.growth import MODELS, GrowthFit
from models.growth._fitting import Which, fit_series
from models.growth._instants import InstantScorer, windows
from models.growth._scores import Scorer

FAILURE_TIME_MODELS: tuple[str, ...] = (*MODELS, *GAP_MODELS)


def fit_campaign(
    campaign: Campaign,
    *,
    models: Sequence[str] | None = None,
    intervals: Which = "all",
    level: float = 0.9,
) -> tuple[GrowthFit, ...]:
    """Fit each of `models`; results in that order. The other arguments are `fit_growth`'s.

    By default the models are the growth curves and, on failure times, the models of the gaps.
    "phase-type" may be asked for too, and takes the number of phases with the lowest AIC.
    """
    return fit_alike([campaign], checked_models(models, campaign), intervals, level)[0]


def checked_models(models: Sequence[str] | None, campaign: Campaign) -> tuple[str, ...]:
    offered = FAILURE_TIME_MODELS if campaign.timed else MODELS
    if models is None:
        return offered
    if isinstance(models, str) or not models:
        raise ValueError(f"models must be a sequence of one name or more, not {models!r}")
    for name in models:
        if name in GAP_MODELS and not campaign.timed:
            raise ValueError(f"{name} needs the time of each failure, and these are counts")
        if name not in (*offered, PHASE_TYPE):
            raise ValueError(
                f"unknown model {name!r}: choose from {', '.join(offered)}, {PHASE_TYPE}"
            )
    return tuple(models)


def fit_alike(
    campaigns: Sequence[Campaign],
    models: Sequence[str],
    intervals: Which = "none",
    level: float = 0.9,
) -> list[tuple[GrowthFit, ...]]:
    """The fits of each campaign. All hold times, or all counts."""
    require_open_fraction("level", level)
    columns: dict[str, Sequence[GrowthFit]] = {}
    if curves := [name for name in models if name in MODELS]:
        timed = campaigns[0].timed
        series = [
            windows(one.times, one.end) if timed else (one.counts, one.times) for one in campaigns
        ]
        rows = fit_series(series, curves, intervals, level, InstantScorer if timed else Scorer)
        columns.update(zip(curves, zip(*rows, strict=True), strict=True))
    for name in models:
        if name in GAP_MODELS:
            columns[name] = fit_gaps(GAP_MODELS[name], campaigns, level)
        elif name == PHASE_TYPE:
            columns[name] = [best_phase_type(one) for one in campaigns]
    return list(zip(*(columns[name] for name in models), strict=True))

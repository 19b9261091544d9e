"""Test campaigns: models of failure times and of test effort, and when to stop testing."""

from models.campaign._advice import ship_or_wait
from models.campaign._covariates import fit_covariates
from models.campaign._data import Campaign
from models.campaign._demonstration import demonstrate
from models.campaign._effort import allocate_effort, least_effort
from models.campaign._fitting import fit_campaign
from models.campaign._goals import Costs, Target
from models.campaign._modules import fit_modules
from models.campaign._phase_fitting import fit_phase_type
from models.campaign._prequential import prequential
from models.campaign._to_come import bugs_to_come

__all__ = [
    "Campaign",
    "Costs",
    "Target",
    "allocate_effort",
    "bugs_to_come",
    "demonstrate",
    "fit_campaign",
    "fit_covariates",
    "fit_modules",
    "fit_phase_type",
    "least_effort",
    "prequential",
    "ship_or_wait",
]

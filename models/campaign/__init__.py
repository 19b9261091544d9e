"""Test campaigns: models of failure times and of test effort, and when to stop testing."""

from models.campaign._advice import Advice, Answer, Rival, ship_or_wait
from models.campaign._covariates import fit_covariates
from models.campaign._data import Campaign
from models.campaign._demonstration import Demonstration, demonstrate
from models.campaign._effort import Allocation, CovariateFit, allocate_effort, least_effort
from models.campaign._fitting import FAILURE_TIME_MODELS, fit_campaign
from models.campaign._goals import Costs, Target
from models.campaign._hazards import COVARIATE_MODELS
from models.campaign._modules import ModuleFit, ModuleRegression, fit_modules
from models.campaign._phase_fitting import PHASE_TYPE, fit_phase_type
from models.campaign._prequential import Prequential, prequential
from models.campaign._to_come import CALIBRATED_ON, BugsToCome, bugs_to_come

__all__ = [
    "CALIBRATED_ON",
    "COVARIATE_MODELS",
    "FAILURE_TIME_MODELS",
    "PHASE_TYPE",
    "Advice",
    "Allocation",
    "Answer",
    "BugsToCome",
    "Campaign",
    "Costs",
    "CovariateFit",
    "Demonstration",
    "ModuleFit",
    "ModuleRegression",
    "Prequential",
    "Rival",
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

"""Reliability growth models, fitted to counts per period by maximum likelihood."""

from models.growth._catalogue import MODELS
from models.growth._fitting import fit_growth, fit_growth_many
from models.growth._result import GrowthFit, best_fit

__all__ = ["MODELS", "GrowthFit", "best_fit", "fit_growth", "fit_growth_many"]

"""The ways in which counts may scatter around a model's curve."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betaln, gammaln, xlog1py, xlogy

from .._declaration import Array
from .._expressions import suggest

# A mean of exactly 0 would make any count impossible, and leave the search no slope to follow.
_LEAST_MEAN = 1e-12


class Noise(ABC):
    """A likelihood. Its `dispersion` is one number that says how wide the scatter is."""

    name: str
    dispersion_name: str
    counts = True
    # How many numbers it estimates for each series, beside the model's own.
    estimated = 1

    @abstractmethod
    def dispersion(self, y: Array, mean: Array) -> float:
        """Return the dispersion that suits these counts and means."""

    @abstractmethod
    def residuals(self, y: Array, mean: Array, dispersion: float) -> Array:
        """Return deviance residuals: their squares sum to -2 log-likelihood, plus a constant."""

    @abstractmethod
    def log_likelihood(self, y: Array, mean: Array, dispersion: float) -> float:
        """Return the log-likelihood with all its constants, so that AICs can be compared."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, mean: Array, dispersion: float) -> Array:
        """Return one random observation for each mean."""


class LeastSquares(Noise):
    name, dispersion_name, counts = "least squares", "standard deviation", False

    def dispersion(self, y: Array, mean: Array) -> float:
        # Without a floor, data free of noise would claim to pin down anything at all.
        return float(np.sqrt(max(np.mean((y - mean) ** 2), 1e-6 * np.mean(y**2))))

    def residuals(self, y: Array, mean: Array, dispersion: float) -> Array:
        return (y - mean) / dispersion

    def log_likelihood(self, y: Array, mean: Array, dispersion: float) -> float:
        squares = self.residuals(y, mean, dispersion) ** 2
        return float(-np.sum(squares + np.log(2 * np.pi * dispersion**2)) / 2)

    def draw(self, rng: np.random.Generator, mean: Array, dispersion: float) -> Array:
        return rng.normal(mean, dispersion)


class Poisson(Noise):
    name, dispersion_name, estimated = "Poisson", "variance / mean", 0

    def dispersion(self, y: Array, mean: Array) -> float:
        # For information only. Means far below 1 would let a single case swamp it.
        return float(np.mean((y - mean) ** 2 / np.maximum(mean, 1)))

    def residuals(self, y: Array, mean: Array, dispersion: float) -> Array:
        mean = mean + _LEAST_MEAN
        return _signed_root(y - mean, xlogy(y, y / mean) - (y - mean))

    def log_likelihood(self, y: Array, mean: Array, dispersion: float) -> float:
        return float(np.sum(xlogy(y, mean + _LEAST_MEAN) - mean - gammaln(y + 1)))

    def draw(self, rng: np.random.Generator, mean: Array, dispersion: float) -> Array:
        return rng.poisson(mean).astype(float)


class NegativeBinomial(Noise):
    """Variance mean + mean**2 / k, where k is the dispersion. A large k is Poisson."""

    name, dispersion_name = "negative binomial", "k"

    def dispersion(self, y: Array, mean: Array) -> float:
        best = minimize_scalar(
            lambda log_k: -self.log_likelihood(y, mean, np.exp(log_k)), bounds=np.log([1e-2, 1e6])
        )
        return float(np.exp(best.x))

    def residuals(self, y: Array, mean: Array, dispersion: float) -> Array:
        mean, k = mean + _LEAST_MEAN, dispersion
        return _signed_root(y - mean, xlogy(y, y / mean) - xlog1py(y + k, (y - mean) / (mean + k)))

    def log_likelihood(self, y: Array, mean: Array, dispersion: float) -> float:
        mean, k = mean + _LEAST_MEAN, dispersion
        ways = -betaln(k, y + 1) - np.log(y + k)
        return float(np.sum(ways - k * np.log1p(mean / k) + xlogy(y, mean / (mean + k))))

    def draw(self, rng: np.random.Generator, mean: Array, dispersion: float) -> Array:
        return rng.poisson(rng.gamma(dispersion, mean / dispersion)).astype(float)


def _signed_root(sign: Array, half_deviance: Array) -> Array:
    return np.sign(sign) * np.sqrt(2 * np.maximum(half_deviance, 0))


def named(likelihood: str) -> Noise:
    """Return the likelihood of that name."""
    known = {
        "poisson": Poisson(),
        "negative_binomial": NegativeBinomial(),
        "least_squares": LeastSquares(),
    }
    key = str(likelihood).lower().replace(" ", "_").replace("-", "_")
    if key not in known:
        raise ValueError(f"There is no likelihood {likelihood!r}. {suggest(likelihood, known)}")
    return known[key]

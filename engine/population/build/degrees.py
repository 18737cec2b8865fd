"""How many contacts each person has in a layer."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy import special

from engine.schema.section import Section, refuse
from engine.schema.values import Number

MAX_DEGREE = 10_000
_PARAMETERS = {
    "binomial": ("trials", "probability"),
    "poisson": ("mean",),
    "zero_truncated_poisson": ("mean",),
    "geometric": ("mean",),
    "zero_truncated_geometric": ("mean",),
    "negative_binomial": ("mean", "dispersion"),
    "polylogarithmic": ("exponent", "cutoff"),
    "logarithmic": ("probability",),
    "complete": (),
    "sequence": ("degrees",),
}
Degree = Annotated[int, Number(0, MAX_DEGREE, "a whole number", whole=True)]


class Degrees(Section):
    distribution: Literal[tuple(_PARAMETERS)]  # type: ignore[valid-type]
    mean: Annotated[float, Number(0.001, 300)] | None = None
    """The mean number of contacts, after any truncation."""
    trials: Degree | None = None
    probability: Annotated[float, Number(0.000001, 0.999, "a probability")] | None = None
    dispersion: Annotated[float, Number(0.01, 1000)] | None = None
    """The variance is mean + mean² / dispersion."""
    exponent: Annotated[float, Number(0, 10)] | None = None
    cutoff: Annotated[float, Number(0.1, 500)] | None = None
    """The chance of k contacts is in proportion to k^-exponent · exp(-k / cutoff)."""
    degrees: Annotated[tuple[Degree, ...], Field(min_length=1)] | None = None
    """One for each person in the layer, in order. A list of another length is drawn from."""

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        needed = _PARAMETERS[self.distribution]
        for key in sorted(set(needed) ^ set(self.given(*list(type(self).model_fields)[1:]))):
            takes = " and ".join(needed) or "no parameters"
            refuse(key, f"The {self.distribution} distribution takes {takes}.")
        if "truncated" in self.distribution and (self.mean or 0) <= 1:
            refuse("mean", "Enter a mean above 1, since nobody has no contacts.")
        return self

    def draw(self, count: int, rng: np.random.Generator) -> NDArray[np.int64]:
        mean, probability = self.mean or 0.0, self.probability or 0.0
        match self.distribution:
            case "binomial":
                return rng.binomial(self.trials or 0, probability, count)
            case "poisson":
                return rng.poisson(mean, count)
            case "zero_truncated_poisson":
                rate = mean + special.lambertw(-mean * np.exp(-mean)).real
                # After the first arrival of a Poisson process, the rest are Poisson.
                first = -np.log1p(rng.random(count) * np.expm1(-rate))
                return 1 + rng.poisson(np.maximum(rate - first, 0))
            case "geometric":
                return rng.geometric(1 / (1 + mean), count) - 1
            case "zero_truncated_geometric":
                return rng.geometric(1 / mean, count)
            case "negative_binomial":
                dispersion = self.dispersion or 1.0
                return rng.negative_binomial(dispersion, dispersion / (dispersion + mean), count)
            case "polylogarithmic":
                cutoff = self.cutoff or 1.0
                degrees = np.arange(1, int(40 * cutoff) + 2)
                chances = degrees ** -(self.exponent or 0.0) * np.exp(-degrees / cutoff)
                return rng.choice(degrees, count, p=chances / chances.sum())
            case "logarithmic":
                return rng.logseries(probability, count)
        given = np.array(self.degrees, np.int64)
        return given if len(given) == count else rng.choice(given, count)

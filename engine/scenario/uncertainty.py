"""A number that is not known exactly, written as a range or a distribution."""

import math
import re
from dataclasses import dataclass, replace

from engine.schema.values import Number

HOW_TO_WRITE = "Write it like 1.4 to 2, 1.2 to 2.4 likely 1.6, or normal 1.6 sd 0.1."
_TAIL = 0.0005  # left out at each end of a distribution, so that every draw can be checked
_ANY_NUMBER = Number(0, 1e12, percent=True)
_NUMBER = r"([\d.,]+(?:e-?\d+)?\s*%?)"
_RANGE = re.compile(rf"{_NUMBER}\s*(?:to|[-–—−])\s*{_NUMBER}(?:\s*likely\s*{_NUMBER})?", re.ASCII)
_NAMED = re.compile(rf"(normal|lognormal|gamma|beta)\s*{_NUMBER}\s*sd\s*{_NUMBER}", re.ASCII)
_ATTEMPT = re.compile(r"(normal|lognormal|gamma|beta|uniform|triangular)\W+\d|\d.*\bto\b|.*±")


@dataclass(frozen=True)
class Uncertainty:
    shape: str
    figures: tuple[float, ...]  # low, high and perhaps the likeliest; or else mean and sd
    is_whole: bool = False

    @classmethod
    def read(cls, given: object, *, is_whole: bool = False) -> "Uncertainty | None":
        """None for anything that is not meant as one. Raises `ValueError` for a faulty one."""
        text = given.lower() if isinstance(given, str) and len(given) < 200 else ""
        text = re.sub(r", (?=likely|sd)", " ", " ".join(text.split()))  # any kind of space
        if match := _RANGE.fullmatch(text):
            shape, texts = "triangular" if match[3] else "uniform", match.groups()
            if len({each.endswith("%") for each in map(str.strip, filter(None, texts))}) > 1:
                raise ValueError("Put a percent sign after each number, as in 10% to 20%.")
        elif match := _NAMED.fullmatch(text):
            shape, texts = match[1], match.groups()[1:]
        elif _ATTEMPT.match(text):
            raise ValueError(f"This is not a range or a distribution. {HOW_TO_WRITE}")
        else:
            return None
        return cls(shape, tuple(_ANY_NUMBER.parse(each) for each in texts if each), is_whole)

    def __post_init__(self) -> None:
        first, second, *likely = self.figures
        if self.shape in ("uniform", "triangular"):
            if first >= second:
                raise ValueError("Put the lower number first, or give one number alone.")
            if likely and not first <= likely[0] <= second:
                raise ValueError("Give a likely value that is within the range.")
        elif not (first and second):
            raise ValueError("Give a mean and an sd above 0, or one number alone.")
        elif self.shape == "beta" and second**2 >= first * (1 - first):
            raise ValueError("A beta distribution needs a mean under 1 and a smaller sd.")

    def __str__(self) -> str:
        first, second, *likely = (f"{figure:.12g}".replace("e+", "e") for figure in self.figures)
        if self.shape in ("uniform", "triangular"):
            return " likely ".join([f"{first} to {second}", *likely])
        return f"{self.shape} {first} sd {second}"

    def scaled(self, factor: float) -> "Uncertainty":
        return replace(self, figures=tuple(figure * factor for figure in self.figures))

    def quantile(self, share: float) -> float:
        """The value that this share of draws is below."""
        if self.is_whole and self.shape == "uniform":  # so that the ends are as likely as the rest
            low, high = math.ceil(self.figures[0]), math.floor(self.figures[1])
            return min(low + int(share * (high - low + 1)), high)
        value = self._quantile(share)
        return round(value) if self.is_whole else float(f"{value:.12g}")

    def _quantile(self, share: float) -> float:
        if self.shape == "uniform":
            low, high = self.figures
            return low + share * (high - low)
        if self.shape == "triangular":
            low, high, likely = self.figures
            if share * (high - low) < likely - low:
                return low + math.sqrt(share * (high - low) * (likely - low))
            return high - math.sqrt((1 - share) * (high - low) * (high - likely))
        from scipy import special  # slow to import, and seldom needed

        (mean, sd), share = self.figures, _TAIL + share * (1 - 2 * _TAIL)
        if self.shape == "normal":
            return mean + sd * special.ndtri(share)
        if self.shape == "lognormal":
            variance = math.log1p((sd / mean) ** 2)
            return mean * math.exp(math.sqrt(variance) * special.ndtri(share) - variance / 2)
        if self.shape == "gamma":
            return special.gammaincinv((mean / sd) ** 2, share) * sd**2 / mean
        size = mean * (1 - mean) / sd**2 - 1
        return special.betaincinv(mean * size, (1 - mean) * size, share)

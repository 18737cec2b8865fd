"""A section in which any number may be uncertain."""

import contextlib
from collections.abc import Mapping
from typing import Any, ClassVar, NoReturn, Self

from pydantic import (
    ModelWrapValidatorHandler,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    model_serializer,
)

from engine.errors import InputError
from engine.scenario.ages import age_range, band_name
from engine.scenario.uncertainty import Uncertainty
from engine.schema.keys import with_values
from engine.schema.section import Section, refuse

MOST_UNCERTAIN = 30


class UncertainSection(Section):
    """An uncertain number's attribute holds its median, and its text is written back in place.

    A subclass calls `lifting_uncertainty` from its outermost validator.
    """

    WHOLE_NUMBERS: ClassVar[tuple[str, ...]] = ()  # keys, or their beginnings
    _uncertain: dict[str, Uncertainty] = PrivateAttr(default_factory=dict)

    @property
    def uncertain(self) -> Mapping[str, Uncertainty]:
        """By key within this section."""
        return self._uncertain

    def at(self, values: Mapping[str, float]) -> Self:
        """A certain copy, with these values and the medians of the rest."""
        medians = {key: each.quantile(0.5) for key, each in self._uncertain.items()}
        plain = self.model_dump(mode="json", exclude_none=True)
        return self.checked(with_values(plain, {**medians, **values}))

    @classmethod
    def lifting_uncertainty(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        found: dict[str, Uncertainty] = {}
        section = validate(cls._lifted(given, "", found))
        if found:
            section._uncertain = dict(sorted(found.items()))
            section._check_ends()
        return section

    @classmethod
    def _lifted(cls, given: Any, key: str, found: dict[str, Uncertainty]) -> Any:
        if isinstance(given, dict):
            return {
                name: cls._lifted(inner, f"{key}.{_as_stored(name)}".lstrip("."), found)
                for name, inner in given.items()
            }
        if not key or key.endswith(("preset", "date")):
            return given
        try:
            uncertainty = Uncertainty.read(given, is_whole=key.startswith(cls.WHOLE_NUMBERS))
        except ValueError as error:
            _blame(key, str(error))
        if uncertainty is None:
            return given
        if len(found) == MOST_UNCERTAIN:
            _blame(key, f"At most {MOST_UNCERTAIN} numbers can be uncertain. Give this one alone.")
        found[key] = uncertainty
        return uncertainty.quantile(0.5)

    def _check_ends(self) -> None:
        """Each at one end with the rest at the other, which covers any rule about two of them."""
        for is_alone in (True, False):
            for key, uncertainty in self._uncertain.items():
                for end in (0, 1):
                    rest = {k: each.quantile(1 - end) for k, each in self._uncertain.items()}
                    value = uncertainty.quantile(end)
                    try:
                        self.at(({} if is_alone else rest) | {key: value})
                    except InputError as error:
                        problem = error.problems[0]
                        if is_alone or key.startswith(problem.key):
                            why = problem.message if key.startswith(problem.key) else problem
                            _blame(
                                key, f"This can be as {('low', 'high')[end]} as {value:.4g}. {why}"
                            )

    @model_serializer(mode="wrap")
    def _with_its_texts(self, serialize: SerializerFunctionWrapHandler) -> Any:
        texts = {key: str(each) for key, each in self._uncertain.items()}
        return with_values(serialize(self), texts) if texts else serialize(self)


def _as_stored(name: object) -> str:
    with contextlib.suppress(ValueError):
        return band_name(age_range(str(name)))
    return str(name)


def _blame(key: str, message: str) -> NoReturn:
    field, _, last = key.rpartition(".")
    if last[:1].isdigit():
        refuse(field, f"For ages {last}: {message}")
    refuse(key, message)

"""Everybody's chances, moved on a day at a time. Nothing here grows with the days."""

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError, Problem
from engine.models.network import events
from engine.models.network.model import Model
from engine.models.probabilistic import kernel
from engine.models.probabilistic.expectations import CAUGHT, Expectations
from engine.models.probabilistic.kernel import ESCAPES, SUSCEPTIBLE, Chances
from engine.models.probabilistic.spreading import choices
from engine.population.contacts import owners

MOST_GIGABYTES = 4


def require_memory(people: int, slots: int, window: int) -> None:
    if (needed := 4 * window * (people + slots) / 1e9) > MOST_GIGABYTES:
        key = "backflow_correction" if slots else "disease.infectious"
        fix = "Turn it off, or give" if slots else "Give"
        message = (
            f"An infection can last {window} days, so this needs {needed:.1f} GB, and the most is "
            f"{MOST_GIGABYTES}. {fix} shorter or fixed periods."
        )
        raise InputError(Problem(key, message))


class Outbreak:
    def __init__(
        self, model: Model, expected: Expectations, first: NDArray[np.float64], corrects: bool
    ) -> None:
        """`first` is what `start.first_chances` gives."""
        self._model, self._expected, self.day = model, expected, 0
        self._window, people, contacts = expected.window, len(model.age), model.contacts
        owner = owners(contacts.start) if corrects else contacts.person[:0]
        twin = np.empty(len(owner), np.int32)
        other = contacts.person[: len(owner)]
        twin[np.lexsort((other, owner))] = np.lexsort((owner, other))
        susceptible = (1 - first.sum(axis=0)).clip(0)
        levels, level = np.unique(model.beta2, return_inverse=True)
        self.immune, self._ones = first[0], np.ones(people if corrects else 0)
        self._choices = choices(model.pools)
        self._chances = Chances(
            kind=expected.kind_of_age,
            now=np.column_stack([susceptible, np.ones(people)]),
            at_first=np.ascontiguousarray(first[1:].T),
            history=np.zeros((people, self._window), np.float32),
            susceptible_without=susceptible[owner],
            history_without=np.zeros((len(owner), self._window), np.float32),
            escapes=np.ones(len(owner)),
            twin=twin,
            level=level.astype(np.int32),
            levels=levels,
            given_off=np.zeros((len(model.pools.layer), len(levels))),
        )

    @property
    def susceptible(self) -> NDArray[np.float64]:
        return self._chances.now[:, SUSCEPTIBLE]

    def import_cases(self, candidates: NDArray[np.int32], count: float) -> float:
        """Before a step. Returns how many that is, since few may be left to infect."""
        model = self._model
        candidates = candidates[model.beta2[model.age[candidates]] > 0]
        left = float(self._chances.now[candidates].prod(axis=1).sum())
        self._chances.now[candidates, ESCAPES] *= 1 - min(count / (left or 1), 1)
        return min(count, left)

    def step(self, hours: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Each person's chance of infection on the next day, and each layer's weight in that."""
        self.day += 1
        model, chances, by_layer = self._model, self._chances, np.zeros(len(hours))
        presence = self._by_column(self._expected.presence[..., ::2])
        kernel.expose(model, chances, presence.reshape(*presence.shape[:2], -1), hours, by_layer)
        kernel.mingle(model, chances, self._risks_in_crowds(), by_layer)
        if len(chances.twin):
            kernel.correct(model, chances, self.day % self._window, self._ones)
        caught = self.susceptible * (1 - chances.now[:, ESCAPES])
        chances.history[:, self.day % self._window] = caught
        chances.now[:, SUSCEPTIBLE] -= caught
        chances.now[:, ESCAPES] = 1
        return caught, by_layer

    def states(self) -> dict[str, NDArray[np.float64]]:
        """Each person's chances at the end of today. The dead are among the recovered."""
        chances, kind = self._chances, self._chances.kind[self._model.age]
        infected, began, ended = (
            self._expected.events[:, :, event].cumsum(axis=2)
            for event in (events.INFECTED, events.INFECTIOUS, events.CLEARED)
        )
        table = self._by_column(np.stack([infected - began, began - ended], axis=3))
        both = np.empty((len(kind), 2))
        for number, columns in enumerate(table):
            own = kind == number
            both[own] = chances.history[own] @ columns[:-2] + chances.at_first[own] @ columns[-2:]
        exposed, infectious = both.T.clip(0)
        return {
            "susceptible": self.susceptible.copy(),
            "exposed": exposed,
            "infectious": infectious,
            "recovered": (1 - self.susceptible - exposed - infectious - self.immune).clip(0),
            "immune": self.immune,
        }

    def _by_column(self, by_day: NDArray[np.float64]) -> NDArray[np.float64]:
        """From (starts, kinds, days since) to today's (kinds, history's and index columns)."""
        since = (self.day - np.arange(self._window)) % self._window
        caught = by_day[CAUGHT][:, since]
        at_first = by_day[CAUGHT + 1 :, :, self.day].swapaxes(0, 1)
        return np.ascontiguousarray(np.concatenate([caught, at_first], axis=1))

    def _risks_in_crowds(self) -> NDArray[np.float64]:
        pools, given_off, (circle, share) = (
            self._model.pools,
            self._chances.given_off,
            self._choices,
        )
        meetings = np.zeros_like(given_off)
        for level, own in enumerate(given_off.T):
            meetings[:, level] = np.bincount(pools.choice_crowd, own[circle] * share, len(own))
        given_off[:] = 0
        return -np.expm1(-meetings / np.diff(pools.crowd_start).clip(1)[:, None])

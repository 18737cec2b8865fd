"""Who goes to school or to work, and so can be absent."""

import numpy as np
from numpy.typing import NDArray

from engine.population.parts import NONE, ROLES
from engine.population.population import Population

_LAYER_OF_ROLE = {
    "pupil": "school",
    "worker": "work",
    "hospital_staff": "hospital",
    "care_staff": "care_home",
}


def duty_layers(population: Population) -> NDArray[np.int8]:
    """Each person's layer of school or work, or NONE. Without roles, it goes by their contacts."""
    number = {layer.name: number for number, layer in enumerate(population.layers)}
    by_role = [number.get(_LAYER_OF_ROLE.get(role, ""), NONE) for role in ROLES]
    duty = np.array(by_role, np.int8)[population.people.role]
    if not population.people.role.any():
        for name in ("work", "school"):
            if name in number:
                duty[population.in_layer(number[name])] = number[name]
    return duty

"""The simulator of the model that a scenario names."""

from engine.models.network.simulator import Simulator
from engine.models.probabilistic.simulator import ProbabilisticSimulator
from engine.population.population import Population
from engine.scenario.scenario import Scenario

AnySimulator = Simulator | ProbabilisticSimulator
_MODELS: dict[str, type[AnySimulator]] = {
    "network": Simulator,
    "probabilistic": ProbabilisticSimulator,
}


def make_simulator(scenario: Scenario, population: Population) -> AnySimulator:
    """It checks the scenario against the population, and raises `InputError`."""
    return _MODELS[scenario.model](scenario, population)

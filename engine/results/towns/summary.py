"""The `sites` of a summary."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.population.parts import NONE, Links
from engine.population.sites.travel import locations
from engine.results import outcomes
from engine.results.results import Results
from engine.results.spread import spread
from engine.results.towns.network import network_of
from engine.results.typical import typical_replicate

MOST_DRAWN, MOST_LISTED = 400, 10  # links and sites


def of_sites(results: Results) -> dict[str, Any]:
    population, counts = results.population, results.tallies.by_replicate
    network, points = network_of(results.scenario.travel, population), locations(population)
    typical = typical_replicate(results)
    arrival, infector = tree(results, typical)
    busiest = np.argsort(np.negative(network.by_site["degree"]), kind="stable")[:MOST_LISTED]
    return {
        "descriptors": {name: spread(each) for name, each in descriptors(results).items()},
        "network": network.whole,
        "best_linked": [
            {"site": str(population.areas.id[n]), "name": str(population.areas.name[n])}
            | {name: values[n] for name, values in network.by_site.items()}
            for n in busiest.tolist()
        ],
        "sites_cut_short": int(counts["sites_cut_short"].max()),
        "flows": _flows(network.links, points) * (results.scenario.travel.travellers != "none"),
        "tree": {
            "replicate": typical,
            "branches": [
                {"line": points[[infector[n], n]].round(5).tolist(), "day": int(arrival[n])}
                for n in np.flatnonzero(infector != NONE)
            ],
        },
    }


def tree(results: Results, replicate: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The day on which each site was reached, and from which. NONE if it was not."""
    counts, row = results.tallies.by_replicate, results.tallies.replicates.tolist().index(replicate)
    return counts["arrival"][row], counts["infector"][row]


def descriptors(results: Results) -> dict[str, NDArray[Any]]:
    """For each replicate, or NaN."""
    new, counts = results.daily("new_infections"), results.tallies.by_replicate
    arrival = np.where(counts["arrival"] == NONE, np.nan, counts["arrival"])
    in_order, reached = np.sort(arrival, axis=1), np.isfinite(arrival).sum(axis=1)
    last_arrival = np.nan_to_num(arrival).max(axis=1)
    # Among parts of people, a case comes each time that the total passes a whole number.
    whole = np.floor(new.cumsum(axis=1) + 1e-9)
    first, last = (whole >= 1).argmax(axis=1), (whole == whole[:, -1:]).argmax(axis=1)
    return {
        "size": new.sum(axis=1),
        "sites_reached": reached,
        "speed": outcomes.ratio((arrival > 0).sum(axis=1), last_arrival),
        "duration": last - first,
        "median_survival": in_order[:, (arrival.shape[1] - 1) // 2],
        "vaccinated": results.daily("doses").sum(axis=1),
        "quarantined": counts["quarantined"],
    }


def _flows(links: Links, points: NDArray[np.float64]) -> list[dict[str, Any]]:
    """The busiest links, both ways together."""
    both = links.flow + links.flow_back
    return [
        {
            "line": points[[links.source[n], links.target[n]]].round(5).tolist(),
            "flow": round(float(both[n]), 2),
        }
        for n in np.argsort(-both, kind="stable")[:MOST_DRAWN].tolist()
        if both[n]
    ]

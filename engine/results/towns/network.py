"""Statistics of the network of sites. None stands for not determined."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import networkx as nx
import numpy as np

from engine.population.parts import Links
from engine.population.population import Population
from engine.scenario.compartments.section import Travel

# Limits on work and not on time, so that every machine gives the same answer.
MOST_FOR_PATHS = 5_000_000  # sites × edges
_MOST_STEPS = 200_000  # in looking for a Hamiltonian circuit


@dataclass(frozen=True)
class Network:
    links: Links
    whole: dict[str, Any]
    by_site: dict[str, list[Any]]


@lru_cache(maxsize=2)
def network_of(travel: Travel, population: Population) -> Network:
    return measured(travel.links_in(population), len(population.areas.id))


def measured(links: Links, sites: int) -> Network:
    """Several links between two sites are one edge, as long as the shortest."""
    graph, longest_first = nx.empty_graph(sites), np.argsort(-links.distance, kind="stable")
    ends = (each[longest_first].tolist() for each in (links.source, links.target, links.distance))
    graph.add_weighted_edges_from(zip(*ends, strict=True), "length")
    edges, parts = graph.number_of_edges(), nx.number_connected_components(graph)
    degrees = [degree for _, degree in graph.degree]
    length, weight = graph.size("length"), 2 * sum(each for each in degrees if each > 1)
    of_paths, of_each = _by_paths(graph, length)
    whole = {
        "order": sites,
        "size": edges,
        "components": parts,
        "eulerian": nx.is_eulerian(graph),
        "traversable": nx.has_eulerian_path(graph),
        "hamiltonian": is_hamiltonian(graph),
        "cycles": edges - sites + parts,
        "length": length,
        "weight": weight,
        "iota": length / weight if weight else None,
        "beta": edges / sites,
    }
    both_ways = links.flow + links.flow_back
    traffic = sum(np.bincount(end, both_ways, sites) for end in (links.source, links.target))
    theta = np.asarray(traffic) / np.maximum(degrees, 1)
    return Network(links, whole | of_paths, {"degree": degrees, "theta": theta.tolist(), **of_each})


def _by_paths(graph: nx.Graph, length: float) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """Over the pairs that a path joins, counted in edges."""
    whole: dict[str, Any] = dict.fromkeys(["paths", "wiener", "mean_distance", "diameter", "pi"])
    if not 0 < len(graph) * graph.number_of_edges() <= MOST_FOR_PATHS:
        return whole, {name: [None] * len(graph) for name in ("centrality", "betweenness")}
    counts: Counter[int] = Counter()
    centrality, farthest = [], (0, 0, 0)
    for site, steps in nx.all_pairs_shortest_path_length(graph):
        counts.update(steps.values())
        centrality.append(1 / total if (total := sum(steps.values())) else 0.0)
        most = max(steps.values())
        farthest = max(farthest, (most, -site, -min(n for n in steps if steps[n] == most)))
    diameter, one, other = farthest
    paths = [counts[steps] // 2 for steps in range(1, diameter + 1)]
    wiener = sum(steps * pairs for steps, pairs in enumerate(paths, 1))
    step = length + 1  # so that fewer edges always come first
    route = nx.dijkstra_path(graph, -one, -other, lambda _, __, edge: step + edge["length"])
    across = nx.path_weight(graph, route, "length")
    whole |= {"paths": paths, "wiener": wiener, "mean_distance": wiener / sum(paths)}
    whole |= {"diameter": diameter, "pi": length / across if across else None}
    betweenness = nx.betweenness_centrality(graph, normalized=False)
    return whole, {"centrality": centrality, "betweenness": list(betweenness.values())}


def is_hamiltonian(graph: nx.Graph) -> bool | None:
    if len(graph) < 3 or not nx.is_biconnected(graph):
        return False
    if 2 * min(degree for _, degree in graph.degree) >= len(graph):  # Dirac's theorem
        return True
    path, untried, steps = {0: None}, [list(graph[0])], 0
    while untried and steps < _MOST_STEPS:
        if not untried[-1]:
            untried.pop()
            path.popitem()
            continue
        path[site := untried[-1].pop()] = None
        if len(path) == len(graph) and 0 in graph[site]:
            return True
        onward = [each for each in graph[site] if each not in path]
        untried.append(sorted(onward, key=graph.degree, reverse=True))
        steps += len(graph[site])
    return None if untried else False

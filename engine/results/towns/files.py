"""The tables that only a run between towns has."""

from itertools import repeat
from pathlib import Path

import numpy as np

from engine.files.output import csv_rows, inert, write_csv
from engine.population.parts import NONE
from engine.results.results import Results
from engine.results.tallies import COMPARTMENT, VISITORS


def write_sites(results: Results, path: Path) -> None:
    if results.scenario.compartments:
        from engine.results.towns.network import network_of  # which is slow to import

        areas, counts = results.population.areas, results.tallies.by_replicate
        columns = {
            "site": list(map(inert, areas.id.tolist())),
            "name": list(map(inert, areas.name.tolist())),
            "people": results.population.people_by_area.tolist(),
            "infections": results.by_area("new_infections").sum(axis=1).round(4).tolist(),
            "share_reached": (counts["arrival"] != NONE).mean(axis=0).round(6).tolist(),
            **network_of(results.scenario.travel, results.population).by_site,
        }
        write_csv(path, list(columns), zip(*columns.values(), strict=True))


def write_compartments(results: Results, path: Path) -> None:
    if compartments := results.scenario.compartments:
        names, count = list(compartments.declaration.states), len(results.tallies.replicates)
        sums = [
            results.tallies.by_area[key] for key in (*(COMPARTMENT + n for n in names), VISITORS)
        ]
        with csv_rows(path, ["site", "day", *names, VISITORS]) as append:
            for row, code in enumerate(results.population.areas.id.tolist()):
                means = ((each[row] / count).round(4).tolist() for each in sums)
                append(zip(repeat(inert(code)), range(results.scenario.days + 1), *means))


def write_tree(results: Results, path: Path) -> None:
    if results.scenario.compartments:
        ids = [*map(inert, results.population.areas.id.tolist()), ""]
        counts = results.tallies.by_replicate
        of_each = zip(
            results.tallies.replicates, counts["arrival"], counts["infector"], strict=True
        )
        rows = (
            (replicate, ids[site], arrival[site], ids[infector[site]])
            for replicate, arrival, infector in of_each
            for site in np.argsort(arrival, kind="stable")
            if arrival[site] != NONE
        )
        write_csv(path, ["replicate", "site", "day", "infector"], rows)


def write_links(results: Results, path: Path) -> None:
    if results.scenario.compartments:
        ids = np.array(list(map(inert, results.population.areas.id.tolist())))
        links = results.scenario.travel.links_in(results.population)
        cells = (each.tolist() for each in (ids[links.source], ids[links.target], *links[2:]))
        if len(links.source):
            write_csv(path, links._fields, zip(*cells, strict=True))


def write_travellers(results: Results, path: Path) -> None:
    if sums := results.tallies.by_link:
        ids = list(map(inert, results.population.areas.id.tolist()))
        links, count = (
            results.scenario.travel.links_in(results.population),
            len(results.tallies.replicates),
        )
        origins, destinations = np.r_[links.source, links.target], np.r_[links.target, links.source]
        with csv_rows(path, ["source", "target", "day", "infectious"]) as append:
            for origin, destination, row in zip(
                origins, destinations, sums["infectious"], strict=True
            ):
                means = (row / count).round(6).tolist()
                append((ids[origin], ids[destination], day, mean) for day, mean in enumerate(means))


TABLES = {
    "sites.csv": write_sites,
    "compartments.csv": write_compartments,
    "tree.csv": write_tree,
    "links.csv": write_links,
    "travellers.csv": write_travellers,
}

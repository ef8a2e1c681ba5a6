"""The rules of all equipment but the units, and of the reserves that the system needs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.model.schedule import Schedule
from sucx.solving.verify.findings import Subject, Violation


def equipment_rules(case: Case, schedule: Schedule, wind: Floats) -> Iterator[Violation]:
    """`wind` is the most that each farm may give."""
    farm = Subject("farm", case.farms.name)
    yield from farm.at_most("negative wind", 0, schedule.wind)
    yield from farm.at_most("wind capacity", schedule.wind, wind)
    for kind, part, values, is_in in (
        ("renewable", case.renewables, schedule.renewables, 1),
        ("flexible load", case.flexible_loads, schedule.flexible_loads, 1),
        ("link", case.links, schedule.links, ~case.is_out("links")),
    ):
        if len(part):
            yield from Subject(kind, part.name).at_most("minimum", is_in * part.minimum, values)
            yield from Subject(kind, part.name).at_most("maximum", values, is_in * part.maximum)
    if np.isinf(case.spinning_shortfall_cost):
        yield from Subject("the system", ()).at_most(
            "spinning requirement",
            case.spinning_requirement[:, None],
            schedule.spinning.sum(axis=1, keepdims=True),
        )
    if len(case.reserve_products):
        yield from _products(case, schedule)
    if len(case.storage):
        yield from _storage(case, schedule)


def injections(case: Case, schedule: Schedule) -> Iterator[tuple[Ints, Floats]]:
    """Buses, and what all equipment puts into them: [period, one of those]."""
    yield case.generators.bus, schedule.output
    yield case.farms.bus, schedule.wind
    yield case.renewables.bus, schedule.renewables
    yield case.flexible_loads.bus, -schedule.flexible_loads
    yield case.storage.bus, schedule.discharge - schedule.charge
    yield case.links.from_bus, -schedule.links
    yield case.links.to_bus, case.links.efficiency * schedule.links
    for kind in case.kinds:
        if (stated := case.statement.injections.get(kind.name)) is not None:
            yield np.arange(len(case.buses)), stated.value(case.statement.values(vars(schedule)))


def outputs(schedule: Schedule) -> dict[str, Floats]:
    """By table, what a limit means by `output`."""
    return {
        "generators": schedule.output,
        "wind_farms": schedule.wind,
        "renewables": schedule.renewables,
        "storage": schedule.discharge,
        "links": schedule.links,
    }


def imbalance_rules(case: Case, schedule: Schedule, load: Floats) -> Iterator[Violation]:
    """Of a redispatch, given the load that came true."""
    bus = Subject("bus", case.buses)
    yield from bus.at_most("negative shedding", 0, schedule.shed)
    yield from bus.at_most("shedding beyond the load", schedule.shed, np.maximum(load, 0))
    yield from bus.at_most("negative surplus", 0, schedule.surplus)
    if np.isinf(case.shed_cost):
        yield from bus.at_most("shedding", schedule.shed, 0)
    if np.isinf(case.surplus_cost):
        yield from bus.at_most("surplus", schedule.surplus, 0)


def offer_subjects(case: Case) -> dict[str, Subject]:
    """By field of a schedule."""
    given, units, stores = case.reserve_products, case.generators.name, case.storage.name
    return {
        field: Subject(
            "offer", [f"{given.name[p]} by {names[k]}" for p, k in zip(*ends, strict=True)]
        )
        for field, names, *ends in (
            ("products", units, given.offer_product, given.offer_generator),
            ("store_products", stores, given.store_product, given.store_position),
        )
    }


def _products(case: Case, schedule: Schedule) -> Iterator[Violation]:
    products, subjects = case.reserve_products, offer_subjects(case)
    total = np.zeros((len(products), case.periods))
    for field, product, most in (
        ("products", products.offer_product, products.offer_maximum),
        ("store_products", products.store_product, products.store_maximum),
    ):
        held = getattr(schedule, field)
        yield from subjects[field].at_most("negative reserve", 0, held)
        yield from subjects[field].at_most("maximum", held, most)
        np.add.at(total, product, held.T)
    is_needed = np.isinf(products.shortfall_cost)
    if not case.is_deterministic:
        is_needed &= ~products.for_forecast_errors
    needed = np.where(is_needed, products.requirement, 0)
    yield from Subject("product", products.name).at_most("requirement", needed, total.T)


def _storage(case: Case, schedule: Schedule) -> Iterator[Violation]:
    stores, hours, energy = case.storage, case.period_hours, schedule.energy
    store = Subject("store", stores.name)
    for name, values, least, most in (
        ("charge", schedule.charge, 0, stores.charge_max),
        ("discharge", schedule.discharge, 0, stores.discharge_max),
        ("energy", energy, stores.energy_min, stores.energy_max),
    ):
        yield from store.at_most(f"least {name}", least, values)
        yield from store.at_most(f"greatest {name}", values, most)
    is_last = np.arange(case.periods)[:, None] == case.periods - 1
    yield from store.at_most("final energy", np.where(is_last, stores.final_energy_min, 0), energy)

    before = np.vstack([np.where(stores.cyclic, energy[-1], stores.initial_energy), energy[:-1]])
    without_inflow = (1 - stores.standing_loss) ** hours * before + hours * (
        stores.charge_efficiency * schedule.charge
        - schedule.discharge / stores.discharge_efficiency
    )
    yield from store.at_most("energy balance", without_inflow, energy)
    yield from store.at_most("energy balance", energy, without_inflow + hours * stores.inflow)

    products, held = case.reserve_products, np.zeros((2, len(stores), case.periods))
    if len(products.store_product):
        way = 1 * products.is_up[products.store_product]
        np.add.at(held, (way, products.store_position), schedule.store_products.T)
        (down, up), net = held.transpose(0, 2, 1), schedule.discharge - schedule.charge
        drawn = stores.reserve_hours * up / stores.discharge_efficiency
        stored = stores.reserve_hours * down * stores.charge_efficiency
        yield from store.at_most("power for up reserve", net + up, stores.discharge_max)
        yield from store.at_most("power for down reserve", down - net, stores.charge_max)
        yield from store.at_most("energy for up reserve", stores.energy_min + drawn, energy)
        yield from store.at_most("room for down reserve", energy + stored, stores.energy_max)

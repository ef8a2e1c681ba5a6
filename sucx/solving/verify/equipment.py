"""The rules of all equipment but the units, and of the reserves that the system needs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.model.schedule import Schedule
from sucx.solving.verify.findings import Subject, Violation


def equipment_rules(case: Case, schedule: Schedule, wind: Floats) -> Iterator[Violation]:
    """`wind` is the most that each farm may give."""
    farm = Subject("farm", case.farms.name)
    yield from farm.at_most("negative wind", 0, schedule.wind)
    yield from farm.at_most("wind capacity", schedule.wind, wind)
    for kind, part, values in (
        ("renewable", case.renewables, schedule.renewables),
        ("flexible load", case.flexible_loads, schedule.flexible_loads),
        ("link", case.links, schedule.links),
    ):
        if len(part):
            yield from Subject(kind, part.name).at_most("minimum", part.minimum, values)
            yield from Subject(kind, part.name).at_most("maximum", values, part.maximum)
    if np.isinf(case.spinning_shortfall_cost):
        yield from Subject("the system", ()).at_most(
            "spinning requirement",
            case.spinning_requirement[:, None],
            schedule.spinning.sum(axis=1, keepdims=True),
        )
    if len(case.reserve_products):
        yield from _products(case, schedule.products)
    if len(case.storage):
        yield from _storage(case, schedule)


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


def offer_names(case: Case) -> list[str]:
    products = case.reserve_products
    pairs = zip(products.offer_product, products.offer_generator, strict=True)
    return [f"{products.name[product]} by {case.generators.name[unit]}" for product, unit in pairs]


def _products(case: Case, held: Floats) -> Iterator[Violation]:
    products, offer = case.reserve_products, Subject("offer", offer_names(case))
    yield from offer.at_most("negative reserve", 0, held)
    yield from offer.at_most("maximum", held, products.offer_maximum)
    total = np.zeros((len(products), case.periods))
    np.add.at(total, products.offer_product, held.T)
    needed = np.where(np.isinf(products.shortfall_cost), products.requirement, 0)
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

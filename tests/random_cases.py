"""Small seeded cases that mix every part of the model with awkward but legal data."""

import os
import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from sucx.case import CaseWarning, case_from_tables, case_to_tables
from sucx.case.case import FREE
from sucx.case.schema import SETTINGS, TABLES
from sucx.kinds import LIMITS
from sucx.kinds.rows import Rows
from tests.builders import make_case
from tests.reference import solve_reference

SEEDS = range(*map(int, os.environ.get("SUCX_TEST_SEEDS", "0:60").split(":")))
# For a dear test: the first sixth always runs, and the rest in `tox -e slow`.
SEEDS_MOSTLY_SLOW = [
    pytest.param(seed, marks=[pytest.mark.slow] * (6 * place >= len(SEEDS)))
    for place, seed in enumerate(SEEDS)
]


class Dice:
    def __init__(self, seed):
        self.generator = np.random.default_rng(seed)

    def chance(self, probability):
        return bool(self.generator.random() < probability)

    def between(self, low, high, shape=None):
        """Whole numbers, both ends included. They make ties, and so degenerate programs."""
        return self.generator.integers(int(low), int(high) + 1, shape)

    def pick(self, *choices):
        return choices[self.between(0, len(choices) - 1)]


@cache
def random_case(seed, recourse="reserves"):
    """Two seeds in three have storage, outages and the like."""
    dice = Dice(seed)
    periods, buses = dice.between(1, 5), dice.pick(1, 2, 3, 3, 4, 4, 5)
    minutes = dice.pick(60, 60, 60, 60, 30, 20)
    split = dice.between(1, buses - 1) if buses > 1 and dice.chance(0.25) else buses
    islands = [island for island in (range(split), range(split, buses)) if island]

    load = dice.between(5, 45, (periods, buses)) * (dice.between(0, 3, buses) > 0)
    if buses > 2 and dice.chance(0.2):
        load[dice.between(0, periods - 1), dice.between(0, buses - 1)] = -dice.between(1, 8)
    units = [_flexible_unit(dice, dice.pick(*island)) for island in islands]
    units += [_unit(dice, dice.between(0, buses - 1), minutes) for _ in range(dice.between(1, 3))]
    if dice.chance(0.15):
        units.append(units[-1])
    lines = [line for island in islands for line in _lines(dice, island)]
    parts = {} if dice.chance(0.12) else _uncertainty(dice, load)
    parts |= _optional_parts(dice, units, periods, buses)
    if seed % 3:
        parts |= _equipment(dice, units, periods, buses) | _security(dice, lines)
    if recourse == "redispatch":
        parts["surplus_cost"] = dice.pick(np.inf, np.inf, 30.0, 1e4)
        for ramp in ("ramp_up", "ramp_down"):
            units[0][ramp] = dice.pick(np.inf, dice.between(10, 60))
    return make_case(
        load,
        units,
        lines=lines,
        recourse=recourse,
        name=f"random-{seed}",
        period_minutes=float(minutes),
        shed_cost=float(dice.pick(40, 200, 500, 1000)),
        **parts,
    )


@cache
def with_additions(seed, recourse="reserves"):
    """A random case with limits, a price on CO2, outages, ratings that vary and more reserve."""
    dice, case = Dice([seed, 5]), random_case(seed, recourse)
    periods, units, lines, links = case.periods, case.generators, case.lines, case.links
    stores, products = case.storage, case.reserve_products

    def varied(values, low, high):
        other = dice.between(low, high, (periods, len(values))).astype(float)
        is_varied = dice.between(0, 2, len(values)) == 0
        return np.where(is_varied, other, values) if is_varied.any() and periods > 1 else values

    out = {
        table: dice.between(0, 5, (periods, len(case.part(table)))) == 0
        for table in ("generators", "lines", "links")
        if dice.chance(0.6)
    }
    if "generators" in out:
        out["generators"][:, : 1 + (len(units) > 3)] = out["generators"][0] = False
    pairs = [(k, m) for k in range(len(products)) for m in range(len(stores)) if dice.chance(0.7)]
    product, store = np.array(pairs, dtype=int).reshape(-1, 2).T
    return replace(
        case,
        period_minutes=dice.pick(case.period_minutes, case.period_minutes, 480.0),
        co2_price=dice.pick(0.0, 15.0),
        generators=replace(units, co2=dice.between(0, 10, len(units)) / 10),
        renewables=replace(case.renewables, co2=dice.between(0, 3, len(case.renewables)) / 10),
        lines=replace(
            lines,
            capacity=varied(lines.capacity, 15, 70),
            emergency_capacity=varied(lines.emergency_capacity, 30, 90),
        ),
        links=replace(links, maximum=varied(links.maximum, 3, 40), price=varied(links.price, 0, 9)),
        outages=out,
        storage=replace(stores, reserve_hours=dice.between(0, 4, len(stores)) / 2),
        reserve_products=replace(
            products,
            for_forecast_errors=dice.between(0, 3, len(products)) == 0,
            store_product=product,
            store_position=store,
            store_maximum=np.array([dice.pick(np.inf, 5.0) for _ in pairs]),
            store_price=1.0 * dice.between(-1, 3, len(pairs)),
        ),
    )


@cache
def with_limits(seed, recourse="reserves"):
    """Each limit is drawn near what the optimum without any gives, so that most of them bind."""
    dice, case = Dice([seed, 6]), with_additions(seed, recourse)
    free = solve_reference(replace(case, scenarios=_one(case), recourse="reserves"), balance=False)
    names = [name for table in ("renewables", "links", "storage") for name in case.part(table).name]
    limits, terms = [], []
    for limit in range(dice.between(1, 3)):
        quantity, units = (
            dice.pick("output", "output", "output", "on", "starts"),
            case.generators.name,
        )
        pool = [*units[1:], *names * (quantity == "output")]
        own = [name for name in pool if dice.chance(0.6)] or pool[:1]
        terms += [(limit, name, quantity, dice.pick(1.0, 1.0, 0.4, -0.5)) for name in own]
        limits.append((dice.pick("horizon", "day", "period"), dice.pick(np.inf, np.inf, 7.0, 90.0)))
    span, price = zip(*limits, strict=True)
    owner, name, quantity, weight = map(np.array, zip(*terms, strict=True))
    rows = Rows(
        name=tuple(f"limit{k}" for k in range(len(span))),
        span=span,
        minimum=np.full(len(span), -np.inf),
        maximum=np.full(len(span), np.inf),
        violation_cost=np.array(price),
        term_limit=owner,
        term_name=name,
        term_quantity=quantity,
        term_weight=weight,
    )
    case = replace(case, limits=rows)
    found = LIMITS.results(case.limits, case, free and free.schedule)
    least, most = np.full((2, case.periods, len(span)), [[[-np.inf]], [[np.inf]]])
    for k, limit in enumerate(rows.name):
        sums = [
            total for each, total in zip(found["limit"], found["sum"], strict=True) if each == limit
        ]
        level = np.array(sums if span[k] == "period" and sums else np.mean(sums or [0]))
        if dice.chance(0.7):
            most[:, k] = np.ceil(level - 0.3 * np.abs(level))
        else:
            least[:, k] = np.floor(level + 0.1 * np.abs(level) + dice.pick(0, 1))
    bounds = [each if (each != each[0]).any() else each[0] for each in (least, most)]
    return replace(case, limits=replace(case.limits, minimum=bounds[0], maximum=bounds[1]))


def _one(case):
    return case.scenarios if case.is_deterministic else case.mean_scenario().scenarios


def with_a_slack_unit(case, seed, p_max=None):
    """The first unit becomes an import "without limit", which is dear to switch on."""
    dice, units = Dice([seed, 3]), case.generators
    huge = dice.pick(1e5, 2e6, 1e7, 1e9)
    changes = {
        "p_max": p_max or huge,
        "reserve_up_max": dice.pick(0, huge, np.inf),
        "reserve_down_max": dice.pick(huge, np.inf),
        "reserve_up_cost": dice.between(0, 5),
        "startup_cost": dice.between(100, 5000),
        "no_load_cost": dice.between(0, 300),
    }
    columns = {name: np.append(value, getattr(units, name)[1:]) for name, value in changes.items()}
    products, series = case.reserve_products, case.generator_series
    unset = np.where(series.generator == 0, np.nan, 1)
    return replace(
        case,
        generators=replace(units, **{name: 1.0 * each for name, each in columns.items()}),
        generator_series=replace(series, p_max=series.p_max * unset),
        cost_curves={unit: curve for unit, curve in case.cost_curves.items() if unit},
        reserve_products=replace(products, offer_price=np.abs(products.offer_price)),
    )


def rescaled(case, megawatts, dollars):
    """The same problem in other units, so its optimum is `megawatts * dollars` times as large."""
    tables, money = case_to_tables(case), megawatts * dollars
    factors = {"MW": megawatts, "MW/h": megawatts, "MWh": megawatts, "$/MWh": dollars}
    factors |= {"$": money, "$/h": money}
    for setting in SETTINGS:
        if setting.name in tables and setting.unit in factors:
            tables[setting.name] *= factors[setting.unit]
    for name in TABLES.keys() & tables.keys():
        fields, frame = {field.name: field for field in TABLES[name].fields}, tables[name]
        frame.attrs.clear()
        for column in frame:
            if factor := factors.get(fields.get(column, TABLES[name].series).unit):
                frame[column] = frame[column] * factor
    with warnings.catch_warnings(action="ignore", category=CaseWarning):
        return case_from_tables(**tables)


@cache
def optimum(seed, recourse="reserves", cvar_weight=0.0, cvar_level=0.95):
    return solve_reference(random_case(seed, recourse), cvar_weight, cvar_level)


def optimum_or_skip(seed, recourse="reserves"):
    return optimum(seed, recourse) or pytest.skip("This seed's case is infeasible.")


def _prices(dice):
    energy = dice.between(-10, -1) if dice.chance(0.1) else dice.between(5, 50)
    return {
        "energy_cost": energy,
        "no_load_cost": dice.pick(0, 0, dice.between(-20, 150)),
        "startup_cost": dice.pick(0, dice.between(0, 400)),
        "shutdown_cost": dice.pick(0, 0, dice.between(0, 100)),
        "reserve_up_cost": dice.between(-1, 10),
        "reserve_down_cost": dice.between(-1, 10),
        "deploy_up_cost": energy + dice.between(-3, 12),
        "deploy_down_cost": energy - dice.between(-5, 12),
    }


def _flexible_unit(dice, bus):
    """Keeps most cases feasible."""
    limits = {"reserve_up_max": dice.pick(0, 15, 40), "reserve_down_max": dice.pick(10, 40, np.inf)}
    return _prices(dice) | limits | {"bus": bus, "p_max": 150, "energy_cost": dice.between(35, 70)}


def _unit(dice, bus, minutes):
    p_max = dice.between(20, 90)
    p_min = dice.pick(0, dice.between(1, 20), dice.between(5, 20), min(p_max, 25))
    unit = _prices(dice) | {"bus": bus, "p_min": p_min, "p_max": p_max}
    for ramp, special in (("ramp_up", "startup_ramp"), ("ramp_down", "shutdown_ramp")):
        unit[ramp] = dice.pick(dice.between(0, 20), dice.between(10, 60), 200, np.inf)
        usual = max(unit[ramp] * minutes / 60, p_min)
        unit[special] = dice.pick(usual, usual, p_min, dice.between(0, 100))
    for limit in ("reserve_up_max", "reserve_down_max", "spinning_max"):
        unit[limit] = dice.pick(0, dice.between(1, 30), dice.between(10, 50), np.inf)
    for time in ("min_up", "min_down"):
        unit[time] = dice.pick(0, 1, 1, 1.5, 2, 3, 8)
    unit["initial_hours"] = dice.pick(-1, 1) * dice.pick(0.5, 1, 2, 3, 24)
    if unit["initial_hours"] > 0:
        unit["initial_output"] = dice.pick(p_min, dice.between(0, p_min), dice.between(0, p_max))
    return unit | {"must_run": dice.chance(0.06)}


def _lines(dice, island):
    ends = [(dice.pick(*island[:k]), island[k]) for k in range(1, len(island))]
    if len(island) > 1:
        for _ in range(dice.pick(0, 1, 2, 2, 3)):
            ends.append(tuple(dice.generator.choice(island, 2, replace=False)))
    lines = [
        {
            "from_bus": start,
            "to_bus": end,
            "reactance": dice.between(5, 40) / 100,
            "capacity": dice.pick(dice.between(8, 30), dice.between(20, 60), 80, np.inf),
            "overload_cost": dice.pick(0, 2, 8, 120) if dice.chance(0.25) else np.inf,
            "shift_flow": dice.between(-10, 10) if dice.chance(0.08) else 0,
        }
        for start, end in ends
    ]
    for line in lines:
        if line["overload_cost"] < np.inf and dice.chance(0.5):
            line["capacity"] = 4
    if lines and dice.chance(0.15):
        # Too small to cancel the rest of any loop, which would make the network singular.
        lines[-1]["reactance"] = -0.007
    return lines


def _uncertainty(dice, load):
    periods, buses = load.shape
    count = dice.pick(1, 2, 3, 4, 5, 7)
    uncertain = dice.chance(0.25)
    farms = [
        {"bus": dice.between(0, buses - 1), "capacity": dice.between(20, 80)}
        for _ in range(dice.between(0 if uncertain else 1, 2))
    ]
    capacity = np.array([farm["capacity"] for farm in farms])
    wind = np.clip(dice.between(-20, 80, (count, periods, len(farms))), 0, capacity)
    if dice.chance(0.15):
        wind[-1] = wind[0]
    weight = dice.between(1, 9, count) if dice.chance(0.6) else np.ones(count)
    if count > 1 and dice.chance(0.2):
        weight[dice.between(0, count - 1)] = 0
    true_load = {
        bus: load[:, bus] + dice.between(-12, 15, (count, periods))
        for bus in dice.generator.permutation(buses)[: dice.between(1, 2) if uncertain else 0]
    }
    return {"farms": farms, "wind": wind, "probability": weight, "uncertain_load": true_load}


def _optional_parts(dice, units, periods, buses):
    parts = {}
    if dice.chance(0.3):
        parts["cost_curves"] = {
            g: _curve(dice, unit) for g, unit in enumerate(units) if dice.chance(0.7)
        }
    if dice.chance(0.3):
        parts["startup_costs"] = {g: _steps(dice) for g in range(len(units)) if dice.chance(0.7)}
    if dice.chance(0.2):
        parts["pinned"] = dice.generator.choice(
            [FREE, 0, 1], (periods, len(units)), p=[0.8, 0.07, 0.13]
        )
    if dice.chance(0.3):
        parts["spinning_requirement"] = dice.between(0, 40, periods).astype(float)
        parts["spinning_shortfall_cost"] = dice.pick(np.inf, float(dice.between(1, 60)))
        parts["spinning_limits_ramp_down"] = dice.chance(0.5)
    for kind in ("renewables", "flexible_loads"):
        parts[kind] = [_offer(dice, periods, buses) for _ in range(dice.pick(0, 0, 0, 0, 1, 2))]
    return parts


def _equipment(dice, units, periods, buses):
    parts = {
        "storage": [_store(dice, periods, buses) for _ in range(dice.pick(0, 1, 1, 2))],
        "links": [_link(dice, buses) for _ in range(dice.pick(0, 1, 2) * (buses > 1))],
        "products": [_product(dice, periods, len(units)) for _ in range(dice.pick(0, 1, 3))],
        "spinning_limits_shutdown": dice.chance(0.5),
        "series": {},
    }
    for g, unit in enumerate(units):
        if dice.chance(0.3):
            least, most = unit.get("p_min", 0), unit["p_max"]
            middle = (least + most) // 2
            columns = {
                "p_min": dice.between(least, min(least + 10, middle), periods),
                "p_max": dice.between(middle, most, periods),
                "energy_cost": dice.between(-5, 60, periods),
            }
            parts["series"][g] = {key: each for key, each in columns.items() if dice.chance(0.6)}
    for g, series in parts["series"].items():
        for ramp in ("startup_ramp", "shutdown_ramp"):
            if dice.chance(0.5):
                series[ramp] = dice.between(units[g].get("p_min", 0), units[g]["p_max"], periods)
    parts["products_limit_ramp_down"] = dice.chance(0.5)
    return parts


def _store(dice, periods, buses):
    least, most = dice.pick(0, 0, 5), dice.between(10, 80)
    initial, cyclic = dice.between(least, most), dice.chance(0.3)
    return {
        "bus": dice.between(0, buses - 1),
        "energy_min": least,
        "energy_max": most,
        "charge_max": dice.pick(0, 10, 30, 30),
        "discharge_max": dice.pick(10, 30),
        "charge_efficiency": dice.pick(1, 0.8),
        "discharge_efficiency": dice.pick(1, 0.9),
        "standing_loss": dice.pick(0, 0, 0.05),
        "initial_energy": initial,
        "cyclic": cyclic,
        "final_energy_min": dice.pick(least, least if cyclic else initial),
        "charge_cost": dice.pick(0, 2),
        "discharge_cost": dice.pick(0, 3),
        "inflow": dice.between(0, 15, periods) * dice.chance(0.3),
    }


def _link(dice, buses):
    start, end = dice.generator.choice(buses, 2, replace=False)
    most, efficiency = dice.between(5, 40), dice.pick(1, 1, 0.9)
    least = dice.pick(-most if efficiency == 1 else 0, 0, 0, 2)
    limits = {"minimum": least, "maximum": most, "efficiency": efficiency}
    return {"from_bus": start, "to_bus": end, "price": dice.pick(0, 0, 4), **limits}


def _product(dice, periods, units):
    offering = [g for g in range(units) if g == 0 or dice.chance(0.6)]
    return {
        "is_up": dice.chance(0.6),
        "shortfall_cost": dice.pick(np.inf, 25, 300),
        "requirement": dice.between(0, 12, periods),
        "offers": {g: (dice.pick(np.inf, np.inf, 8), dice.pick(0, 0, 3, -1)) for g in offering},
    }


def _security(dice, lines):
    for line in lines:
        if dice.chance(0.5):
            line["emergency_capacity"] = dice.pick(dice.between(20, 90), np.inf)
    interfaces = [
        {
            "lines": {k: dice.pick(1, -1, 0.5) for k in range(len(lines)) if dice.chance(0.5)},
            "minimum": dice.pick(-np.inf, -dice.between(2, 15)),
            "maximum": dice.pick(np.inf, dice.between(2, 15), dice.between(2, 15)),
            "overload_cost": dice.pick(np.inf, 40),
        }
        for _ in range(dice.pick(0, 1, 2) * bool(lines))
    ]
    outages = [k for k in range(len(lines)) if dice.chance(0.5)]
    return {"outages": outages, "interfaces": [each for each in interfaces if each["lines"]]}


def _curve(dice, unit):
    megawatts = np.unique(np.linspace(unit.get("p_min", 0), unit["p_max"], dice.between(2, 4)))
    slopes = np.sort(dice.between(-5, 30, len(megawatts) - 1))
    costs = np.cumsum([dice.between(0, 100), *(slopes * np.diff(megawatts))])
    return np.column_stack([megawatts, costs]).astype(float)


def _steps(dice):
    hours = np.sort(dice.generator.choice([0.5, 1, 2, 3, 4, 25], dice.between(1, 3), replace=False))
    return np.column_stack([hours, np.sort(dice.between(0, 300, len(hours)))])


def _offer(dice, periods, buses):
    minimum = dice.between(0, 5, periods) * dice.between(0, 1)
    return {
        "bus": dice.between(0, buses - 1),
        "minimum": minimum,
        "maximum": minimum + dice.between(0, 25, periods),
        "price": dice.between(-10, 70, periods),
    }

"""Small random PyPSA networks, with every attribute that sucx reads, and odd values among them."""

import copy
from collections import defaultdict
from functools import cache

import numpy as np
import pandas as pd

from tests.case.formats.networks import pypsa

BATCH = 50  # seeds in a row that share a `Horizon`, so that PyPSA can take them as one network
SCENARIOS = {"calm": 0.3, "windy": 0.7}
FUELS = ("coal", "gas", "hydro", "battery")
RATES = ("co2_emissions", "water")  # columns of the carriers


class Dice:
    def __init__(self, seed, periods=None):
        self.random = np.random.default_rng(seed)
        self.periods = periods or self.whole(2, 7)

    def whole(self, low, high):
        return int(self.random.integers(low, high + 1))

    def between(self, low, high):
        return round(self.random.uniform(low, high), 2)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def series(self, low, high):
        return [self.between(low, high) for _ in range(self.periods)]

    def either(self, low, high):
        return self.pick(self.between(low, high), self.series(low, high))

    def chance(self, probability):
        return self.random.random() < probability

    def size(self, low, high, endless=0.08):
        """A capacity, which is at times infinite or 0."""
        if self.chance(endless):
            return np.inf
        return 0.0 if self.chance(0.05) else self.between(low, high)

    def some(self, chance=0.4, **attributes):
        return {name: value for name, value in attributes.items() if self.chance(chance)}


class ByScenario(dict):
    """A series for each scenario."""


@cache
class Horizon:
    """The snapshots and scenarios, and how the rows of each series are laid out."""

    def __init__(self, batch, is_plain):
        dice = Dice([batch, 1])
        self.periods, self.minutes = dice.periods, dice.pick(60, 60, 15, 180)
        times = pd.date_range("2030-01-01", periods=self.periods + 1, freq=f"{self.minutes}min")
        self._labels = dice.pick(times, pd.RangeIndex(self.periods + 1)).rename("snapshot")
        self.snapshots, self._order = self._labels[:-1], dice.random.permutation(self.periods)
        self.weight = dice.pick(1, 1, 2.5, 365)
        self.has_scenarios = batch % 4 == 1 and not is_plain
        self.layout = dice.pick("in order", "in order", "shuffled", "long", "short")
        if is_plain:
            self.layout = "in order"
        uneven = [dice.pick(1, 2) for _ in range(self.periods)]
        self.energy_weight = np.array([1, 1, 3, uneven, 1][batch % 5])

    def laid_out(self, table, can_lack_rows):
        if self.layout == "shuffled":
            return table.iloc[self._order]
        if self.layout == "long":
            return table.reindex(self._labels[::-1], fill_value=0.5)
        return table.iloc[1:] if self.layout == "short" and can_lack_rows else table


class Draw:
    """The components of one network. `fault` has words of the message, if it must be refused."""

    def __init__(self, seed, commits=True, is_plain=False):
        self.seed, self.horizon, self.is_plain = seed, Horizon(seed // BATCH, is_plain), is_plain
        self.components, self.fault = [], None
        self._dice = dice = Dice(seed, self.horizon.periods)
        if is_plain:
            dice.size = lambda low, high, **_: dice.between(low, high)
        self._buses = buses = [f"b{number}" for number in range(dice.whole(1, 5))]
        self._add_buses()
        if len(buses) > 1:
            self._add_branches()
        # With scenarios PyPSA commits anew in each, which is another problem.
        commits &= not self.horizon.has_scenarios
        makers = {"unit": (unit, 1 * commits, 4 * commits), "plant": (plant, 1, 3)}
        for name, (make, least, most) in (makers | {"trade": (trader, -1, 1)}).items():
            for number in range(dice.whole(least, most)):
                self._place("Generator", f"{name}{number}", make(dice))
        for number in range(dice.whole(0, 2)):
            self._place("StorageUnit", f"s{number}", storage_unit(dice))
        for number in range(dice.whole(0, 1)):
            self._place("Store", f"s{number}", store(dice))
        self._place("Load", "odd", {"p_set": dice.either(0, 20)} | dice.some(sign=1, active=False))
        if self.horizon.has_scenarios:
            price = dice.pick(0, dice.either(0, 9))
            wind = {"p_nom": 90, "marginal_cost": price, "p_max_pu": self._series(0, 1)}
            self._place("Generator", "wind", wind)
        if dice.chance(0.7):
            self._add_limits()
        if dice.chance(0.03) and not is_plain:
            self._add_fault()

    def _add(self, kind, name, **given):
        if self.horizon.has_scenarios and isinstance(given.get("marginal_cost"), dict):
            given["marginal_cost"] = 5000  # PyPSA takes no cost curves with scenarios
        self.components.append((kind, name, given))

    def _place(self, kind, name, given):
        self._add(kind, name, bus=self._dice.pick(*self._buses), **given)

    def _series(self, low, high):
        if self.horizon.has_scenarios:
            return ByScenario({name: self._dice.series(low, high) for name in SCENARIOS})
        return self._dice.series(low, high)

    def _add_buses(self):
        dice = self._dice
        carriers = dice.pick(["AC"], ["AC"], ["DC"], ["AC", "DC", "low voltage", "gas"])
        for bus in dice.random.permutation(self._buses).tolist():
            self._add("Bus", bus, v_nom=dice.pick(110, 220), carrier=dice.pick(*carriers))
            self._add("Load", bus, bus=bus, p_set=self._series(10, 90))
            # So that most networks have a schedule.
            price = dice.pick(400, 400, 3000, 50_000)
            shed = {"p_nom": 0 if dice.chance(0.05) else np.inf, "marginal_cost": price}
            in_kw = {"p_nom": 1e6, "sign": 1e-3, "marginal_cost": price / 1000}
            self._add("Generator", f"shed {bus}", bus=bus, **dice.pick(shed, in_kw))
            dump = {"p_min_pu": -1, "p_max_pu": 0, "marginal_cost": -150}
            dump = dice.pick(dump, {"sign": -1, "marginal_cost": 150})
            self._add("Generator", f"dump {bus}", bus=bus, p_nom=dice.pick(500, np.inf), **dump)

    def _add_branches(self):
        dice = self._dice

        def ends():
            first, second, *_ = dice.random.permutation(self._buses).tolist()
            return {"bus0": first, "bus1": second}

        for number in range(dice.whole(0, 6)):
            typed = {"type": "Al/St 240/40 2-bundle 220.0", "length": dice.between(20, 90)}
            typed |= dice.some(num_parallel=2) | dice.some(
                0.02 * (not self.is_plain), num_parallel=0
            )
            kind = dice.pick({"x": dice.between(5, 30), "r": dice.between(1, 9)}, typed)
            kind |= dice.some(0.2, v_ang_max=dice.between(0.2, 2), active=False)
            kind |= dice.some(s_max_pu=dice.either(0.1, 1))
            kind |= dice.some(0.3, carrier=dice.pick("AC", "DC", "cable"))
            self._add("Line", str(number), s_nom=dice.size(10, 80), **ends(), **kind)
        for number in range(dice.whole(0, 2)):
            given = {"x": dice.between(0.03, 0.1), "r": 0.01, "s_nom": dice.between(40, 90)}
            kind = dice.pick(given, given, {"type": "100 MVA 220/110 kV", "tap_position": 2})
            kind |= dice.some(tap_ratio=1.1, phase_shift=dice.between(-1, 1), v_ang_max=1.2)
            kind |= dice.some(s_max_pu=dice.either(0.1, 1)) | dice.some(0.2, active=False)
            self._add("Transformer", str(number), **ends(), **kind)
        for number in range(dice.whole(0, 2)):
            fixed = {"p_set": dice.pick(5, [dice.pick(np.nan, 2, 5) for _ in range(dice.periods)])}
            kind = dice.pick({}, {"p_min_pu": dice.either(-1, 0)}, {"efficiency": 0.9}, fixed)
            price = dice.pick(dice.either(0, 9), dice.either(-2, 40), 20_000)
            kind |= dice.some(marginal_cost=price, p_max_pu=dice.either(0.5, 1))
            kind |= dice.some(0.1, active=False)
            size = dice.between(10, 60) if "p_set" in kind else dice.size(10, 60)
            self._add("Link", str(number), p_nom=size, **ends(), **kind)

    def _add_limits(self):
        """Of a size at which many bind, and most can be met."""
        dice, horizon = self._dice, self.horizon
        hours = horizon.periods * horizon.minutes / 60 * horizon.energy_weight.mean()
        for fuel in FUELS:
            nothing = np.nan if fuel == "coal" else 0  # which no storage has
            rates = {rate: dice.pick(nothing, 0.2, 0.4, 1, -0.1) for rate in RATES}
            self._add("Carrier", fuel, **rates)
        for kind, name, given in self.components:
            if kind == "Generator" and " " not in name:
                given |= dice.some(0.7, carrier=dice.pick(*FUELS))
                given |= dice.some(0.5, efficiency=dice.either(0.3, 0.9))
                given |= dice.some(0.15, e_sum_max=hours * dice.between(5, 40))
                given |= dice.some(0.1, e_sum_min=hours * dice.between(-10, 5))
                if not given.get("active", True):  # PyPSA fails on such a bound
                    given |= {"e_sum_min": -np.inf, "e_sum_max": np.inf}
            elif kind in ("StorageUnit", "Store"):
                # What these lose or spill cannot be summed, and is refused.
                if {"inflow", "standing_loss"} & given.keys():
                    if not {"e_cyclic", "cyclic_state_of_charge"} & given.keys():
                        given["carrier"] = "other"
                else:
                    given |= dice.some(0.7, carrier=dice.pick(*FUELS[1:]))
        for number in range(dice.whole(0, 2)):
            kind, attributes = dice.pick(("primary_energy", RATES), ("operational_limit", FUELS))
            sense, most = dice.pick(("<=", 40), ("<=", 40), (">=", 15), ("==", 15))
            given = {"type": kind, "carrier_attribute": dice.pick(*attributes), "sense": sense}
            constant = hours * dice.between(0, most)
            self._add("GlobalConstraint", f"cap{number}", constant=constant, **given)

    def _add_fault(self):
        self.fault = self._dice.pick("spaces around them", "no row for the snapshots", "sign of 0")
        if self.fault == "spaces around them":
            self._add("Bus", "b0 ")
            self._add("Generator", "apart", bus="b0 ", p_nom=50)
        elif self.fault == "sign of 0":
            self._place("Generator", "idle", {"p_nom": 50, "sign": 0, "marginal_cost": -1})

    def network(self):
        network = joined([self], "{name}")
        if self.fault == "no row for the snapshots":
            network.loads_t.p_set = network.loads_t.p_set.drop(network.snapshots[-1])
        if network.stores.empty and network.storage_units.empty:
            network.snapshot_weightings["stores"] = 7.0
        return network


def joined(draws, pattern="{seed}/{name}"):
    """One network of draws that share a horizon, with nothing between them."""
    horizon = draws[0].horizon
    network = copy.deepcopy(_empty(horizon))
    static, series = defaultdict(dict), defaultdict(dict)
    for draw in draws:
        for kind, own_name, given in draw.components:
            name = pattern.format(seed=draw.seed, name=own_name)
            if kind == "Carrier":  # a constraint must count no other draw's
                given = {pattern.format(seed=draw.seed, name=k): v for k, v in given.items()}
            static[kind][name] = row = {}
            for key, value in given.items():
                if isinstance(value, list | ByScenario):
                    series[kind, key][name] = value
                elif key.startswith("bus") or (
                    key.startswith("carrier") and value in FUELS + RATES
                ):
                    row[key] = pattern.format(seed=draw.seed, name=value)
                else:
                    row[key] = value
    for kind, rows in static.items():
        _add_rows(network, kind, rows)
    if horizon.has_scenarios:
        network.set_scenarios(SCENARIOS)
    for (kind, key), columns in series.items():
        table = _table(columns, horizon).set_axis(network.snapshots)
        can_lack_rows = (kind, key) == ("Generator", "p_set")
        network.components[kind].dynamic[key] = horizon.laid_out(table, can_lack_rows)
    return network


@cache  # a copy takes a twentieth of the time of a new network
def _empty(horizon):
    network = pypsa.Network()
    network.set_snapshots(horizon.snapshots)
    network.snapshot_weightings = pd.Series(horizon.minutes / 60, network.snapshots)
    network.snapshot_weightings["objective"] *= horizon.weight
    network.snapshot_weightings["generators"] *= horizon.energy_weight
    return network


def _add_rows(network, kind, rows):
    """Together where they can be, since each call of `add` is slow."""
    curved = [name for name, row in rows.items() if isinstance(row.get("marginal_cost"), dict)]
    plain = {name: row for name, row in rows.items() if name not in curved}
    default = network.components[kind].defaults["default"]
    keys = dict.fromkeys(key for row in plain.values() for key in row)
    columns = {key: [row.get(key, default.get(key, 0)) for row in plain.values()] for key in keys}
    network.add(kind, list(plain), **{k: pd.Series(v, list(plain)) for k, v in columns.items()})
    for name in curved:
        network.add(kind, name, **rows[name])


def _table(columns, horizon):
    if not horizon.has_scenarios:
        return pd.DataFrame(columns, dtype=float).rename_axis(columns="name")
    columns = {
        (scenario, name): values[scenario] if isinstance(values, ByScenario) else values
        for scenario in SCENARIOS
        for name, values in columns.items()
    }
    return pd.DataFrame(columns, dtype=float).rename_axis(columns=["scenario", "name"])


def unit(dice):
    least, size = dice.between(0.1, 0.5), dice.between(30, 120)
    given = {"committable": True, "p_nom": size, "p_min_pu": least}
    curve = {0: 0, 0.6: 20, 1: dice.whole(20, 60)}
    given["marginal_cost"] = curve if dice.chance(0.15) else dice.either(10, 70)
    given |= dice.some(
        p_max_pu=[dice.pick(0, 0.7, 0.8, 1, 1, 1, 1) for _ in range(dice.periods)],
        min_up_time=dice.whole(0, 4),
        min_down_time=dice.whole(0, 4),
        up_time_before=dice.whole(0, 3),
        down_time_before=dice.whole(0, 3),
        start_up_cost=dice.between(0, 900),
        shut_down_cost=dice.between(0, 300),
        stand_by_cost=dice.between(0, 200),
        p_init=dice.between(dice.pick(0, least * size), size),
        carrier="coal",
        efficiency=0.4,
    )
    given |= dice.some(0.1, p_nom_mod=size)
    given |= dice.some(0.2, p_min_pu=[dice.pick(least, least + 0.1) for _ in range(dice.periods)])
    given |= dice.some(0.1, p_set=[dice.pick(np.nan, 0, 0.6 * size) for _ in range(dice.periods)])
    # Within `least` of each other, or PyPSA sets the floors that the import only notes.
    for ramp, edge in ("up", "start_up"), ("down", "shut_down"):
        share = dice.between(0.1, 0.6)
        both = {ramp: share, edge: dice.between(least + 0.05, least + share - 0.01)}
        limits = dice.pick({}, both, {edge: dice.between(least, 1)})
        given |= {f"ramp_limit_{name}": value for name, value in limits.items()}
    return given


def plant(dice):
    size = dice.between(20, 90)
    given = {"p_nom": size, "marginal_cost": dice.either(-5, 90)}
    slow = dice.some(0.7, ramp_limit_up=0.2, ramp_limit_down=0.3, p_init=dice.between(0, size))
    return given | dice.pick(
        {"p_max_pu": dice.series(0, 1)},
        {"p_nom": 1, "p_max_pu": dice.series(0, 4000)},
        {"p_nom": dice.size(20, 90, endless=0.6)},
        {
            "p_nom": dice.size(20, 90, endless=0.6),
            "p_max_pu": [dice.pick(0, 1) for _ in range(dice.periods)],
        },
        slow | {"sign": 0.5},
        slow | {"sign": -1, "p_min_pu": -1, "p_max_pu": 0, "p_init": dice.pick(np.nan, -10)},
        {"p_min_pu": dice.either(-0.5, 0.3)},
        {"p_set": [dice.pick(np.nan, 10) for _ in range(dice.periods)]},
        {"marginal_cost": {0: 0, 0.3: 15, 1: 55}},
        {"active": False},
        slow,
        slow | {"p_max_pu": dice.series(0.7, 1)},
    )


def trader(dice):
    """It takes power, and pays for it."""
    price, size = dice.between(0, 40), dice.size(20, 90, endless=0.3)
    by_sign = {"sign": -1, "marginal_cost": -price}
    by_range = {"p_min_pu": -1, "p_max_pu": dice.pick(0, 1), "marginal_cost": price}
    return {"p_nom": size} | dice.pick(by_sign, by_range)


def storage_unit(dice):
    return {"p_nom": dice.size(10, 40), **dice.some(0.1, active=False)} | dice.some(
        carrier="hydro",
        max_hours=dice.size(1, 4),
        p_min_pu=dice.pick(0, -0.5),
        p_max_pu=0.8,
        efficiency_store=dice.pick(0, dice.between(0.7, 1), dice.between(0.7, 1)),
        efficiency_dispatch=dice.between(0.7, 1),
        standing_loss=dice.between(0, 0.1),
        state_of_charge_initial=dice.between(0, 10),
        cyclic_state_of_charge=True,
        marginal_cost=dice.between(0, 20),
        inflow=dice.series(0, 30),
    )


def store(dice):
    ends_fuller = [0] * (dice.periods - 1) + [0.5]
    level = dice.pick({"standing_loss": 0.05}, {"e_min_pu": dice.pick(0.2, -0.5, ends_fuller)}, {})
    level |= dice.some(0.15, active=False, carrier="battery")
    size = dice.size(20, 90, endless=0.25 * (np.max(level.get("e_min_pu", 0)) <= 0))
    return {"e_nom": size, **level} | dice.some(
        e_max_pu=0.9, e_initial=dice.between(0, 20), e_cyclic=True, marginal_cost=dice.between(0, 9)
    )

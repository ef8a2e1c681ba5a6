"""Small random Egret files, with every field that sucx reads."""

from math import inf

from sucx.case.formats.egret.elements import SERVICES
from tests.case.formats.random_files import FileMaker

ROOMY = 1e4  # MW/h: a ramp that never binds


class Maker(FileMaker):
    def __init__(self, seed):
        super().__init__(seed, minutes=[60, 60, 60, 30, 15, 120])
        self.fault = None

    def file(self):
        branches = self.branches()
        lines = [name for name, branch in branches.items() if branch.get("in_service", True)]
        is_planned = any(branch.get("planned_outage") for branch in branches.values())
        elements = {
            "bus": {bus: {"base_kv": 230.0} for bus in self.buses},
            "generator": self.some("unit", self.thermal, 2, 4)
            | self.some("wind", self.offer, 0, 2),
            "load": self.some("load", self.load, 1, 2) | self.some("bid", self.priced_load, -1, 1),
            "shunt": self.some("shunt", self.shunt, -2, 1),
            "storage": self.some("store", self.storage, -1, 1),
            "branch": branches,
        }
        if lines:
            elements["dc_branch"] = self.some("dc", self.dc_branch, -1, 1)
        if lines and not is_planned:  # Egret cannot take a planned outage together with these
            elements["interface"] = self.some("cut", lambda: self.interface(lines), -1, 1)
        if len(lines) > len(self.buses) and not is_planned and self.chance(0.6):
            outages = self.sample(lines, 2)
            elements["contingency"] = {f"no {x}": self.outage(x) for x in outages}
            del elements["storage"]  # their noted differences are opposed, and could cancel
        if self.chance(0.4):
            self.add_fuel_supplies(elements)
        system = self.system()
        if self.chance(0.04):
            self.add_fault(system, elements)
        return {"system": system, "elements": elements}

    def add_fuel_supplies(self, elements):
        elements["fuel_supply"] = supplies = self.some("pipe", self.fuel_supply, 1, 2)
        units = [unit for unit in elements["generator"].values() if "initial_status" in unit]
        for unit in self.sample(units, self.randint(1, len(units))):
            # Egret reads no polynomial p_fuel from a file.
            rest = self.choice([[[150, 1500]], [[40, 400], [70, 800], [150, 2400]]])
            unit["p_fuel"] = {"data_type": "fuel_curve", "values": [[0, self.amount(0, 90)], *rest]}
            unit["fuel_cost"] = self.amount(1, 3)
            unit["fuel_supply"] = self.choice([*supplies])
            if unit.pop("startup_fuel", None) is not None or self.chance(0.3):
                unit["startup_fuel"] = [[unit["min_down_time"], self.amount(0, 200)]]
                if isinstance(unit.get("startup_cost"), list):  # Egret pairs their steps
                    del unit["startup_cost"][1:]

    def fuel_supply(self):
        hours = self.minutes / 60
        available = self.varying(300 * hours, 1500 * hours)
        return {"fuel_supply_type": "instantaneous", "fuel_available": available}

    def planned_outage(self):
        return time_series([self.chance(0.5) for _ in range(self.periods)])

    def add_fault(self, system, elements):
        """Something that sucx must refuse, with `fault` in its message."""
        self.fault = self.choice(["values for", "fixed_regulation", "spaces around them"])
        if self.fault == "values for":
            values = self.values(0, 50)
            wrong = time_series(self.choice([values[1:], [*values, 5.0]]))
            elements["load"]["odd"] = {"bus": self.buses[0], "p_load": wrong}
        elif self.fault == "fixed_regulation":
            system["regulation_down_requirement"] = 0.0
            unit = self.thermal() | {"fixed_regulation": 1, "in_service": True}
            elements["generator"]["odd"] = unit
        else:
            elements["bus"]["b0 "] = {}
            elements["branch"]["odd"] = self.branch("b0", "b0 ")

    def system(self):
        starts = range(0, self.periods * self.minutes, self.minutes)
        times = [f"2030-01-31 {start // 60:02}:{start % 60:02}" for start in starts]
        return {
            "time_keys": self.choice([times, [str(t + 1) for t in range(self.periods)]]),
            "time_period_length_minutes": self.minutes,
            "baseMVA": self.choice([1.0, 100.0]),
            "reference_bus": self.choice(self.buses),
            "reference_bus_angle": 0.0,
            **self.maybe(0.9, load_mismatch_cost=self.choice([150.0, 1000.0, 50_000.0])),
            **self.maybe(0.2, **{f"{self.choice(SERVICES)}_requirement": 0.0}),
            **self.maybe(0.5, reserve_requirement=self.varying(0, 50)),
            **self.maybe(0.5, reserve_shortfall_cost=self.amount(5, 100)),
            **self.maybe(0.2, transmission_flow_violation_cost=1.0),
            **self.maybe(0.2, interface_flow_violation_cost=1.0),
            **self.maybe(0.7, contingency_flow_violation_cost=self.choice([20.0, 1e6])),
        }

    def thermal(self):
        low, high = self.choice([0, self.amount(5, 40)]), self.amount(50, 120)
        high = self.choices([high, 1e5], [20, 1])[0]
        min_down, is_on = self.choice([0, 1, 1, 2, 1.5, 2.4]), self.chance(0.5)
        unit = {
            "generator_type": "thermal",
            "bus": self.choice(self.buses),
            "p_min": self.series(low, low + 8) if self.chance(0.15) else low,
            "p_max": self.series(high, high + 20) if self.chance(0.2) else high,
            "ramp_up_60min": self.choice([self.amount(35, 90), ROOMY]),
            "ramp_down_60min": self.choice([self.amount(35, 90), ROOMY]),
            "min_up_time": self.choice([0, 1, 2, 3, 0.75, 2.5]),
            "min_down_time": min_down,
            "initial_status": self.choice([1, 2, 9, 0.25, 0.7, 1.4, 2.6]) * (1 if is_on else -1),
            "initial_p_output": self.amount(low, high) if is_on else self.choice([0, 7.0]),
            **self.maybe(0.5, startup_capacity=self.varying(low + 8, high + 30, 0.2)),
            **self.maybe(0.5, shutdown_capacity=self.varying(low + 8, high + 30, 0.2)),
            **self.maybe(0.3, shutdown_cost=self.amount(0, 200)),
            **self.maybe(0.3, non_fuel_startup_cost=self.amount(0, 200)),
            **self.maybe(0.7, startup_cost=self.startup(min_down)),
            **self.maybe(0.3, startup_fuel=self.startup(min_down)),
            **self.maybe(0.2, fixed_commitment=self.commitment()),
            **self.maybe(0.1, in_service=self.chance(0.5), must_run=True),
            **self.maybe(0.5, fuel="coal", spinning_capacity=1.0),
            **self.maybe(0.2, future_status=self.choice([-1, 1]), agc_fixed_cost=50.0),
            **self.offers_of_services(),
            "fuel_cost": self.amount(1, 3) * self.choice([1, 1, 1, 500]),
        }
        is_steady = not any(isinstance(unit[key], dict) for key in ("p_min", "p_max"))
        return unit | self.costs(is_steady, "startup_fuel" in unit)

    def offers_of_services(self):
        """Egret fails on a requirement, even of 0, that no unit has an offer for."""
        offer = {"agc_capable": True, "ramp_agc": 5, "p_min_agc": 48, "p_max_agc": 50}
        offer |= {"fast_start": True, "non_spinning_capacity": 1.0}
        return offer | self.maybe(0.5, fixed_regulation=0)

    def costs(self, is_steady, has_startup_fuel):
        output = sorted(self.sample(range(0, 140, 5), self.randint(2, 4)))
        slopes = sorted(self.sample(range(5, 60), len(output) - 1))
        points = [[output[0], self.amount(0, 300) + output[0] * slopes[0]]]
        for megawatts, slope in zip(output[1:], slopes, strict=True):
            points.append([megawatts, points[-1][1] + slope * (megawatts - points[-1][0])])
        piecewise = {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": points}
        terms = {"0": self.amount(0, 200), "1": self.amount(5, 50)}
        terms["2"] = self.amount(0, 20) / 100 * is_steady
        hourly = [[[x, cost + x * rise] for x, cost in points] for rise in self.values(0, 20)]
        fuel = {"data_type": "fuel_curve", "values": points}
        choices = [
            {"p_cost": piecewise},
            {"p_cost": piecewise | {"cost_curve_type": "polynomial", "values": terms}},
            {"p_cost": time_series([piecewise | {"values": curve} for curve in hourly])},
            {"p_fuel": fuel, **self.maybe(0.5, p_cost=piecewise)},
            {"p_fuel": fuel | {"values": [[0, 0], [150, 1500]]}}
            | ({} if has_startup_fuel else {"fuel_cost": self.series(1, 5)}),
            {"p_fuel": fuel | {"fuel_curve_type": "piecewise"}},
            {},
        ]
        chosen = self.choices(choices, [4, 3, 2, 3, 2, 1, 1])[0]
        return chosen | self.maybe(0.2, non_fuel_no_load_cost=self.amount(0, 90))

    def startup(self, min_down):
        later = sorted(self.sample([0.5, 1, 1.25, 2, 3], self.randint(0, 2)))
        costs = sorted(self.sample(range(0, 600, 10), len(later) + 1))
        steps = [[min_down + wait, cost] for wait, cost in zip([0, *later], costs, strict=True)]
        return steps if self.chance(0.8) else costs[0]

    def commitment(self):
        return self.choice(
            [0, 1, None, time_series(self.choices([0, 1, None, None], k=self.periods))]
        )

    def offer(self):
        kind, low = self.choice([("renewable", 0), ("virtual", -40)])
        ends = [sorted(pair) for pair in zip(*(self.values(low, 40) for _ in "ab"), strict=True)]
        least, most = (time_series(list(end)) for end in zip(*ends, strict=True))
        return {
            "generator_type": kind,
            "bus": self.choice(self.buses),
            "p_max": most if low or self.chance(0.9) else 1e6,
            **self.maybe(1 if low else 0.5, p_min=least),
            **self.maybe(0.7, p_cost=self.varying(-10, self.choice([50, 50, 20_000]))),
        }

    def load(self):
        shares = {bus: self.amount(0, 1) for bus in self.buses}
        spread = {"data_type": "load_distribution_factor", "values": shares}
        return {
            "bus": spread if self.chance(0.2) else self.choice(self.buses),
            "p_load": self.varying(-10, 130, 0.9),
            **self.maybe(0.2, p_price=None),
            **self.maybe(0.1, in_service=False),
        }

    def priced_load(self):
        bus = self.choice(self.buses)
        return {"bus": bus, "p_load": self.varying(0, 40), "p_price": self.varying(-20, 60)}

    def shunt(self):
        kind = self.choice(["fixed", "fixed", "variable"])
        return {"bus": self.choice(self.buses), "shunt_type": kind, "gs": 3.0, "bs": 1.0}

    def storage(self):
        return {
            "bus": self.choice(self.buses),
            "energy_capacity": self.amount(20, 80) * self.choice([1, 1, 1, 1000]),
            "max_charge_rate": self.amount(20, 40),
            "max_discharge_rate": self.size(5, 20),
            **{f"ramp_{x}_{y}put_60min": ROOMY for x in ("up", "down") for y in ("in", "out")},
            **self.maybe(0.5, initial_state_of_charge=self.amount(0.3, 1)),
            **self.maybe(0.5, end_state_of_charge=self.amount(0, 0.35)),
            **self.maybe(0.5, minimum_state_of_charge=self.amount(0, 0.3)),
            **self.maybe(0.5, retention_rate_60min=self.amount(0.9, 1)),
            **self.maybe(0.4, charge_efficiency=self.amount(0.7, 1)),
            **self.maybe(0.3, discharge_efficienty=self.amount(0.7, 1)),
            **self.maybe(0.3, discharge_efficiency=0.5, initial_charge_rate=0.1),
            **self.maybe(0.5, charge_cost=self.amount(0, 5), discharge_cost=self.amount(-3, 5)),
        }

    def branches(self):
        """A ring, which no outage splits, and perhaps more."""
        if len(self.buses) == 1:
            return {}
        ring = zip(self.buses, [*self.buses[1:], self.buses[0]], strict=True)
        branches = {f"{start}-{end}": self.branch(start, end) for start, end in ring}
        if self.chance(0.7):
            planned = [{"planned_outage": out} for out in (True, self.planned_outage())]
            status = self.choices([{}, {"in_service": False}, *planned], [5, 1, 1, 3])[0]
            branches["extra"] = self.branch(*self.sample(self.buses, 2)) | status
        return branches

    def branch(self, start, end):
        rating = self.choices([self.size(20, 80), None, inf], [20, 1, 1])[0]
        return {
            "from_bus": start,
            "to_bus": end,
            "reactance": self.amount(0.1, 0.5),
            "branch_type": self.choice(["line", "line", "transformer"]),
            "transformer_tap_ratio": self.amount(0.8, 1.2),
            "transformer_phase_shift": self.choice([0.0, self.amount(-2, 2)]),
            "rating_long_term": rating,
            "angle_diff_min": -0.1,
            "angle_diff_max": 0.1,
            **self.maybe(0.7, rating_emergency=rating and 1.2 * rating),
            **self.maybe(0.25, violation_penalty=self.choice([self.amount(1, 80), None])),
        }

    def outage(self, line):
        return {"branch_contingency": line} | self.maybe(0.3, violation_penalty=1.0)

    def dc_branch(self):
        start, end = self.sample(self.buses, 2)
        ends = {"from_bus": start, "to_bus": end, "rating_long_term": self.size(5, 30)}
        return ends | self.maybe(
            0.5, planned_outage=self.choice([True, *[self.planned_outage()] * 3])
        )

    def interface(self, lines):
        chosen = self.choices(lines, k=self.randint(1, 3))  # perhaps one of them twice
        return {
            "lines": chosen,
            "line_orientation": [
                self.choice([1, -1]),
                *self.choices([1, -1, 0], k=len(chosen) - 1),
            ],
            "minimum_limit": self.amount(-40, -15),
            "maximum_limit": self.amount(15, 40),
            **self.maybe(0.5, violation_penalty=self.amount(1, 80)),
        }

    def size(self, low, high):
        return 0.0 if self.chance(0.05) else self.amount(low, high)

    def series(self, low, high):
        return time_series(self.values(low, high))

    def varying(self, low, high, probability=0.5):
        return self.series(low, high) if self.chance(probability) else self.amount(low, high)


def time_series(values):
    return {"data_type": "time_series", "values": values}

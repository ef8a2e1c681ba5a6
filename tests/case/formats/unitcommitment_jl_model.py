"""The rows of UnitCommitment.jl's default formulation, from its JSON alone, with bus angles.

Left out are the repairs, the cut-offs of its shift factors, and rows that only tighten.
"""

import numpy as np

from tests.reference import INF, ZERO, Program


def optimum(files):
    """Of the files as the scenarios of one problem; None if it has no schedule."""
    model = Model(files)
    solution = model.program.minimise(model.cost)
    return None if solution is None else model.cost.at(solution)


class Model:
    def __init__(self, files):
        parameters = files[0]["Parameters"]
        self.per_hour = 60 // parameters["Time step (min)"]
        self.steps = range(parameters["Time horizon (min)"] // parameters["Time step (min)"])
        self.program, self.cost = Program(), ZERO
        thermal = {n: g for n, g in files[0]["Generators"].items() if g["Type"] == "Thermal"}
        self.status = {name: self.commit(unit) for name, unit in thermal.items()}
        weights = np.array([file["Parameters"].get("Scenario weight", 1) for file in files])
        for file, probability in zip(files, weights / weights.sum(), strict=True):
            self.probability = probability
            self.dispatch(file)

    def series(self, value):
        return value if isinstance(value, list) else [value] * len(self.steps)

    def paid(self, price, lower=0, upper=INF):
        variable = self.program.variable(lower, upper)
        self.cost += self.probability * price * variable
        return variable

    def commit(self, unit):
        require, binary = self.program.require, self.program.binary
        on, start, stop = ([binary() for _ in self.steps] for _ in range(3))
        initial = round(unit["Initial status (h)"] * self.per_hour)
        up, down = (
            round(unit.get(f"Minimum {x}time (h)", 1) * self.per_hour) for x in ("up", "down")
        )
        delays = [delay * self.per_hour for delay in unit.get("Startup delays (h)", [1])]
        for t in self.steps:
            require(on[t] - (on[t - 1] if t else float(initial > 0)) == start[t] - stop[t])
            require(start[t] + stop[t] <= 1)
            require(sum(start[max(t - up + 1, 0) : t + 1], ZERO) <= on[t])
            require(sum(stop[max(t - down + 1, 0) : t + 1], ZERO) <= 1 - on[t])
            if t < (up if initial > 0 else down) - abs(initial):
                require(start[t] + stop[t] == 0)
            if (
                pinned := unit.get("Must run?") or self.series(unit.get("Commitment status"))[t]
            ) is not None:
                require(on[t] == float(pinned))
            kinds = [binary() for _ in delays]
            require(sum(kinds) == start[t])
            for kind, first, beyond in zip(kinds, delays, delays[1:], strict=False):
                stops = sum((stop[i] for i in range(t) if first <= t - i < beyond), ZERO)
                require(kind <= stops + float(initial < 0 and first <= t - initial < beyond))
            for kind, cost in zip(kinds, unit.get("Startup costs ($)", [0]), strict=True):
                self.cost += cost * kind
            self.cost += self.series(unit["Production cost curve ($)"][0])[t] * on[t]
        return on, start, stop

    def dispatch(self, file):
        self.net = {}
        penalty = self.series(file["Parameters"].get("Power balance penalty ($/MW)", 1000))
        for name, bus in file["Buses"].items():
            loads = zip(self.series(bus["Load (MW)"]), penalty, strict=True)
            self.net[name] = [self.paid(price, 0, load) - load for load, price in loads]
        self.held = {name: [ZERO for _ in self.steps] for name in file["Reserves"]}
        for name, unit in file["Generators"].items():
            if name in self.status:
                self.produce(unit, *self.status[name])
            else:
                keys = ("Cost ($/MW)", "Minimum power (MW)", "Maximum power (MW)")
                for t in self.steps:
                    given = (self.series(unit.get(key, 0))[t] for key in keys)
                    self.net[unit["Bus"]][t] += self.paid(*given)
        for load in file["Price-sensitive loads"].values():
            for t in self.steps:
                price, most = (self.series(load[k])[t] for k in ("Revenue ($/MW)", "Demand (MW)"))
                self.net[load["Bus"]][t] -= self.paid(-price, 0, most)
        for store in file["Storage units"].values():
            self.store(store)
        for name, reserve in file["Reserves"].items():
            price = reserve.get("Shortfall penalty ($/MW)", -1)
            for held, amount in zip(
                self.held[name], self.series(reserve["Amount (MW)"]), strict=True
            ):
                self.program.require(held + self.paid(price, 0, INF if price >= 0 else 0) >= amount)
        for t in self.steps:
            self.transmit(file, t)

    def produce(self, unit, on, start, stop):
        require = self.program.require
        mw, cost = (
            np.array([*map(self.series, unit[f"Production cost curve ({x})"])]) for x in ("MW", "$")
        )
        low, high, initial = mw[0], mw[-1], unit["Initial power (MW)"]
        limits = ("Ramp up", "Ramp down", "Startup", "Shutdown")
        rise, fall, first, last = (unit.get(f"{name} limit (MW)", 1e4) for name in limits)
        above, reserve = [], []
        for t in self.steps:
            pieces = zip(np.diff(mw[:, t]), np.diff(cost[:, t]), strict=True)
            above.append(sum((self.paid(dear / wide, 0, wide) for wide, dear in pieces), ZERO))
            shares = {name: self.paid(0) for name in unit.get("Reserve eligibility", [])}
            reserve.append(sum(shares.values(), ZERO))
            for name, share in shares.items():
                self.held[name][t] += share
            self.net[unit["Bus"]][t] += (output := above[t] + low[t] * on[t])
            room = (high[t] - low[t]) * on[t]
            require(above[t] + reserve[t] <= room - max(high[t] - first, 0) * start[t])
            if t + 1 in self.steps:
                require(above[t] <= room - max(high[t] - last, 0) * stop[t + 1])
            if t and low[t] == low[t - 1]:
                require(above[t] + reserve[t] - above[t - 1] <= rise)
                require(above[t - 1] + reserve[t - 1] - above[t] <= fall)
            elif t:
                before = above[t - 1] + low[t - 1] * on[t - 1]
                require(output + reserve[t] - before <= rise * on[t - 1] + first * start[t])
                require(before + reserve[t - 1] - output <= fall * on[t] + last * stop[t])
        if unit["Initial status (h)"] > 0:
            require(low[0] + above[0] + reserve[0] <= initial + rise)
            require(initial - low[0] - above[0] <= fall)
            require(stop[0] <= float(initial <= last))

    def store(self, store):
        level, least = store.get("Initial level (MWh)", 0), store.get("Minimum level (MWh)", 0)
        for t in self.steps:
            charge, discharge = (
                self.paid(store[f"{x} cost ($/MW)"], 0, store[f"Maximum {x.lower()} rate (MW)"])
                for x in ("Charge", "Discharge")
            )
            self.net[store["Bus"]][t] += discharge - charge
            gained = store.get("Charge efficiency", 1) * charge
            gained -= 1 / store.get("Discharge efficiency", 1) * discharge
            reached = (1 - store.get("Loss factor", 0)) * level + 1 / self.per_hour * gained
            level = self.program.variable(least, store["Maximum level (MWh)"])
            self.program.require(level == reached)
        self.program.require(level >= store.get("Last period minimum level (MWh)", least))

    def transmit(self, file, t):
        lines = file["Transmission lines"]
        over = {
            n: self.paid(line.get("Flow limit penalty ($/MW)", 5000)) for n, line in lines.items()
        }
        for out in [[], *(each["Affected lines"] for each in file["Contingencies"].values())]:
            angle = {bus: self.program.variable(-INF) for bus in self.net}
            left = {bus: net[t] for bus, net in self.net.items()}
            for name in lines.keys() - out:
                line, ends = lines[name], (lines[name][f"{x} bus"] for x in ("Source", "Target"))
                source, target = ends
                flow = line["Susceptance (S)"] * (angle[source] - angle[target])
                left[source] -= flow
                left[target] += flow
                limit = line.get(f"{'Emergency' if out else 'Normal'} flow limit (MW)", 1e4)
                limit = self.series(limit)[t]
                self.program.require(flow <= limit + over[name])
                self.program.require(-1 * flow <= limit + over[name])
            for balance in left.values():
                self.program.require(balance == 0)

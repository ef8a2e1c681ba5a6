"""Checks a schedule by pglib-uc's own rules, from the JSON alone, and returns its cost there."""

import numpy as np

SLACK = 1e-4  # MW


def checked_cost(source, case, schedule):
    units = {name: position for position, name in enumerate(case.generators.name)}
    plants = {name: position for position, name in enumerate(case.renewables.name)}
    assert units.keys() == source["thermal_generators"].keys()
    assert plants.keys() == source["renewable_generators"].keys()
    supply = schedule.output.sum(axis=1) + schedule.renewables.sum(axis=1)
    assert np.abs(supply - source["demand"]).max() <= 10 * SLACK, "demand"
    assert (schedule.spinning.sum(axis=1) >= np.array(source["reserves"]) - SLACK).all(), "reserves"
    for name, plant in source["renewable_generators"].items():
        output = schedule.renewables[:, plants[name]]
        assert (output >= np.array(plant["power_output_minimum"]) - SLACK).all(), name
        assert (output <= np.array(plant["power_output_maximum"]) + SLACK).all(), name
    return sum(
        _unit_cost(
            name,
            unit,
            *(x[:, units[name]] for x in (schedule.on, schedule.output, schedule.spinning)),
        )
        for name, unit in source["thermal_generators"].items()
    )


def _unit_cost(name, unit, on, output, reserve):
    low, high = unit["power_output_minimum"], unit["power_output_maximum"]
    points = np.array([[p["mw"], p["cost"]] for p in unit["piecewise_production"]])
    was_on = bool(unit["unit_on_t0"])
    hours = unit["time_up_t0"] if was_on else unit["time_down_t0"]
    last_output, last_reserve = unit["power_output_t0"] * was_on, 0.0
    cost = 0.0
    for hour, (is_on, power, held) in enumerate(zip(on, output, reserve, strict=True), 1):
        where = f"{name}, hour {hour}"
        assert is_on or not unit["must_run"], f"{where}: must run"
        assert held >= -SLACK, f"{where}: negative reserve"
        assert low * is_on - SLACK <= power <= high * is_on - held + SLACK, f"{where}: limits"
        rise = (power - low * is_on) - (last_output - low * was_on)
        assert rise + held <= unit["ramp_up_limit"] + SLACK, f"{where}: ramp up"
        assert -rise <= unit["ramp_down_limit"] + SLACK, f"{where}: ramp down"
        if is_on and not was_on:
            assert hours >= unit["time_down_minimum"], f"{where}: minimum down"
            assert power + held <= unit["ramp_startup_limit"] + SLACK, f"{where}: start-up"
            reached = [step for step in unit["startup"] if step["lag"] <= hours]
            cost += max(reached, key=lambda step: step["lag"])["cost"]
        if was_on and not is_on:
            assert hours >= unit["time_up_minimum"], f"{where}: minimum up"
            assert last_output + last_reserve <= unit["ramp_shutdown_limit"] + SLACK, (
                f"{where}: stop"
            )
        if is_on:
            cost += np.interp(power, *points.T)
        hours = hours + 1 if is_on == was_on else 1
        was_on, last_output, last_reserve = is_on, power, held
    return cost

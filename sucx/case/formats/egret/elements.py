"""The sections of an Egret file, and the fields in them that cannot change its optimum."""

from __future__ import annotations

from sucx.case.formats.node import Node

Members = list[tuple[str, Node]]

# `services.py` refuses what Egret would make of them.
SERVICES = (
    *("spinning_reserve", "non_spinning_reserve", "supplemental_reserve"),
    *("regulation_up", "regulation_down", "flexible_ramp_up", "flexible_ramp_down"),
)
_OF_SERVICES = {
    *(f"{service}_{part}" for service in SERVICES for part in ("supplied", "price", "shortfall")),
    *(f"{service}_penalty_price" for service in (*SERVICES, "regulation", "flexible_ramp")),
    *("agc_capable", "ramp_agc", "p_min_agc", "p_max_agc", "agc_marginal_cost", "agc_fixed_cost"),
    *("spinning_capacity", "spinning_cost", "non_spinning_capacity", "non_spinning_cost"),
    *("supplemental_spinning_capacity", "supplemental_non_spinning_capacity", "supplemental_cost"),
    *("fast_start", "supplemental_start", "fixed_regulation", "reserve_ramping_constraints"),
}
_LABELS = {
    *("name", "id", "area", "zone", "owner", "model_name", "description", "unit_type"),
    *("failure_rate", "quickstart_capable", "ramp_10", "ramp_30", "matpower_bustype"),
}
_RESULTS = {
    *("pg", "rg", "commitment", "commitment_cost", "production_cost", "headroom", "fuel_consumed"),
    *("reserve_supplied", "regulation_provider", "reserve_price", "reserve_shortfall", "lmp", "pl"),
    *("pf", "pt", "pf_violation", "monitored_branches", "p_balance_violation", "p_load_shed"),
    *("payment_revenue", "p_charge", "p_discharge", "state_of_charge", "operational_cost"),
    "total_cost",
}
_OF_OTHER_MODELS = {  # AC flow, bus angles, and the lazy choice of rows
    *("base_kv", "vm", "va", "v_min", "v_max", "q_load", "ql", "qf", "qt", "qg", "vg", "mbase"),
    *("q_min", "q_max", "q_cost", "ramp_q", "initial_q_output", "power_factor", "bs"),
    *("q_mismatch_cost", "q_load_mismatch_cost", "resistance", "charging_susceptance"),
    *("reference_bus", "reference_bus_angle", "angle_diff_min", "angle_diff_max"),
    *("rating_short_term", "lazy"),
}
_ANYWHERE = _OF_SERVICES | _LABELS | _RESULTS | _OF_OTHER_MODELS

# By section. The further ones are overridden, or count only beside a field that is refused.
HARMLESS = {
    "system": _ANYWHERE | {"p_price"},
    "generator": _ANYWHERE | {"p_cost", "startup_fuel", "fuel_cost", "future_status"},
    "shunt": _ANYWHERE | {"gs", "gs_min", "gs_max", "bs_min", "bs_max", "step_count"},
    "branch": _ANYWHERE | {"transformer_tap_ratio", "transformer_phase_shift"},
    "dc_branch": _ANYWHERE | {"rating_emergency", "violation_penalty"},
    "contingency": _ANYWHERE | {"violation_penalty"},
    "storage": _ANYWHERE | {"initial_charge_rate", "initial_discharge_rate"},
    "fuel_supply": _ANYWHERE | {"fuel"},
    **dict.fromkeys(("bus", "load", "interface", "area", "zone"), _ANYWHERE),
}


def in_service(elements: Node, kind: str) -> Members:
    return [(name, node) for name, node in elements.members(kind) if node.flag("in_service", True)]

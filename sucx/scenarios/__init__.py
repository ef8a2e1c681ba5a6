"""Generate scenarios, and reduce them."""

from sucx.scenarios.from_history import scenarios_from_history
from sucx.scenarios.generate import generate_scenarios
from sucx.scenarios.reduce import reduce_scenarios

__all__ = ["generate_scenarios", "reduce_scenarios", "scenarios_from_history"]

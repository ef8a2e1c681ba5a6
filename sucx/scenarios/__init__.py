"""Generate scenarios, and reduce them."""

from sucx.scenarios.generate import generate_scenarios

__all__ = ["generate_scenarios"]

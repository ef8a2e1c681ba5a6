"""Numbers and cases as people read them."""

import math

from sucx.case.case import Case


def money(value: float | None) -> str:
    return "-" if value is None or not math.isfinite(value) else f"{value:z,.2f}"


def percent(share: float | None) -> str:
    if share is None or not math.isfinite(share):
        return "-"
    return f"{share:.0%}" if share >= 10 else f"{share:.4%}"


def counted(count: int, noun: str, several: str = "") -> str:
    return f"{count:,} {noun if count == 1 else several or noun + 's'}"


def describe_case(case: Case) -> str:
    sizes = {"unit": len(case.generators), "scenario": len(case.scenarios), "period": case.periods}
    return f"{case.name}: " + ", ".join(counted(count, noun) for noun, count in sizes.items())

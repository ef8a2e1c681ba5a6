"""Lines, phase shifters and links."""

import numpy as np

from sucx.exporting.pypsa.builder import Builder, nominal, per_unit

_BASE_MVA = 100  # of our reactances; those of PyPSA's lines are on 1 MVA, at our buses of 1 kV


def add_lines(builder: Builder) -> None:
    case, lines = builder.case, builder.case.lines
    size, reactance = nominal(lines.capacity), lines.reactance / _BASE_MVA
    is_shifter = lines.shift_flow != 0
    # A transformer's reactance is on its own rating, which must therefore be finite.
    is_open = np.isinf(np.atleast_2d(lines.capacity)).all(axis=0) & ~is_shifter
    both = {
        "bus0": builder.buses(lines.from_bus),
        "bus1": builder.buses(lines.to_bus),
        "s_nom": np.where(is_open, np.inf, size),
        "s_max_pu": np.where(is_open, 1, lines.capacity / size),
    }
    builder.add("Line", lines.name, ~is_shifter, x=reactance, carrier="AC", **both)
    shift = -np.rad2deg(lines.shift_flow * reactance)
    builder.add(
        "Transformer", lines.name, is_shifter, x=reactance * size, phase_shift=shift, **both
    )

    is_soft = np.isfinite(lines.overload_cost) & np.isfinite(lines.capacity)
    builder.lose("soft limits of lines, which become hard", lines.name, is_soft)
    builder.lose(
        "planned outages of lines, which stay in service", lines.name, case.is_out("lines")
    )
    builder.lose("interfaces, which are left out", case.interfaces.name)
    builder.lose("contingencies, which are left out", case.contingencies.name)


def add_links(builder: Builder) -> None:
    rows, is_in = builder.case.links, ~builder.case.is_out("links")
    builder.add(
        "Link",
        rows.name,
        bus0=builder.buses(rows.from_bus),
        bus1=builder.buses(rows.to_bus),
        efficiency=rows.efficiency,
        marginal_cost=rows.price,
        **per_unit(rows.minimum * is_in, rows.maximum * is_in),
    )

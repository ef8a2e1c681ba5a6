"""The case format. Reading, checking, writing and the manual's tables all follow this file."""

from math import inf

from sucx.tables.fields import Derived, Field, Kind, TableFormat

FORMAT = 1  # of a case that needs no more
NEWEST_FORMAT = 3  # a case is written in the oldest format whose readers solve the same problem
NEWER_SETTINGS = (  # those of format 2
    "spinning_limits_shutdown",
    "products_limit_ramp_down",
    "recourse",
    "surplus_cost",
)
SETTINGS_FILE = "case.toml"
HISTORY_FILE = "history.csv"  # of forecasts; it lies in the folder, but is no part of the case
SETTINGS_SHEET = "case"
LONG_AGO = 8760.0  # hours; the initial state of a unit for which none is given
NAME, TEXT, PERIOD, FLAG = Kind.NAME, Kind.TEXT, Kind.PERIOD, Kind.FLAG
NUMBER, AMOUNT, POSITIVE, LIMIT = Kind.NUMBER, Kind.AMOUNT, Kind.POSITIVE, Kind.LIMIT
BOUND, SHARE, EFFICIENCY = Kind.BOUND, Kind.SHARE, Kind.EFFICIENCY

# fmt: off
SETTINGS = (
    Field("format", POSITIVE, "", None, f"The version of the format: {FORMAT} to {NEWEST_FORMAT}"),
    Field("name", TEXT, "", Derived("the folder's name"), "Shown in reports"),
    Field("description", TEXT, "", "", "Free text"),
    Field("shed_cost", BOUND, "$/MWh", Derived("required if there are scenarios"),
          "Price of load that is not served; `inf` allows none"),
    Field("recourse", TEXT, "", "reserves",
          "What a scenario may change: `reserves` or `redispatch`"),
    Field("surplus_cost", LIMIT, "$/MWh", inf,
          "Price of power that a redispatch cannot place; `inf` allows none"),
    Field("period_minutes", POSITIVE, "min", Derived("the step of the timestamps, or 60"),
          "Length of a period"),
    Field("spinning_shortfall_cost", LIMIT, "$/MWh", inf,
          "Price of missing spinning reserve; `inf` allows no shortfall"),
    Field("spinning_limits_ramp_down", FLAG, "", False,
          "Spinning reserve also takes up ramp-down room"),
    Field("spinning_limits_shutdown", FLAG, "", True,
          "Spinning reserve counts against `shutdown_ramp` before a stop"),
    Field("products_limit_ramp_down", FLAG, "", False,
          "With `spinning_limits_ramp_down`, `up` products take up that room too"),
    Field("encoding", TEXT, "", Derived("cp1252, with a warning"),
          "Code page of the tables that are not Unicode"),
)

_NAME = Field("name", NAME, "", None, "Unique in this table")
_BUS = Field("bus", NAME, "", None, "Where it is connected")
_PERIOD = Field("period", PERIOD, "", None, "Counted from 1, from 0, or a timestamp")
_SCENARIO = Field("scenario", NAME, "", None, "The scenario's name")
_GENERATOR = Field("generator", NAME, "", None, "A name from `generators`")
_LINE = Field("line", NAME, "", None, "A name from `lines`")
_FROM_BUS = Field("from_bus", NAME, "", None, "A positive flow leaves this bus")
_TO_BUS = Field("to_bus", NAME, "", None, "A positive flow reaches this bus")
_CARRIER = Field("carrier", TEXT, "", "", "A label, such as `coal`", is_label=True)
_CO2 = Field("co2", NUMBER, "t/MWh", 0, "Emitted for its output; it has no price", is_label=True)
FREE_INITIAL_OUTPUT = Field(
    "free_initial_output", FLAG, "", False,
    "The unit was on at an output that is not known, so no ramp into period 1 is limited",
)

GENERATORS = TableFormat("generators", "Units that are switched on and off.", (
    _NAME,
    _BUS,
    Field("p_min", AMOUNT, "MW", 0, "Least output while on"),
    Field("p_max", AMOUNT, "MW", None, "Greatest output"),
    Field("ramp_up", LIMIT, "MW/h", inf, "Fastest rise"),
    Field("ramp_down", LIMIT, "MW/h", inf, "Fastest fall"),
    Field("startup_ramp", LIMIT, "MW", Derived("a period's `ramp_up`, at least `p_min`"),
          "Greatest output in the first period on"),
    Field("shutdown_ramp", LIMIT, "MW", Derived("a period's `ramp_down`, at least `p_min`"),
          "Greatest output in the last period on"),
    Field("min_up", AMOUNT, "h", 0, "Shortest time on"),
    Field("min_down", AMOUNT, "h", 0, "Shortest time off"),
    Field("reserve_up_max", LIMIT, "MW", 0, "Up reserve on offer"),
    Field("reserve_down_max", LIMIT, "MW", 0, "Down reserve on offer"),
    Field("spinning_max", LIMIT, "MW", inf, "Most that it adds to the spinning reserve"),
    Field("energy_cost", NUMBER, "$/MWh", Derived("0 with a cost curve, else required"),
          "Price of scheduled output"),
    Field("no_load_cost", NUMBER, "$/h", 0, "Paid while on"),
    Field("startup_cost", NUMBER, "$", 0, "Paid for each start"),
    Field("shutdown_cost", NUMBER, "$", 0, "Paid for each stop"),
    Field("reserve_up_cost", NUMBER, "$/MWh", 0, "Price of holding up reserve"),
    Field("reserve_down_cost", NUMBER, "$/MWh", 0, "Price of holding down reserve"),
    Field("deploy_up_cost", NUMBER, "$/MWh", Derived("`energy_cost` + the curve's last slope"),
          "Paid for up reserve that is used"),
    Field("deploy_down_cost", NUMBER, "$/MWh", Derived("`energy_cost` + the curve's first slope"),
          "Saved by down reserve that is used"),
    Field("initial_output", NUMBER, "MW", Derived("`p_min` if on, else 0"),
          "Output just before the first period"),
    Field("initial_hours", NUMBER, "h", Derived("a year: on if `initial_output` > 0, else off"),
          "Time on (positive) or off (negative) before the first period"),
    FREE_INITIAL_OUTPUT,
    Field("must_run", FLAG, "", False, "On in every period"),
    _CARRIER,
    _CO2,
), key=("name",))

_CONSTANT = Derived("as in `generators`")
GENERATOR_SERIES = TableFormat(
    "generator_series", "Values that vary, with every period of each name.", (
        Field("name", NAME, "", None, "A name from `generators`"),
        _PERIOD,
        Field("p_min", AMOUNT, "MW", _CONSTANT, "Least output while on"),
        Field("p_max", AMOUNT, "MW", _CONSTANT, "Greatest output"),
        Field("energy_cost", NUMBER, "$/MWh", _CONSTANT, "Price of scheduled output"),
        Field("startup_ramp", LIMIT, "MW", _CONSTANT, "Greatest output if it is the first on"),
        Field("shutdown_ramp", LIMIT, "MW", _CONSTANT, "Greatest output if it is the last on"),
        Field("deploy_up_cost", NUMBER, "$/MWh", _CONSTANT, "Paid for up reserve that is used"),
        Field("deploy_down_cost", NUMBER, "$/MWh", _CONSTANT, "Saved by down reserve that is used"),
    ), key=("name", "period"),
)

LOAD = TableFormat(
    "load", "The load that is scheduled for. Its periods are the horizon.", (_PERIOD,),
    key=("period",), required=True,
    series=Field("bus", NUMBER, "MW", None, "A column for each bus that has load"),
)

LINES = TableFormat("lines", "The network. Without lines or links the case has one bus.", (
    _NAME,
    _FROM_BUS,
    _TO_BUS,
    Field("reactance", NUMBER, "p.u.", None, "Not 0; only the ratios between lines matter"),
    Field("capacity", LIMIT, "MW", inf, "Greatest flow, either way"),
    Field("overload_cost", LIMIT, "$/MWh", inf,
          "Price of flow above `capacity`; `inf` allows none"),
    Field("shift_flow", NUMBER, "MW", 0, "Flow at no angle difference, for a phase shifter"),
    Field("emergency_capacity", LIMIT, "MW", Derived("`capacity`"),
          "Greatest flow while another line is out"),
), key=("name",))

LINKS = TableFormat("links", "Connections whose flow is chosen, such as HVDC.", (
    _NAME,
    _FROM_BUS,
    _TO_BUS,
    Field("minimum", NUMBER, "MW", Derived("`-maximum` if `efficiency` is 1, else 0"),
          "Least flow; below 0 only if `efficiency` is 1"),
    Field("maximum", NUMBER, "MW", None, "Greatest flow, as it leaves `from_bus`"),
    Field("efficiency", EFFICIENCY, "", 1, "Share of the flow that arrives"),
    Field("price", NUMBER, "$/MWh", 0, "Paid for a positive flow, and earned by a negative one"),
), key=("name",))

CONTINGENCIES = TableFormat(
    "contingencies", "Outages, of one line each, that every dispatch must withstand.",
    (_NAME, _LINE), key=("name",),
)

INTERFACES = TableFormat("interfaces", "Limits on weighted sums of flows, with all lines in.", (
    _NAME,
    Field("minimum", BOUND, "MW", -inf, "Least sum"),
    Field("maximum", BOUND, "MW", inf, "Greatest sum"),
    Field("overload_cost", LIMIT, "$/MWh", inf, "Price of a sum beyond them; `inf` allows none"),
), key=("name",))

INTERFACE_LINES = TableFormat("interface_lines", "The lines of each interface.", (
    Field("interface", NAME, "", None, "A name from `interfaces`"),
    _LINE,
    Field("weight", NUMBER, "", 1, "Factor of its flow; -1 for a line that points the other way"),
), key=("interface", "line"))

WIND_FARMS = TableFormat("wind_farms", "Plants whose output is uncertain.", (
    _NAME,
    _BUS,
    Field("capacity", AMOUNT, "MW", None, "Most that can be scheduled"),
    _CARRIER,
), key=("name",))

SCENARIOS = TableFormat(
    "scenarios", "The power that the farms can give, with every period of every scenario.",
    (_SCENARIO, _PERIOD), key=("scenario", "period"),
    series=Field("farm", AMOUNT, "MW", None, "A column for each farm, at most its `capacity`"),
)

LOAD_SCENARIOS = TableFormat(
    "load_scenarios", "The load that comes true, with every period of every scenario.",
    (_SCENARIO, _PERIOD), key=("scenario", "period"),
    series=Field("bus", NUMBER, "MW", None, "A column for each bus whose load is uncertain"),
)

PROBABILITIES = TableFormat("probabilities", "Without this table all scenarios are as likely.", (
    _SCENARIO,
    Field("probability", AMOUNT, "", None, "They sum to 1, up to rounding"),
), key=("scenario",))

COST_CURVES = TableFormat("cost_curves", "Points of convex production cost curves.", (
    _GENERATOR,
    Field("output", AMOUNT, "MW", None, "A unit's points span `p_min` to `p_max`"),
    Field("cost", NUMBER, "$/h", None, "Cost at this output, on top of the unit's other costs"),
), key=("generator", "output"))

STARTUP_COSTS = TableFormat("startup_costs", "Start-up costs that rise with the time off.", (
    _GENERATOR,
    Field("hours_off", AMOUNT, "h", None, "The step applies from this time off"),
    Field("cost", NUMBER, "$", None, "Paid on top of `startup_cost`"),
), key=("generator", "hours_off"))

PINNED = TableFormat("pinned", "Commitments that are given. All others are free.", (
    _GENERATOR,
    _PERIOD,
    Field("on", FLAG, "", None, "Whether the unit runs"),
), key=("generator", "period"))

SPINNING_RESERVE = TableFormat("spinning_reserve", "The system's need, in every period.", (
    _PERIOD,
    Field("requirement", AMOUNT, "MW", None, "Spinning reserve to hold"),
), key=("period",))

RESERVE_PRODUCTS = TableFormat("reserve_products", "Reserves that are held but never deployed.", (
    _NAME,
    Field("direction", TEXT, "", None, "`up` or `down`"),
    Field("shortfall_cost", LIMIT, "$/MWh", inf, "Price of what is missing; `inf` allows none"),
), key=("name",))

RESERVE_REQUIREMENTS = TableFormat(
    "reserve_requirements", "The need for each product, in every period.", (_PERIOD,),
    key=("period",), series=Field("product", AMOUNT, "MW", None, "A column for each product"),
)

RESERVE_OFFERS = TableFormat("reserve_offers", "Only a unit with an offer holds a product.", (
    Field("product", NAME, "", None, "A name from `reserve_products`"),
    _GENERATOR,
    Field("maximum", LIMIT, "MW", inf, "Most that the unit holds"),
    Field("price", NUMBER, "$/MWh", 0, "Price of holding it"),
), key=("product", "generator"))

STORAGE = TableFormat("storage", "Batteries, reservoirs and other stores of energy.", (
    _NAME,
    _BUS,
    Field("energy_min", AMOUNT, "MWh", 0, "Lowest level"),
    Field("energy_max", AMOUNT, "MWh", None, "Highest level"),
    Field("charge_max", AMOUNT, "MW", None, "Most that it takes from the bus"),
    Field("discharge_max", AMOUNT, "MW", None, "Most that it gives to the bus"),
    Field("charge_efficiency", EFFICIENCY, "", 1, "Share of what it takes that is stored"),
    Field("discharge_efficiency", EFFICIENCY, "", 1, "Share of what is drawn that it gives"),
    Field("standing_loss", SHARE, "1/h", 0, "Share of the level that is lost in an hour"),
    Field("initial_energy", AMOUNT, "MWh", Derived("midway between the limits"),
          "Level before the first period"),
    Field("cyclic", FLAG, "", False, "The level at the start is free, and equals that at the end"),
    Field("final_energy_min", AMOUNT, "MWh", Derived("`initial_energy`; `energy_min` if cyclic"),
          "Lowest level after the last period"),
    Field("final_energy_target", AMOUNT, "MWh", 0, "The level from which the next two count"),
    Field("final_energy_value", NUMBER, "$/MWh", 0,
          "Earned for ending above the target, and paid for ending below it"),
    Field("final_shortfall_cost", AMOUNT, "$/MWh", 0, "Paid besides for ending below the target"),
    Field("charge_cost", NUMBER, "$/MWh", 0, "Paid for what it takes"),
    Field("discharge_cost", NUMBER, "$/MWh", 0, "Paid for what it gives"),
    _CARRIER,
), key=("name",))

STORAGE_SERIES = TableFormat("storage_series", "Inflows, with every period of each name.", (
    Field("name", NAME, "", None, "A name from `storage`"),
    _PERIOD,
    Field("inflow", AMOUNT, "MW", 0, "Arrives in the store, and may be spilt"),
), key=("name", "period"))


def _offers(
    name: str, series: str, meaning: str, price: str, *labels: Field
) -> tuple[TableFormat, TableFormat]:
    inherited = Derived(f"as in `{name}`")
    return TableFormat(name, meaning, (
        _NAME,
        _BUS,
        Field("minimum", AMOUNT, "MW", 0, "Least power"),
        Field("maximum", AMOUNT, "MW", Derived(f"required here or in `{series}`"),
              "Greatest power"),
        Field("price", NUMBER, "$/MWh", 0, price),
        *labels,
    ), key=("name",)), TableFormat(series, "Values that vary, with every period of each name.", (
        Field("name", NAME, "", None, f"A name from `{name}`"),
        _PERIOD,
        Field("minimum", AMOUNT, "MW", inherited, "Least power"),
        Field("maximum", AMOUNT, "MW", inherited, "Greatest power"),
        Field("price", NUMBER, "$/MWh", inherited, price),
    ), key=("name", "period"))


RENEWABLES, RENEWABLE_SERIES = _offers(
    "renewables", "renewable_series",
    "Plants, such as solar or hydro, whose output is chosen a day ahead.", "Cost of its output",
    _CARRIER, _CO2,
)
FLEXIBLE_LOADS, FLEXIBLE_LOAD_SERIES = _offers(
    "flexible_loads", "flexible_load_series",
    "Price-responsive loads, chosen a day ahead.", "Value of what it draws",
)

NEWER_TABLES = (  # those of format 2
    GENERATOR_SERIES, STORAGE, STORAGE_SERIES, LINKS, CONTINGENCIES, INTERFACES, INTERFACE_LINES,
    RESERVE_PRODUCTS, RESERVE_REQUIREMENTS, RESERVE_OFFERS,
)
TABLES = {table.name: table for table in (
    GENERATORS, LOAD, LINES, WIND_FARMS, SCENARIOS, PROBABILITIES, LOAD_SCENARIOS, COST_CURVES,
    STARTUP_COSTS, PINNED, SPINNING_RESERVE, RENEWABLES, RENEWABLE_SERIES, FLEXIBLE_LOADS,
    FLEXIBLE_LOAD_SERIES, *NEWER_TABLES,
)}
# fmt: on

"""Timestamps are kept, and a change of the clocks loses no hour."""

import pytest

from sucx.case import CaseError, case_from_tables

UNITS = [{"name": "u", "bus": "a", "p_max": 100, "energy_cost": 10}]
AUTUMN = ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]
ZONED = [f"2030-10-27 {time}" for time in AUTUMN]
LOCAL = [label[:-6] for label in ZONED]


def case_at(periods, **tables):
    load = {"period": periods, "a": range(1, len(periods) + 1)}
    return case_from_tables(generators=UNITS, load=load, **tables)


@pytest.mark.parametrize(
    ("written", "kept"),
    [
        (["31.01.2030 23:00", "1.2.2030 0:00"], ("2030-01-31 23:00", "2030-02-01 00:00")),
        (["2030-01-31T08:00:00", "2030-01-31T07:00:00"], ("2030-01-31 07:00", "2030-01-31 08:00")),
        (["1/2/30 1:00 PM", "1/2/30 2:00 PM"], ("1/2/30 1:00 PM", "1/2/30 2:00 PM")),  # or February
        (["8:00", "8:15"], ("08:00", "08:15")),
        ([1, 2], ()),
    ],
)
def test_timestamps_are_kept(written, kept):
    assert case_at(written).timestamps == kept


def test_with_offsets_the_hour_that_repeats_is_two_periods():
    case = case_at(ZONED, pinned=[{"generator": "u", "period": ZONED[2], "on": 1}])
    assert (case.timestamps, case.period_minutes) == (tuple(ZONED), 60)
    assert (case.load.ravel().tolist(), case.pinned.argmax()) == ([1, 2, 3, 4], 2)


@pytest.mark.parametrize(
    "periods", [LOCAL, [time[:5] for time in AUTUMN], [f"27.10.2030 {t[:5]}" for t in AUTUMN]]
)
def test_an_hour_that_repeats_is_not_to_be_deleted(periods):
    with pytest.raises(CaseError, match=r"clocks go back .* UTC offset") as caught:
        case_at(periods)
    assert "delete" not in str(caught.value)


def test_an_hour_that_repeats_in_another_table():
    reserve = {"period": LOCAL, "requirement": 1}
    with pytest.raises(CaseError, match=r"has 3 different periods, but load has 4.*clocks change"):
        case_at([1, 2, 3, 4], spinning_reserve=reserve)


@pytest.mark.parametrize(
    ("periods", "pinned"),
    [(ZONED, LOCAL[0]), ([LOCAL[0], LOCAL[1]], ZONED[3]), ([LOCAL[0], *ZONED[1:]], ZONED[1])],
)
def test_a_time_without_an_offset_is_not_shifted_unseen(periods, pinned):
    with pytest.raises(CaseError, match="Give every time its offset"):
        case_at(periods, pinned=[{"generator": "u", "period": pinned, "on": 1}])


@pytest.mark.parametrize(
    "form",
    [
        *("3 Jan 2030 {}:00", "03-Jan-30 {}:00", "January 3rd, 2030 {}:00:00", "03JAN2030 {}:00"),
        *("Thu, 3 January 2030 at {} am", "2030-Jan-03 {}:00", "2030/01/03 {}:00:00.000"),
    ],
)
def test_months_may_have_names(form):
    case = case_at([form.format(hour) for hour in (8, 9)])
    assert case.timestamps == ("2030-01-03 08:00", "2030-01-03 09:00")


@pytest.mark.parametrize(("zone", "offset"), [(" UTC", "+00:00"), (" GMT-3:30", "-03:30")])
def test_an_offset_may_be_named(zone, offset):
    assert case_at([f"13 Jan 2030 8:00{zone}"]).timestamps == (f"2030-01-13 08:00{offset}",)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "times", [{"Time": [f"{hour}:00" for hour in range(24)]}, {"Hour": range(1, 25)}]
)
def test_the_date_may_have_a_column_of_its_own_and_so_may_remarks(times):
    load = {"Date": "3 Jan 2030", **times, "a (MW)": range(24), "Remarks": ["cold"] + [""] * 23}
    case = case_from_tables(generators=UNITS, load=load)
    assert (case.timestamps[5], case.load[5, 0]) == ("2030-01-03 05:00", 5)


def test_a_bus_may_be_called_notes():
    units = [UNITS[0] | {"bus": "notes"}]
    assert case_from_tables(generators=units, load={"period": [1], "notes": [7]}).load.sum() == 7

"""Timestamps and times of day as people write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np

from sucx.common.arrays import Floats

DAY = 1440  # minutes
EPOCH = date(1970, 1, 1).toordinal()

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_MONTH = "(?:" + "|".join(f"{name[:3]}(?:{name[3:]})?" for name in _MONTHS) + "|sept)"
_TIME = r"(\d{1,2})(?::(\d\d)(?::(\d\d(?:\.\d+)?))?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)?"
_OFFSET = r"(?: ?(?:utc|gmt)?([+-]\d\d?(?::?\d\d)?)| ?(z|utc|gmt))?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_CLOCK = re.compile(_TIME, re.IGNORECASE)
_TIME_OF_A_DATE = re.compile(rf",?(?: +at +| +|T){_TIME}{_OFFSET}$", re.IGNORECASE)
_IN_NUMBERS = re.compile(rf"{_WEEKDAY}(\d{{1,4}})[./-] ?(\d\d?)[./-] ?(\d{{1,4}})", re.IGNORECASE)
_DAY_OF_MONTH, _NAMED = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", f"(?P<month>{_MONTH})"
_YEAR = r"(?<!\d)(?P<year>\d\d|\d{4})"
_IN_WORDS = [
    re.compile(_WEEKDAY + r"[.,]?[ /-]?".join(parts), re.IGNORECASE)
    for parts in (
        (_DAY_OF_MONTH, _NAMED, _YEAR),
        (_NAMED, _DAY_OF_MONTH, _YEAR),
        (r"(?P<year>\d{4})", _NAMED, _DAY_OF_MONTH),
    )
]
_DATE_LIKE = re.compile(rf"\d[./-]\d|\d.*{_MONTH}|\b{_MONTH}.*\d", re.IGNORECASE)


def minutes(label: str, day_first: bool) -> float:
    """Since 1970, or since midnight for a time of day. NaN for what is neither."""
    try:
        if clock := _CLOCK.fullmatch(label):
            return _time_of_day(*clock.groups()).total_seconds() / 60
        moment = _moment(label, day_first)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 60
    except (ValueError, OverflowError):
        return np.nan


def in_iso_form(label: str, day_first: bool) -> str:
    """A readable label as `2030-01-31 13:00`, with its seconds and its offset if it has them."""
    if clock := _CLOCK.fullmatch(label):
        whole, seconds = divmod(int(_time_of_day(*clock.groups()).total_seconds()), 60)
        return "{:02}:{:02}".format(*divmod(whole, 60)) + (f":{seconds:02}" if seconds else "")
    moment = _moment(label, day_first)
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def minutes_of(labels: Sequence[str], day_first: bool) -> Floats:
    return np.array([minutes(label, day_first) for label in labels], dtype=float)


def likely_orders(labels: Sequence[str]) -> list[bool]:
    """Whether the day comes first. The right reading of 01/02/2030 keeps the times together."""
    spread = {}
    for day_first in (True, False):
        known = (times := minutes_of(labels, day_first))[~np.isnan(times)]
        spread[day_first] = -len(known), np.ptp(known) if len(known) else 0.0
    return [order for order in spread if spread[order] == min(spread.values())]


def has_date(label: str) -> bool:
    return not _CLOCK.fullmatch(label) and not all(
        np.isnan(minutes(label, day_first)) for day_first in (True, False)
    )


def looks_like_a_date(label: str) -> bool:
    return bool(_DATE_LIKE.search(label))


def without_time(label: str) -> str:
    return _TIME_OF_A_DATE.sub("", label)


def offsets_of(labels: Sequence[str]) -> Floats:
    """In minutes ahead of UTC, and NaN for a label without one."""
    offsets = map(utc_offset, labels)
    return np.array([np.nan if each is None else each.total_seconds() / 60 for each in offsets])


def utc_offset(label: str) -> timedelta | None:
    for day_first in (True, False):
        if not _CLOCK.fullmatch(label) and not np.isnan(minutes(label, day_first)):
            return _moment(label, day_first).utcoffset()
    return None


def is_local_time(label: str) -> bool:
    """Whether this is a time of day, with or without a date, that has no UTC offset."""
    return ":" in label and utc_offset(label) is None


def is_at_odds(labels: Sequence[str], step: float) -> bool:
    """Whether the first two labels are times that are not `step` minutes apart."""
    steps = np.diff([[minutes(label, first) for label in labels[:2]] for first in (True, False)])
    return bool(np.isfinite(steps).any() and not (np.abs(steps - step) <= 1e-3).any())


def _moment(label: str, day_first: bool) -> datetime:
    time = _TIME_OF_A_DATE.search(label)
    day = _date(label[: time.start()] if time else label, day_first)
    if day is None:
        return (datetime.fromisoformat(label) + timedelta(seconds=0.5)).replace(microsecond=0)
    if time is None:
        return day
    return day.replace(tzinfo=_zone(*time.groups()[4:])) + _time_of_day(*time.groups()[:4])


def _date(text: str, day_first: bool) -> datetime | None:
    if found := _IN_NUMBERS.fullmatch(text):
        first, second, third = map(int, found.groups())
        if len(found[1]) == 4:
            return datetime(first, second, third)
        year, (day, month) = third, (first, second) if day_first else (second, first)
    elif found := next(filter(None, (form.fullmatch(text) for form in _IN_WORDS)), None):
        month = [name[:3] for name in _MONTHS].index(found["month"][:3].lower()) + 1
        year, day = int(found["year"]), int(found["day"])
    else:
        return None
    return datetime(year + 2000 if year < 100 else year, month, day)


def _zone(offset: str | None, name: str | None) -> timezone | None:
    if offset is None:
        return UTC if name else None
    digits = offset[1:].replace(":", "")
    hours, extra = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
    return timezone(int(f"{offset[0]}1") * timedelta(hours=int(hours), minutes=int(extra)))


def _time_of_day(hour: str, minute: str | None, second: str | None, half: str | None) -> timedelta:
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    if int(minute or 0) > 59:
        raise ValueError(minute)
    # A spreadsheet holds times as fractions of a day, so they can be a little off.
    return timedelta(hours=hours, minutes=int(minute or 0), seconds=round(float(second or 0)))

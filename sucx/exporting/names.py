"""Names such as `output(coal,3)`, which are legal and distinct in both MPS and LP files."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Bools
from sucx.model.program import Name

# Both formats allow 255 characters, and a name has at most a title, two names and a scenario.
_LONGEST_WORD = 48
_ILLEGAL = re.compile(r"[^A-Za-z0-9_.]+")
_READS_AS_A_NUMBER = re.compile(r"[\d.]|e\d|inf|nan", re.IGNORECASE)

Item = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Block:
    """Columns or rows that were written together: one for each element in `used`."""

    title: str
    items: Sequence[Item]  # of the last axis
    used: Bools  # the last axes of [scenario, period, item]
    scenario: str


class Namer:
    def __init__(self, case: Case) -> None:
        offers, units = case.reserve_products, case.generators.name
        lines, interfaces = case.lines.name, case.interfaces.name
        parts = {
            "units": units,
            "buses": case.buses,
            "farms": case.farms.name,
            "lines": lines,
            "owners": (*lines, *interfaces),
            "uncertain_loads": [case.buses[bus] for bus in case.scenarios.load_bus],
            "scenarios": case.scenarios.name,
            "periods": [str(period + 1) for period in range(case.periods)],
        }
        self._items: dict[str, list[Item]] = {
            part: [(name,) for name in names] for part, names in parts.items()
        }
        self._items["nothing"] = [()]
        self._items["offers"] = [
            (units[unit], offers.name[product])
            for unit, product in zip(offers.offer_generator, offers.offer_product, strict=True)
        ]
        self._case = case

    def block(self, name: Name, used: Bools, scenario: str) -> Block:
        title, of = (name, "units") if isinstance(name, str) else name
        if not title.partition(".")[0]:  # so that a block whose name was forgotten is still written
            return Block("unnamed", [()] * used.size, used.ravel(), scenario)
        items = self._items[of] if isinstance(of, str) else _as_items(of)
        return Block(title, items, used, scenario)

    def names(self, *lists: Sequence[Block]) -> list[list[str]]:
        """For each list of blocks. One of the user's names is spelt the same way in all."""
        blocks = [block for each in lists for block in each]
        shared = {id(block.items): block.items for block in blocks}.values()
        given = [word for items in shared for item in items for word in item]
        words = legal_words([*self._case.scenarios.name, *given])
        titles = legal_words(block.title for block in blocks)
        return [
            distinct(name for block in each for name in self._of(block, titles[block.title], words))
            for each in lists
        ]

    def _of(self, block: Block, title: str, words: dict[str, str]) -> Iterator[str]:
        title = "_" * bool(_READS_AS_A_NUMBER.match(title)) + title
        items = [[words[word] for word in item] for item in block.items]
        scenarios = [[words[name]] for name in self._case.scenarios.name]
        own = [words[block.scenario]] if block.scenario else []
        # A rule for the whole horizon has one moment, which needs no number.
        is_timed = block.used.ndim > 1 and block.used.shape[-2] >= min(2, self._case.periods)
        for place in np.argwhere(block.used).tolist():
            when = [str(place[-2] + 1)] if is_timed else []
            where = scenarios[place[0]] if len(place) == 3 else own
            yield f"{title}({','.join([*items[place[-1]], *when, *where])})"


def _as_items(names: Sequence[str | Item]) -> list[Item]:
    return [(each,) * bool(each) if isinstance(each, str) else each for each in names]


def legal_words(given: Iterable[str]) -> dict[str, str]:
    """A spelling of its own for each. Those that are legal already keep theirs."""
    cleaned = {word: _cleaned(word) for word in dict.fromkeys(given)}
    order = sorted(cleaned, key=lambda word: cleaned[word] != word)
    return dict(zip(order, distinct(cleaned[word] for word in order), strict=True))


def _cleaned(word: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", word) if not unicodedata.combining(c))
    plain = "".join(f"u{ord(c):04x}" if c.isalnum() and not c.isascii() else c for c in letters)
    return _ILLEGAL.sub("_", plain)[:_LONGEST_WORD]


def distinct(names: Iterable[str]) -> list[str]:
    """A repeated name ends in ~2, ~3 and so on, which no cleaned word does."""
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name}~{seen[name]}")
    return found

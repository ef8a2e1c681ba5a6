"""The forced outages of several scenarios in one program, as the bounds of its columns.

A dispatch sees the commitment `in_service`, which is the true one plus a *change*. For a unit that
is committed ahead, a scenario's change is a linear function of the point, and is held fixed as the
point is. For a quick unit, rows tie it to the unit's own commitment.
"""

import numpy as np
from scipy import sparse

from sucx.case.case import Case
from sucx.case.overrides import TRIPS
from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.linear import Linear
from sucx.model.program import Program
from sucx.model.units.commitment import Commitment
from sucx.model.units.figures import Units

_ON, _STARTS, _STOPS = range(3)


class SharedTrips:
    """It is made right after the entries, so that its fixed changes follow them as columns."""

    def __init__(self, program: Program, case: Case, units: Units) -> None:
        self._is_quick, self._count = case.is_quick, len(case.scenarios)
        scenario, period, unit, value = case.scenarios.overrides[TRIPS].cells()
        is_tripped = np.zeros((self._count, *units.shape), dtype=bool)
        is_tripped[scenario, period, unit] = value > 0
        was_tripped = np.roll(is_tripped, 1, axis=1) & (units.period > 1)
        # [scenario, period, on or starts or stops, unit]: where the dispatch sees another value
        flags = is_tripped, is_tripped | was_tripped, was_tripped
        self._flags: Bools = np.stack(flags, axis=2)
        self._flags[:, :, _STARTS:] &= units.feels_starts_and_stops
        self._is_ever: Bools = np.asarray(self._flags.any(axis=0))
        self.units = units.prone_to_trips(is_tripped.reshape(-1, units.shape[1]))

        self._change = self._changes(program, ~self._is_quick)
        self.given = int(self._change.has_terms.sum())
        # Each *term* adds a factor times an entry to a fixed change, in one scenario.
        flagged = (self._flags & ~self._is_quick).nonzero()
        is_back = (flagged[2] == _STARTS) & ~is_tripped[flagged[0], flagged[1], flagged[3]]
        entry, change = np.ravel_multi_index(flagged[1:], self._is_ever.shape), self._change.columns
        self.term_scenario: Ints = np.append(flagged[0], flagged[0][is_back])
        self.term_entry: Ints = np.append(entry, entry[is_back] - units.shape[1])
        self.term_column: Ints = change.ravel()[np.append(entry, entry[is_back])]
        self.term_factor: Floats = np.append(-np.ones(len(entry)), np.ones(is_back.sum()))

    def in_service(self, program: Program, commitment: Commitment) -> tuple[Commitment, Linear]:
        """Write the rest. Also returns what is 1 while a unit is out: [period, unit]."""
        is_own = self._is_ever & self._is_quick
        own_change = self._changes(program, self._is_quick)
        is_flagged = is_own.copy()
        is_flagged[:, _ON] |= self._is_ever[:, _ON] & self.units.feels_starts_and_stops
        flag = program.columns(is_own.shape, upper=1, where=is_flagged)
        self._is_own, self._is_flagged = is_own, is_flagged
        self.uncertain: Ints = np.append(own_change.columns[is_own], flag.columns[is_flagged])

        change, true = (
            self._change + own_change,
            (commitment.on, commitment.starts, commitment.stops),
        )
        seen = [each + change[:, kind] for kind, each in enumerate(true)]
        for kind, wanted in enumerate((0 * seen[_ON], seen[_ON], 0 * seen[_ON])):
            room = 1 - flag[:, kind]
            program.at_most(seen[kind] - wanted, room, where=is_own[:, kind])
            least = -room if kind == _STARTS else 0
            program.at_most(wanted + least, seen[kind], where=is_own[:, kind])
        return Commitment(seen[0], seen[1], seen[2], commitment.was_on), flag[:, _ON]

    def bounds(self, scenarios: Ints | slice) -> tuple[Floats, Floats]:
        """[scenario, one of `uncertain`]"""
        flags = self._flags[scenarios]
        own, flagged = 1.0 * flags[:, self._is_own], 1.0 * flags[:, self._is_flagged]
        may_rise = self._is_own.nonzero()[1] == _STARTS
        return np.hstack([-own, flagged]), np.hstack([own * may_rise, flagged])

    def changes(self, point: Floats, scenario: int) -> Floats:
        """The values of the fixed changes."""
        own = self.term_scenario == scenario
        terms = self.term_factor[own] * point.ravel()[self.term_entry[own]]
        return np.bincount(self.term_column[own] - point.size, terms, self.given).astype(float)

    def losses(self, rows: sparse.csr_array, point: Floats) -> Floats:
        """[row, scenario]: what the fixed changes take from rows over the program's columns."""
        terms = self.term_factor * point.ravel()[self.term_entry]
        places, shape = (self.term_column, self.term_scenario), (rows.shape[1], self._count)
        return -(rows @ sparse.csr_array((terms, places), shape=shape)).toarray()

    def in_entries(self, rows: sparse.csr_array, scenarios: Ints) -> sparse.csr_array:
        """[row, entry]: the rows' terms in the fixed changes, each in the scenario in its place."""
        terms, row = self.terms_of(scenarios)
        factors = rows.toarray()[row, self.term_column[terms]] * self.term_factor[terms]
        shape = len(scenarios), self._is_ever.size
        return sparse.csr_array((factors, (row, self.term_entry[terms])), shape=shape)

    def terms_of(self, scenarios: Ints) -> tuple[Ints, Ints]:
        """The terms of these scenarios, and for each the place of its scenario among them."""
        terms = np.arange(len(self.term_scenario))
        shape = self._count, len(terms)
        owners = sparse.csr_array((np.ones(len(terms)), (self.term_scenario, terms)), shape=shape)
        found = sparse.coo_array(owners[scenarios])
        return found.col, found.row

    def _changes(self, program: Program, of: Bools) -> Linear:
        may_rise = (np.arange(3) == _STARTS)[:, None]
        return program.columns(self._is_ever.shape, -1, may_rise, where=self._is_ever & of)

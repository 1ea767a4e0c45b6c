"""How many cases the tables hold, and how many are left out for each reason."""

from dataclasses import dataclass, field

import numpy as np

from ksite.core.counts import Flags, Floats
from ksite.sources.decode.cells import Table
from ksite.sources.layout import Layout
from ksite.sources.tidy.numbers import quiet_numbers


@dataclass
class Account:
    """Running totals and rates do not add up, so each is also counted as one value."""

    held: Floats = field(default_factory=lambda: np.zeros(2))  # the cases, and the values
    left_out: dict[str, Floats] = field(default_factory=dict)  # the same, by reason

    def hold(self, values: Floats) -> None:
        self.held += _amounts(values)

    def leave(self, values: Floats, reason: str) -> None:
        self.left_out[reason] = self.left_out.get(reason, 0) + _amounts(values)

    def without(
        self, table: Table, rows: Flags, columns: list[int], layout: Layout, reason: str
    ) -> Table:
        """The table without these rows, whose counts are in `columns`."""
        if rows.any():
            self.leave(quiet_numbers(table.only(rows), columns, layout), reason)
        return table.only(~rows)

    def lines(self, read: float | None = None, in_sums: float = 0) -> tuple[tuple[str, float], ...]:
        """`read` is the sum of the finished counts. Without it, the lines count values."""
        which = int(read is None)
        held = float(self.held[which])
        left = {f"left out: {why}": n[which] for why, n in self.left_out.items()}
        read = held - sum(left.values()) if read is None else read
        left["left out: in two tables, or under two names"] = held - sum(left.values()) - read
        return (
            (f"{'values' if which else 'cases'} in the file", held),
            ("read" + f", {in_sums:,.0f} of them in totals of other regions" * bool(in_sums), read),
            *((why, float(n)) for why, n in left.items() if abs(n) > 1e-9 * abs(held) + 1e-6),
        )


def _amounts(values: Floats) -> Floats:
    known = ~np.isnan(values)
    return np.array([values.sum(where=known), known.sum()])

"""A Layout while it is being worked out."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Floats, Ints
from ksite.sources.choices import Answer, Choice, Settings, Weight, with_answer
from ksite.sources.decode.cells import Table
from ksite.sources.guess.column import Column, answers, names
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes
from ksite.sources.tidy.columns import key_columns, named
from ksite.sources.tidy.filters import conditions, kept_rows, with_sheet
from ksite.sources.tidy.numbers import quiet_numbers

SETTINGS = [each.name for each in fields(Layout) if each.name in DatasetSettings.model_fields]


class Draft:
    def __init__(self, table: Table, spec: DatasetSettings, choices: list[Choice], notes: Notes):
        """`choices` and `notes` collect what all the tables of a dataset give rise to."""
        self.spec, self.choices, self.notes, self.fits = spec, choices, notes, True
        stated = {name: getattr(spec, name) for name in SETTINGS}
        self.found: dict[str, Any] = {n: v for n, v in stated.items() if v is not None}
        if "region_column" in self.found:
            given = spec.region_columns
            self.found["region_column"] = tuple(n for n in given if n or n in table.header)
        self.keep(table)

    def keep(self, table: Table) -> None:
        """Goes on with only these rows."""
        self.table = with_sheet(table, self.layout)
        self.columns = [Column(self.table, n) for n in range(len(self.table.header))]

    def filter(self) -> None:
        self.keep(self.table.only(kept_rows(self.table, conditions(self.table, self.layout))))

    @property
    def layout(self) -> Layout:
        return Layout(**self.found)

    def lacks(self, setting: str) -> bool:
        return setting not in self.found

    def settle(self, **settings: object) -> None:
        """What is stated, or is settled already, stays."""
        self.found = settings | self.found

    def ask(self, problem: str, ways: Iterable[Answer | Settings], sure: bool = False) -> None:
        """A choice that stops a build. To find the others, the work goes on with the first way."""
        first = self.record(problem, ways, Weight.STOP, sure)
        self.found = with_answer(self.found, first.settings)

    def doubt(self, problem: str, ways: Iterable[Answer | Settings], warn: object = False) -> None:
        """A choice in spite of which a build goes on: with advice, or with a warning."""
        self.record(problem, ways, Weight.WARN if warn else Weight.ADVISE)

    def record(
        self, problem: str, ways: Iterable[Answer | Settings], weight: Weight, sure: bool = False
    ) -> Answer:
        given = tuple(each if isinstance(each, Answer) else Answer(each) for each in ways)
        if all(given != each.answers for each in self.choices):
            problem = f"{self.table.label}: {problem}."
            self.choices.append(Choice(problem, given, weight, sure, frozenset(self.found)))
        return given[0]

    def warn(self, problem: str, remedy: str) -> None:
        self.notes.warn(f"{self.table.label}: {problem}. {remedy}.")

    def pick(self, columns: list[Column], setting: str, what: str) -> None:
        """Of one column or none there is no question."""
        if len(columns) > 1:
            self.ask(f"each of {names(columns)} could hold the {what}", answers(columns, setting))
        self.settle(**{setting: columns[0].name if columns else ""})

    def misfit(self, problem: str, answer: Settings, weight: Weight | None = None) -> None:
        """The table does not look as the settings say. With `guess = false`, that is an error."""
        self.fits, strict = False, self.spec.guess is False
        if weight or strict:
            remedy = ". If that is right, remove `guess = false`" * strict
            self.record(problem + remedy, [answer], weight or Weight.STOP)

    def named(self, *settings: str) -> list[Column]:
        stated = [each for each in settings if not self.lacks(each)]
        return [self.columns[n] for n in named(self.table, self.layout, *stated)]

    def free(self, counts: Iterable[int] = ()) -> list[Column]:
        """The filled columns for which the layout has no use so far."""
        roles = [] if self.layout.layout == "wide" else ["region", *self.layout.roles]
        settings = [f"{role}_column" for role in ("date", "year", "month", *roles)]
        used = {*counts, *(column.at for column in self.named("split_by", *settings))}
        return [column for column in self.columns if column.at not in used and column.sample]

    def chosen(self) -> set[int]:
        """The columns for which `where` names the values to keep."""
        given = conditions(self.table, self.layout)
        return {self.table.find(each.heading, "") for each in given if each.equal}

    def keys(self, *more: Column) -> Ints:
        """Rows with one key are about the same dataset, date and region, as far as is known."""
        return self.table.groups(key_columns(self.table, self.layout) + [c.at for c in more])

    def numbers(self, columns: list[int]) -> Floats:
        return quiet_numbers(self.table, columns, self.layout)

    def is_shared(self, column: Column) -> bool:
        """It is the same in all the rows of a date, as the nation's figure is."""
        return bool(len(self.table) / 1.5 > (days := self.keys()).max() + 1 == column.splits(days))

    def as_counts(self, columns: list[Column]) -> list[Answer]:
        """Each with its seeming measure: `incidence` may be counts. A shared one comes last."""
        shared, free = {c: self.is_shared(c) for c in columns[:60]}, self.lacks("measure")
        rates = [
            c for c in shared if free and c.seems and (c.key != "incidence" or c.has_fractions)
        ]
        return [
            Answer(
                {"cases_column": c.name} | ({"measure": c.seems} if c in rates else {}),
                c.values() + "; the same in all rows of a date" * shared[c],
            )
            for c in sorted(shared, key=shared.__getitem__)
        ]

"""The settings of the test for more cases than expected, which a table may give by disease."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ksite.config.dataset import DatasetSettings
from ksite.core.dataset import Dataset

_SETTINGS = ("excess", "excess_cases", "excess_limit")


def with_excess_settings(
    datasets: Sequence[Dataset], values: Sequence[str], spec: DatasetSettings
) -> list[Dataset]:
    """`values` are what tells the datasets apart: those of `split_by`, or a source's diseases."""
    names = [
        {value.casefold(), dataset.about.disease.casefold()} - {""}
        for dataset, value in zip(datasets, values, strict=True)
    ]
    changes: list[dict[str, Any]] = [{} for _ in datasets]
    advice = []
    for setting in _SETTINGS:
        stated = getattr(spec, setting)
        for disease, value in stated.items() if isinstance(stated, dict) else [(None, stated)]:
            meant = [
                change
                for change, known in zip(changes, names, strict=True)
                if disease is None or disease.casefold() in known
            ]
            for change in meant if value is not None else ():
                change[setting] = value
            if not meant:  # an export may lack a disease until its first case
                advice.append(
                    f"`{setting}` names {disease!r}, which the data do not have. "
                    "Check its spelling."
                )
    return [
        replace(dataset, about=replace(dataset.about, **change), advice=(*dataset.advice, *advice))
        for dataset, change in zip(datasets, changes, strict=True)
    ]

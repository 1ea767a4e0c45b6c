"""Digests that tell a change of the rule from a change of the data."""

import hashlib

from ksite.analysis.version import RULE_VERSION
from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.core.dataset import Dataset

# Settings of a dataset that cannot move an alert, or that only say where its data are.
WORDS = {"name", "title", "noun", "credit", "unit", "boundaries", "wave_start", "reported_cases"}
UPKEEP = {"source", "path", "urls", "aliases", "overdue_days", "paused_until", "ended"}
OTHERS = {"data_through", "excess", "excess_cases", "excess_limit", "levels_by"}


def basis(dataset: Dataset, spec: DatasetSettings, config: Config) -> str:
    """Of all but the data that decides an alert: the rule's version, settings and breaks."""
    parts = (
        config.growth.model_dump_json(exclude_defaults=True),
        config.alerts.model_dump_json(exclude={"scored_peak"}, exclude_defaults=True),
        spec.model_dump_json(exclude=WORDS | UPKEEP | OTHERS, exclude_defaults=True),
        *(f"{each.region} {each.day}" for each in dataset.breaks),
    )
    return f"{RULE_VERSION}:" + _digest("\n".join(parts).encode())


def same_release(one: str, other: str) -> bool:
    """Whether two bases differ at most in what the operator has set."""
    return one.partition(":")[0] == other.partition(":")[0]


def counts_digest(dataset: Dataset) -> str:
    counts = dataset.counts
    return _digest(repr((counts.names, counts.last_day)).encode() + counts.cases.tobytes())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]

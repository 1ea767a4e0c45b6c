"""Datasets as their files have them, for the tests of the readers."""

from datetime import date

from ksite.config.dataset import DatasetSettings, DownloadSettings
from ksite.config.project import Config
from ksite.sources.gather import Request, as_published
from tests.support import ROOT

TODAY = date(2027, 3, 1)
QUICK = DownloadSettings(timeout=5, retries=2, backoff=0)


def load(specs=(), cache=None, *, base=ROOT, download=QUICK, offline=False, today=TODAY, **more):
    """With no cache, nothing is downloaded."""
    config = Config(dataset=specs, download=download, cache=str(cache or base))
    offline = offline or cache is None
    return as_published(Request(config, base, offline=offline, today=today, **more))


def only(loaded):
    """The one dataset, or the error that stood in its way."""
    for failure in loaded.failures:
        raise failure.error
    (dataset,) = loaded.datasets
    return dataset


def from_inputs(*inputs, **options):
    spec = DatasetSettings(**options)
    sources = [spec.source] if spec.source else []
    return load(inputs=[str(each) for each in inputs], sources=sources, options=spec)


def from_frame(frame, **options):
    return only(load(frame=frame, options=DatasetSettings(**options)))

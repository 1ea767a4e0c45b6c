"""The constants of `fitted.json`, read once on import. scripts/fit_verdict.py writes that file."""

import json
from datetime import date
from importlib.resources import files

import numpy as np

from ksite.analysis.network import Fitted, Network, Use

_STORED = json.loads(files("ksite.analysis").joinpath("fitted.json").read_text(encoding="utf-8"))

FITTED = Fitted(
    Network(np.array(_STORED["hidden"]), np.array(_STORED["output"])),
    tuple(Use(**use | {"until": date.fromisoformat(use["until"])}) for use in _STORED["uses"]),
)

"""Shared by the tests and by the examples in docstrings."""

import gc

import linopy
import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import HealthCheck, Phase, settings

import pwl

matplotlib.use("Agg")
gc.set_threshold(50_000)  # xarray makes small objects by the million
settings.register_profile(
    "seeded",
    derandomize=True,
    phases=[Phase.generate],  # each example is a solve, so shrinking would take minutes
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _docstring_names(doctest_namespace: dict[str, object]) -> None:
    doctest_namespace.update(inf=np.inf, linopy=linopy, np=np, pd=pd, pwl=pwl, xr=xr)

"""Piecewise linear functions in mixed-integer programs, as labelled linopy variables and rows."""

import sys
from importlib.metadata import version

from pwl.approximation import approximate
from pwl.codes import binary_code, gray_code, incidence, power_expansion, zigzag_code
from pwl.curve import Curve
from pwl.data import labels as _labels
from pwl.data.notices import DataWarning
from pwl.formulations import REGISTRY
from pwl.link import Link, Size
from pwl.link import equations as _equations
from pwl.linking import add
from pwl.solving import Result, ToleranceWarning, solve
from pwl.surface import Surface

__version__ = version("pwl")

METHODS = tuple(REGISTRY)
"""The name of every formulation."""

# Stored pickles of curves, surfaces and equations name these modules.
sys.modules.update({"pwl.labels": _labels, "pwl.equations": _equations})

__all__ = [
    "METHODS",
    "Curve",
    "DataWarning",
    "Link",
    "Result",
    "Size",
    "Surface",
    "ToleranceWarning",
    "add",
    "approximate",
    "binary_code",
    "gray_code",
    "incidence",
    "power_expansion",
    "solve",
    "zigzag_code",
]

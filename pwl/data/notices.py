"""The package's warnings, and how to point one at the user's own line."""

import sys
import warnings
from pathlib import Path

_PACKAGE = str(Path(__file__).parents[1])


class DataWarning(UserWarning):
    """The input has a reading, but probably not the one that you meant."""

    __module__ = "pwl"


class ToleranceWarning(UserWarning):
    """The solver's tolerances have spoilt an answer, or could spoil one."""

    __module__ = "pwl.solving"


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and Path(frame.f_code.co_filename).is_relative_to(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)

"""What the functions of ``pwl`` accept, by name, for editors and for your own annotations."""

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import linopy
import numpy.typing
import pandas as pd
import xarray as xr
from linopy.expressions import ScalarLinearExpression
from linopy.variables import ScalarVariable

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any  # matplotlib is optional

ArrayLike = numpy.typing.ArrayLike
Heights = ArrayLike | Callable[..., ArrayLike]
Operand = linopy.Variable | linopy.LinearExpression | ScalarVariable | ScalarLinearExpression
Data = float | pd.Series | pd.DataFrame | xr.DataArray
Columns = Hashable | Sequence[Hashable]
Selection = Hashable | ArrayLike | slice

Method = Literal[
    "auto", "sos2", "bigm_bin", "bigm_sos1", "dcc", "cc", "mc", "incr", "log", "dlog", "zzi", "zzb",
    "lp", "inc", "incremental",
]  # fmt: skip
Sense = Literal["==", ">=", "<=", "="]
Extend = Literal["left", "right", "both"]
Side = Literal["both", "under", "over"]
Triangulation = Literal["union_jack", "diagonal", "antidiagonal"]
Status = Literal["optimal", "infeasible", "unbounded", "time_limit", "inaccurate"]

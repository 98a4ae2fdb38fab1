"""A slice of the differential tester, and the cases in which it has found a fault."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.solving.differential.cases import FULL
from tests.solving.differential.judge import judge
from tests.solving.differential.oracle import simplex
from tests.support import needs_cbc

RIGHT = ("optimal", "infeasible", "unbounded", "refused")
FOUND = {
    200: "the weight of a far point that only an inequality holds",
    404: "HiGHS's tree loses an optimum at 1e9",
    564: "a false ray along a steep line",
    1112: "a single long segment, with bounds near its start",
    1259: "an LP whose optimum is at 1e12",
    1320: "a narrow gap beside a steep line",
    1684: "the scale of the last row",
    1857: "presolve fails on the LP for the weights",
    2685: "a value rounded by way of a far bound",
    3223: "a true ray beside a far point",
    4465: "a bound where the far end costs the same",
    5264: "a long segment that only y shows to be far",
    8739: "HiGHS calls a feasible MIP infeasible",
    10894: "lines to a far point in a MIP",
    12203: "a semi-continuous variable with 1e9 for no limit",
    17351: "an objective whose terms cancel",
    19067: "a point just before the start of a vast range",
    21321: "a slight slope that pays off over 3e9",
    23652: "a segment so steep that x all but drops out",
    26876: "a steep single segment with a cap of 1e9",
    30828: "a small row that uses up its tolerance",
    31220: "a cap of 1e9 that hides a small bound",
    34255: "a lone point far from zero",
    35338: "a bound just before a long segment",
    39752: "a long segment that starts near zero",
    42131: "a big M between two binaries, in tiny units",
    42639: "a big M of 1e12 that has rounded its own limit",
    81344: "a relaxation that has a single point",
    84124: "a curve that is 0 everywhere, in tiny units",
    1_000_121: "solving again along a dimension with no labels",
    1_000_305: "a far point per unit of size",
    1_000_904: "a start on a limit of 1e11 in the solver's units",
    1_001_052: "a start between far points on both sides",
    1_001_121: "a start that holds only by a tolerance, in an infeasible model",
    1_001_194: "a size with 1e9 for no limit",
    1_001_472: "a size of 0, in other units than the curve's",
    1_001_665: "a start that rounding puts past the end of its curve",
    1_004_161: "a ray, with only tiny limits to show its units",
    1_005_773: "a speck of size that carries x while it is off",
    1_006_657: "a size on a single steep segment",
    1_006_915: "a start beside a size with no limit",
    1_007_020: "a switched size that parts from its scale",
    1_008_192: "one step between two bounds that mean no limit",
    1_009_755: "a start on a jump, beside a far point",
    1_009_881: "a ray whose stand-in length dwarfs its bound",
    1_011_096: "a start that an ordinary solve calls infeasible",
    1_011_630: "a sized output whose bounds are within the solver's tolerance",
    1_013_797: "a start that leaves out a fixed variable, on a curve that HiGHS refuses",
    1_016_060: "an open end of a segment whose other end is far",
    1_016_645: "a steep line that data has switched off",
    1_022_706: "an objective that a far point shrinks below the absolute gap",
}


@pytest.mark.parametrize("seed", [*range(30), *range(FULL, FULL + 20)])
def test_a_random_case(seed):
    assert judge(seed) in RIGHT


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("start", [*range(30, 180, 50), FULL + 20, FULL + 70])
def test_more_random_cases(solver, start):
    verdicts = {seed: judge(seed, solver) for seed in range(start, start + 50)}
    assert {seed: verdict for seed, verdict in verdicts.items() if verdict not in RIGHT} == {}


@pytest.mark.slow
@pytest.mark.parametrize("crowded", [False, True], ids=["alone", "crowded"])
@pytest.mark.parametrize("seed", FOUND, ids=FOUND.get)
def test_a_case_that_was_once_wrong(seed, crowded):
    assert judge(seed, crowded=crowded) in RIGHT


@pytest.mark.parametrize(
    "seed",
    [1_002_165, 1_018_355, 1_026_510],
    ids=[
        "data just off a vast segment, with a size",
        "data at the foot of a wall",
        "a switched size that bridges a short step",
    ],
)
@pytest.mark.parametrize("crowded", [False, True], ids=["alone", "crowded"])
def test_a_case_that_was_once_wrong_and_may_be_too_hard(seed, crowded):
    assert judge(seed, crowded=crowded) in (*RIGHT, "inaccurate")


def test_a_case_on_which_scip_gives_up():
    assert judge(324, "scip", crowded=False) == "optimal"


@needs_cbc
def test_a_point_that_cbc_has_rounded_gives_way_to_the_polished_one():
    assert judge(1_015_207, "cbc", crowded=False) == "optimal"


def test_the_oracles_simplex_method_agrees_with_scipy():
    rng = np.random.default_rng(0)
    for _ in range(100):
        cost, rows = rng.integers(-3, 4, 3), rng.integers(-3, 4, (4, 4))
        theirs = linprog(cost, rows[:, :-1], rows[:, -1], bounds=(0, 1e6))
        expected = (
            math.inf if theirs.status == 2 else -math.inf if theirs.fun < -1e4 else theirs.fun
        )
        assert float(simplex(list(map(Fraction, cost.tolist())), rows.tolist())) == pytest.approx(
            expected
        )

"""``link.remove()``."""

import pickle

import pytest

import pwl
from tests.support import C, F, V, both_ways, every_method, linked, plain_solve, snapshot


def contents(model):
    names, _, arrays = snapshot(model)  # linopy does not use a label twice, so the shape grows
    return names, arrays


@every_method
@both_ways
def test_a_rolling_horizon(method, solve):
    m, x, y, link = linked(C, 15, method=method)
    assert solve(m, y) == pytest.approx(40)
    link.remove()
    again = pwl.add(m, V, x, y, name="f", method=method)
    assert solve(m, y) == pytest.approx(20) and again.error < 1e-9
    assert plain_solve(m) == "optimal" and y.solution == pytest.approx(20)


@pytest.mark.parametrize("method", ["auto", "sos2", "log"])
def test_all_that_was_added_goes(m, method):
    m.add_objective(m["x"].sum())
    before = contents(m)
    switch = m["on"] + m["on"].sel(unit="A", drop=True)
    link = pwl.add(m, F, m["x"], scale=m["count"], active=switch, method=method)
    m.objective = m.objective.expression + link.y.sum()
    assert {"size_off", "active_max"} < set(link.constraints)
    link.remove()
    assert contents(m) == before


def test_nothing_goes_while_a_constraint_uses_it(m):
    link = pwl.add(m, F, m["x"], name="f")
    other = pwl.add(m, F, link.y, name="g")
    before = snapshot(m)
    with pytest.raises(ValueError, match="constraint 'g_x' uses its variable 'f_y'"):
        link.remove()
    assert snapshot(m) == before
    other.remove()
    link.remove()
    assert "f_y" not in m.variables


def test_named_expressions_and_indicators_count_as_uses(m):
    link = pwl.add(m, F, m["x"], method="cc")
    m.add_indicator_constraints(
        link.variables["delta"].isel(curve0_segment=0), 1, m["y"] <= 1, name="if"
    )
    with pytest.raises(ValueError, match="constraint 'if'"):
        link.remove()
    m.remove_constraints("if")
    m.add_expressions(link.y + m["x"], name="cost")
    with pytest.raises(ValueError, match="expression 'cost'"):
        link.remove()


def test_a_link_that_only_made_an_output_holds_its_name(m):
    link = pwl.add(m, F, m["x"], where=False, name="f")
    with pytest.raises(ValueError, match="already has a link called 'f'"):
        pwl.add(m, F, m["x"], m["y"], name="f")
    link.remove()
    assert "f_y" not in m.variables


def test_a_removed_link_cannot_touch_its_successor():
    m, x, y, link = linked(C, 15)
    link.remove()
    pwl.add(m, V, x, y, name="f")
    before = snapshot(m)
    for use in (link.remove, link.equations, lambda: link.error, lambda: link.y):
        with pytest.raises(ValueError, match="'f' was removed"):
            use()
    assert snapshot(m) == before and repr(link) == "Link('f', removed)"


def test_parts_that_were_removed_by_hand():
    m, x, y, link = linked(C, 15, method="cc")
    m.remove_constraints(link.constraints["link"].name)
    link.remove()
    assert (list(m.variables), list(m.constraints)) == (["x", "y"], [])

    link = pwl.add(m, C, x, y, name="f", method="cc")
    m.remove_constraints(list(m.constraints))
    for name in ("f_lambda", "f_delta"):
        m.remove_variables(name)
    pwl.add(m, V, x, y, name="f", method="cc")
    m.add_objective(y)
    assert pwl.solve(m).objective == pytest.approx(20)


def test_a_pickled_link_leaves_its_own_copy():
    m, _, _, link = linked(C, 15)
    copy, copied = pickle.loads(pickle.dumps((m, link)))
    copied.remove()
    assert not len(copy.constraints) and len(m.constraints) == len(link.constraints)

"""The README's figures are those of the recorded benchmarks."""

import re
from pathlib import Path
from statistics import geometric_mean

from benchmarks import schedule
from benchmarks.contenders import PEERS
from pwl import book

README = " ".join((Path(__file__).parents[1] / "README.md").read_text().split())
RUNS = book.recorded("solving")


def stated(sentence):
    """The numbers that stand where ``sentence`` has a ``#``."""
    found = re.search(re.escape(sentence).replace(r"\#", r"(\d+(?:\.\d+)?)"), README)
    assert found, f"The README does not say: {sentence}"
    return [float(number) for number in found.groups()]


def lead(family, rivals):
    """Of ``pwl.solve`` over the fastest of the rivals on each instance."""
    runs = RUNS[(RUNS.family == family) & (RUNS.status != "refused")]
    runs = runs.assign(seconds=runs.seconds.where(runs.status == "optimal", runs.time_limit))
    times = runs.pivot(index=["segments", "seed"], columns="contender", values="seconds")
    return geometric_mean(times.filter(rivals).min(axis=1) / times["pwl.solve"])


def test_the_record_holds_every_scheduled_run():
    recorded = set(RUNS[list(schedule.Run._fields)].itertuples(index=False, name=None))
    assert recorded >= set(schedule.runs(has_data=False))
    assert recorded <= set(schedule.runs(has_data=True))
    assert stated("over # seeds") == [len(schedule.SEEDS)]
    assert stated("the limit of # seconds") == RUNS.time_limit.unique().tolist()


def test_the_lead_over_the_peers():
    families = [
        name
        for name, family in schedule.CONTEST.items()
        if "linopy" in family.contenders and "lp" not in family.contenders
    ]
    over_linopy = [lead(family, ["linopy"]) for family in families]
    over_all = [lead(family, PEERS) for family in families]
    assert stated("Over # families") == [len(families)]
    assert stated("**# times** as fast as linopy's own") == [round(geometric_mean(over_linopy))]
    assert stated("**# times** as fast as the best of") == [round(geometric_mean(over_all))]
    assert stated("from # to # times by family") == [round(min(over_all), 1), round(max(over_all))]


def test_the_lead_on_harder_models():
    families = ["40 real units with ramps", "14 real units on/off", "reservoirs for 24 hours"]
    leads = [float(f"{lead(family, schedule.RIVALS[1:]):.2g}") for family in families]
    assert leads == stated("by # times on 40 units with ramps, # on 14 with switches, and # on")


def test_the_lead_in_building():
    fleet = book.recorded("building").query("curves == 100_000").set_index("method")
    ours, theirs = fleet.loc["incr"], fleet.loc["linopy"]
    times, share = stated("is **# times** as fast as linopy, in #% of the memory")
    assert times == round(theirs.seconds / ours.seconds)
    assert share == round(100 * ours.megabytes / theirs.megabytes, -1)

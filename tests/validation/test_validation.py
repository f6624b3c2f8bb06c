"""The checks, the scores on measured capacities, and the page made from them."""

import math
import re
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

from bondsim import datasets
from bondsim.report.validation.manual import markdown
from bondsim.validation import Check, Validation, capacities, kinds, validate

NUMBER = re.compile(r"[-+]?\d+(?:\.(\d+))?")


@pytest.fixture(scope="module")
def found(predicted_once):
    return validate()


@pytest.mark.parametrize(
    ("computed", "reason", "passed"),
    [(1.05, "", True), (1.2, "", False), (math.nan, "", False), (1.0, "A misprint.", False)],
)
def test_what_passes(computed, reason, passed):
    assert Check("a", 1.0, computed, 0.1, "mm", "here", reason).passed is passed


def test_nothing_fails_and_names_are_unique(found):
    assert found.failures == ()
    assert found.table["name"].is_unique
    assert found.table["computed"].notna().all()


def test_the_tables_are_whole(found):
    passed = Counter(check.source.rpartition(" ")[2] for check in found.checks if check.passed)
    assert (passed["6.2"], passed["6.3"]) == (24, 24)
    sources = Counter(found.table["source"])
    assert sources["Toumpanaki and Ramage (2021), Table 4"] == 34
    cells = datasets.load_table("toumpanaki2021/table8").filter(like="calculated").count().sum()
    assert sources["Toumpanaki and Ramage (2021), Table 8"] == cells


def test_the_kinds_count_every_check_once(found):
    counts = found.kinds.set_index("kind")
    assert counts.sum().to_dict() == found.summary()["counts"]
    assert kinds.OTHER not in counts.index
    # Two tables of 24 joints; 17 tests at two surfaces; law A at four levels of two joints.
    passed = counts["passed"][[kinds.ONE_EQUATION, kinds.LOAD_OVER_AREA, kinds.SLIP]]
    assert passed.tolist() == [48, 34, 8]


def test_the_headline_scores_only_what_was_left_out_and_keeps_its_kinds_apart():
    loads = pd.DataFrame({"method": ["simulator", "din", "simulator"], "error": [-10, -60, 20]})
    slips = pd.DataFrame(
        {"fitted_to": "G_100, levels 1 to 3", "group": ["G_100", "G_140"], "error": [-5, -40]}
    )
    assert Validation((), loads, slips).unseen.to_numpy().tolist() == [
        ["Failure load at another bonded length", 2, 15, -10, 20],
        ["Slip at a higher load", 1, 5, -5, -5],
        ["Slip at another bonded length", 1, 40, -40, -40],
    ]


@pytest.mark.filterwarnings("ignore:The fit is poor")
def test_a_length_is_left_out_of_its_own_fit():
    series = next(capacities._frp())
    spoiled = series._replace(loads={**series.loads, 100.0: 1.0})
    assert capacities._held_out(spoiled, 100.0) == capacities._held_out(series, 100.0)


def test_the_simulator_is_not_scored_on_a_lone_length(found):
    scored = found.predictions.query("method == 'simulator'")
    assert len(scored) == 7
    assert "CFRP" not in set(scored["series"])


def test_the_page_is_current(found):
    """If not: python -m bondsim.report.validation_page > docs/validation.md"""
    page = (Path(__file__).parents[2] / "docs" / "validation.md").read_text("utf-8").strip()
    fresh = markdown(found)
    assert NUMBER.sub("#", page) == NUMBER.sub("#", fresh)
    for old, new in zip(NUMBER.finditer(page), NUMBER.finditer(fresh), strict=True):
        last_digit = 10.0 ** -len(old[1]) if old[1] else 0
        assert abs(float(old[0]) - float(new[0])) <= 1.5 * last_digit, (old[0], new[0])

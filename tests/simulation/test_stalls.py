"""Random cases that are hard to solve either finish, or stop and name a cause that holds."""

import re

import pytest
from random_cases import ALL_RULES, RULES, random_case

import bondsim

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")]

WITH_STEEL = [15009, 921, 1039]
SEARCHING = [257297, 201340, 206979, 220811, 220990, 225466, 233434, 240883, 245097, 251623]
# These creep on in tiny jumps, each of which lands, until the last resort takes them past.
CREEPING = [220990, 225466, 251623]


@pytest.mark.parametrize("seed", WITH_STEEL + SEARCHING)
def test_a_hard_case_finishes_as_it_is_or_with_the_remedy_that_is_named(seed):
    steel = seed in WITH_STEEL
    case = random_case(seed, rules=ALL_RULES if steel else RULES, limits=seed % 2 == 1, steel=steel)
    try:
        result = bondsim.simulate(case)
    except bondsim.SolverError as error:
        message, effort = str(error), error.result._run.state["counts"]["effort"]
    else:
        message, effort = "", result._run.state["counts"]["effort"]
    assert effort < 5e8  # nodes solved, of which a slow computer does twenty million a second
    if message:
        assert seed not in CREEPING
        remedy = dict(re.findall(r'(\w+\.\w+) = "([\w-]+)"', message))
        if "give rod.strength" in message:
            remedy["rod.strength"] = 1.3 * case.rod.yield_stress
        assert remedy
        result = bondsim.simulate(case.replace(remedy))
    assert result.status in ("completed", "pulled-out", "ruptured")

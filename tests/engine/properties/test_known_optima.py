"""Both searches against optima that neither of them produced."""

import pytest
from support.optima import claim, claim_for, known_spec, optimum
from support.planned import planned

# For each type alone, and then for both.
KNOWN = {
    "flex-01": [26.24, 40.1, 26.24],
    "flex-04": [26.88, None, 24.28],
    "flex-07": [26.46, None, 25.5],
    "groom-01": [58.38, 58.44, 44.5],
    "groom-03": [None, 176.7, 169.02],
    "groom-07": [27.81, 58.65, 27.81],
    "groom-08": [30.51, 73.79, 30.51],
    "limits-01": [22.98, 26.39, 17.67],
    "limits-06": [37.04, 40.56, 26.88],
    "limits-09": [21.39, 31.31, 21.39],
    "noise-02": [23.5, 16.77, 12.94],
    "noise-04": [7.72, 27.23, 7.72],
    "noise-07": [13.86, 19.92, 11.26],
    "share-01": [None, 127.32, 127.32],
    "share-04": [52.49, 129.77, 52.49],
    "share-07": [None, 253.64, 253.64],
    "years-01": [27.62, 42.1, 27.62],
    "years-04": [55.266182, 47.474619, 42.166182],
    "years-10": [25.680909, 28.707273, 20.606364],
    "years-13": [23.947197, 25.571144, 15.833226],
}


@pytest.mark.parametrize("name", KNOWN)
def test_both_searches_find_the_known_optima(name):
    document = known_spec(name)
    designs, expected = planned(document).values(), list(map(claim_for, KNOWN[name]))
    assert list(map(claim, designs)) == expected
    assert [claim_for(optimum(document, design.transponders)) for design in designs] == expected

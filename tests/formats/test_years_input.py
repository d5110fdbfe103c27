"""Bad input for several years is located and explained."""

import pytest
from support.sample_plan import DELETE, edited
from support.years_plan import years_spec

from tplan.errors import InputError
from tplan.formats.spec import parse_spec


@pytest.mark.parametrize(
    ("edits", "said"),
    [
        ({"years": DELETE}, 'demands[1].year: "year" needs "years"'),
        ({"years": DELETE}, 'sites.rent: "rent" needs "years"'),
        ({"years": DELETE}, 'network.links[0].fiber_rent: "fiber_rent" needs "years"'),
        ({"years.last": 2026}, 'years.last: 2026 is before "first"'),
        ({"years.last": 2077}, "51 years. The limit is 50."),
        ({"demands.1.year": 2030}, "demands[1].year: 2030 is outside the years 2027 to 2029"),
        ({"years.discount_percent": -1}, "years.discount_percent: "),
        ({"years.growth_percent": 100, "years.last": 2076}, "limit"),
    ],
)
def test_a_fault_is_located(edits, said):
    with pytest.raises(InputError) as error:
        parse_spec(edited(years_spec(), edits))
    assert said in str(error.value)


def test_growth_is_rounded_exactly():
    # In doubles, 50 × 1.15 falls just short of 57.5.
    edits = {"years.growth_percent": 15, "demands.0.count": 50}
    demand = parse_spec(edited(years_spec(), edits)).demands[0]
    assert demand.additions == ((2027, 50), (2028, 8), (2029, 8))

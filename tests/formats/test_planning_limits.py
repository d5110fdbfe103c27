import pytest
from support.studies import grid_of, six_node

import tplan
from tplan.formats.spec import spec_warnings
from tplan.formats.spec.limits import planning_problem
from tplan.sweep import check_sweeps


def catalogue(types, modes=1):
    listed = [{"name": f"m{n}", "reach_km": 900 + n} for n in range(modes)]
    return [{"name": f"t{n}", "cost": 1, "modes": listed} for n in range(types)]


@pytest.mark.parametrize(
    ("types", "modes", "cause"),
    [(1001, 1, "1,001 types .* limit is 1,000"), (51, 200, "10,200 modes .* limit is 10,000")],
)
def test_too_large_a_catalogue_opens_but_is_not_planned(types, modes, cause):
    spec = tplan.parse_spec(six_node(transponders=catalogue(types, modes)))
    with pytest.raises(tplan.InputError, match=cause) as refusal:
        tplan.build(spec)
    assert spec_warnings(spec) == [str(refusal.value)]
    with pytest.raises(tplan.InputError, match=cause):
        grid_of(spec.document, {"sites.cost": "1"})


def test_a_catalogue_at_both_limits_may_be_planned():
    assert planning_problem(tplan.parse_spec(six_node(transponders=catalogue(1000, 10)))) is None


def test_named_sweeps_are_limited_together():
    sweeps = [{"name": f"s{n}", "set": {"sites.cost": "1:1000:1"}} for n in range(11)]
    with pytest.raises(tplan.InputError, match=r"11,000 points in all\. The limit is 10,000"):
        check_sweeps(tplan.parse_spec(six_node(sweeps=sweeps)))


@pytest.mark.parametrize(
    ("line_rate", "at_the_limit", "over_it"),
    [
        (10.7, {"gbps": 10_700}, {"gbps": 10_700.1}),
        (0.7, {"gbps": 7.7, "count": 181_818}, {"gbps": 7.7, "count": 181_819}),
    ],
)
def test_channels_are_counted_in_decimals(line_rate, at_the_limit, over_it):
    document = six_node(transponders=[{"name": "t", "reach_km": 900, "cost": 1, "gbps": line_rate}])
    ends = dict(zip(("from", "to"), document["network"]["nodes"], strict=False))
    assert tplan.parse_spec(document | {"demands": [ends | at_the_limit]}).demands
    with pytest.raises(tplan.InputError, match="The limit is"):
        tplan.parse_spec(document | {"demands": [ends | over_it]})

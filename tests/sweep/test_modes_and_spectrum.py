import pytest
from support.flex_plan import flex_plan, flex_spec
from support.sample_plan import edited

from tplan.errors import InputError
from tplan.formats.plan.designs import design_from_json
from tplan.formats.spec import parse_spec
from tplan.model import Design
from tplan.sweep.keys import resolve_key
from tplan.sweep.sharing import offers_of, take_cheapest
from tplan.sweep.task import pack


@pytest.mark.parametrize(
    ("key", "places"),
    [
        ("transponders.ZR+.modes.200G.reach_km", "transponders.0.modes.1.reach_km"),
        ("transponders[0].modes[1].gbps", "transponders.0.modes.1.gbps"),
        ("transponders.*.modes.*.ghz", "transponders.0.modes.0.ghz transponders.0.modes.1.ghz"),
        ("transponders.legacy.ghz", "transponders.1.ghz"),
        ("network.spectrum.bands.L.to_thz", "network.spectrum.bands.1.to_thz"),
        ("network.spectrum.step_ghz", "network.spectrum.step_ghz"),
    ],
)
def test_keys(key, places):
    addresses = resolve_key(parse_spec(flex_spec()), key)
    assert [".".join(map(str, address)) for address in addresses] == places.split()


@pytest.mark.parametrize(
    ("key", "advice"),
    [
        ("transponders.ZR+.reach_km", r'as in "transponders.ZR\+.modes.400G.reach_km"'),
        ("transponders.ZR+.modes.400g.ghz", 'Did you mean "400G"'),
    ],
)
def test_a_wrong_key_gets_advice(key, advice):
    with pytest.raises(InputError, match=advice):
        resolve_key(parse_spec(flex_spec()), key)


@pytest.mark.parametrize(
    ("key", "value", "cost"),
    [
        ("transponders.0.cost", 2, 12),
        ("transponders.0.modes.0.reach_km", 499, None),
        ("transponders.0.modes.1.ghz", 62.5, None),
        ("network.spectrum.bands.0.to_thz", 191.4, None),
    ],
)
def test_a_plan_is_shared_only_where_its_modes_and_slots_fit(key, value, cost):
    offers = offers_of(parse_spec(flex_spec()), pack([design_from_json(flex_plan()["designs"][0])]))
    unsolved = Design("Pluggables", ("ZR+",), "unknown", reason="No time.")
    elsewhere = parse_spec(edited(flex_spec(), {key: value}))
    assert take_cheapest(elsewhere, unsolved, offers).cost == cost

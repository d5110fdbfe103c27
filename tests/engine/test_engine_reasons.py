"""A design with no plan names its bottleneck."""

from support.networks import TYPES, spec_of
from support.planned import planned

NO_SITE = {"site": {"allowed": False}}


def reason(document):
    design = planned(document)["short-only"]
    assert (design.status, design.cost) == ("infeasible", None)
    return design.reason


def test_a_link_beyond_reach_is_named_and_the_other_designs_go_on():
    document = spec_of("A-B:300 B-C:782 A-C:790", "A-C", transponders=TYPES)
    assert reason(document).startswith("Link B–C is 782 km and short reaches 500 km.")
    assert planned(document)["mixed"].cost == 3


def test_a_link_just_beyond_reach_shows_enough_decimals():
    assert "is 500.04 km and short reaches 500.00 km" in reason(spec_of("A-B:500.04", "A-B"))


def test_the_margin_is_mentioned():
    text = reason(spec_of("A-B:480", "A-B", reach={"margin_percent": 10}))
    assert "480 km and short reaches 450 km after the 10% margin" in text


def test_nodes_without_a_fibre_between_them():
    assert reason(spec_of("A-B:1 C-D:1", "A-D")) == "No fibre route runs from A to D."


def test_a_node_that_may_not_be_a_site():
    assert reason(spec_of("A-B:400 B-C:400", "A-C", nodes={"B": NO_SITE})).endswith("at node B.")


def test_racks_that_are_too_small_together():
    sites = {"cost": 20, "max_transponders": 3}
    document = spec_of("A-B:400 B-D:400 A-C:400 C-D:400 D-E:1", "A-D A-D A-E", sites=sites)
    assert "rack space at nodes B and C (4 usable slots in all)" in reason(document)


def test_a_cut_with_too_few_wavelengths():
    text = reason(spec_of("A-B:1 B-C:1 C-D:1 D-A:1 A-E:1", "E-B E-C E-D", wavelengths=2))
    assert "at least 3 channels must run between node E and the rest" in text
    assert "room for 2 on link A–E" in text


def test_three_lightpaths_cannot_cross_a_star_on_two_wavelengths():
    star = "A-H:1 B-H:1 C-H:1", "A-B B-C A-C"
    assert "pass through node H" in reason(spec_of(*star, wavelengths=2, nodes={"H": NO_SITE}))
    assert planned(spec_of(*star, wavelengths=2))["short-only"].cost == 28


def protected(links, kind):
    return spec_of(links, [{"from": "A", "to": "Z", "protection": kind}])


def test_a_bridge_prevents_protection():
    assert "depends on link B–Z" in reason(protected("A-B:1 A-C:1 C-B:1 B-Z:1", "link"))


def test_a_cut_node_prevents_node_protection_only():
    bow_tie = "A-M:1 A-B:1 B-M:1 M-Z:1 M-C:1 C-Z:1"
    assert "depends on node M" in reason(protected(bow_tie, "node"))
    assert planned(protected(bow_tie, "link"))["short-only"].cost == 4


def test_a_shared_duct_prevents_protection():
    document = protected("A-B:1 B-Z:1 A-C:1 C-Z:1", "link")
    for index in (0, 3):
        document["network"]["links"][index]["srlg"] = ["tunnel"]
    assert "depends on shared-risk group tunnel" in reason(document)


def test_a_backup_beyond_reach_is_not_blamed_on_the_topology():
    text = reason(protected("A-Z:100 A-B:900 B-Z:100", "link"))
    assert "every route within reach depends on link A–Z" in text


def test_a_barred_site_on_the_only_backup_is_named():
    demands = [{"from": "A", "to": "Z", "protection": "link"}]
    text = reason(spec_of("A-Z:400 A-C:400 C-Z:400", demands, nodes={"C": NO_SITE}))
    assert text.endswith("the way round link A–Z needs a site, or rack space, at node C.")

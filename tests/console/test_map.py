import math

import pytest
from playwright.sync_api import expect

from sparelight.networks import eon19
from tests.console.pages import demand, network, overlapping, ring
from tests.published import published


def place(console, name):
    return console.node(name).evaluate("node => [node.cx.baseVal.value, node.cy.baseVal.value]")


# On a phone, a wide font can crowd out a name or two.
@pytest.mark.parametrize(
    ("screen", "names"), [((1366, 768), 19), ((390, 844), 16)], ids=["laptop", "phone"]
)
def test_eon19_is_labelled_readably_and_fits_the_screen(open_console, screen, names):
    console = open_console("eon19", screen=screen)

    expect(console.labels.nth(names - 1)).to_be_visible()
    assert overlapping(console.labels.or_(console.nodes)) == []
    lisbon, oslo, athens = (place(console, name) for name in ("Lisbon", "Oslo", "Athens"))
    assert lisbon[0] < oslo[0] < athens[0]
    assert oslo[1] < lisbon[1] < athens[1]
    for tab in ("Demands", "Spectrum", "Failures", "Topologies", "Provision"):
        console.open_tab(tab)
        assert console.page.evaluate("document.documentElement.scrollWidth") == screen[0]


@pytest.mark.parametrize(("located", "guessed"), [(0, 0), (9, 10)], ids=["none", "some"])
def test_nodes_without_coordinates_are_laid_out_apart(open_console, new_topology, located, guessed):
    topology = eon19()
    for node in topology.nodes[located:]:
        node.latitude = node.longitude = None
    console = open_console(new_topology(topology))

    expect(console.labels).to_have_count(19)
    assert overlapping(console.nodes) == []
    expect(console.page.locator("[data-guessed]")).to_have_count(guessed)


def test_parallel_links_are_apart_and_show_their_own_load(open_console, new_topology, client):
    name = new_topology(network("ab1", "ab2", "ba3", "bc", wavelengths=1))
    client.provision(
        name, demand("full", "AB", mcfp=1, working={"links": ["ab2"], "wavelength": 0})
    )
    console = open_console(name, "what-if")

    def style(link, name):
        return console.link(link).evaluate(f"path => getComputedStyle(path).{name}")

    for link in ("ab1", "ab2", "ba3"):
        console.click_link(link)
        expect(console.panel).to_contain_text(f"If {link} fails")
    for quality in ("stroke", "strokeWidth"):
        assert style("ab1", quality) == style("ba3", quality) != style("ab2", quality)


def test_map_pans_and_zooms_by_mouse_and_keyboard(open_console, new_topology):
    console = open_console(new_topology(ring()))
    page, home = console.page, place(console, "A")
    size = math.dist(home, place(console, "C"))

    def after(action):
        before = console.node("A").get_attribute("cx")
        action()
        expect(console.node("A")).not_to_have_attribute("cx", before)
        return place(console, "A")

    console.node("A").hover()
    box = console.node("A").bounding_box()
    page.mouse.down()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    moved = after(lambda: page.mouse.move(x + 50, y + 20))
    page.mouse.up()
    assert moved == pytest.approx([home[0] + 50, home[1] + 20], abs=1)
    expect(page.get_by_label("From", exact=True)).to_be_empty()

    page.mouse.move(100, 300)
    after(lambda: page.mouse.wheel(0, -200))
    assert math.dist(place(console, "A"), place(console, "C")) > 1.2 * size
    assert after(lambda: page.keyboard.press("0")) == home
    assert after(lambda: page.keyboard.press("ArrowLeft"))[0] > home[0]


def test_754_nodes_are_drawn_readably_and_a_route_is_zoomed_to(open_console, client):
    link = client.import_topology("console-kdl", published("zoo/Kdl.gml").read_bytes()).links[0]
    console = open_console("console-kdl")

    expect(console.nodes).to_have_count(754)
    expect(console.labels.nth(20)).to_be_visible()
    assert overlapping(console.labels) == []

    console.ask_for(link.source, link.target, mcfp=1)
    console.expect_drawn("working", [link.id])
    console.page.wait_for_function(
        "() => document.querySelector('#map path.working').getTotalLength() > 60"
    )
    for end in (link.source, link.target):
        expect(console.labels.get_by_text(end, exact=True)).to_be_visible()

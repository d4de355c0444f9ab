import re

from playwright.sync_api import expect

from sparelight.models import Topology
from sparelight.networks import conus
from tests.console.pages import demand, ring

GRID = {"start_thz": 191.30625, "spacing_ghz": 12.5}
MODES = [
    {"name": "short", "rate_gbps": 400, "slots": 6, "reach_km": 50},
    {"name": "long", "rate_gbps": 200, "slots": 4, "required_gsnr_db": 10},
]


def test_rate_mode_slots_and_metric_are_asked_for_and_shown(open_console, new_topology, client):
    links = [
        {"source": a, "target": b, "length_km": km, "signal": {"gsnr_db": 20.08}}
        for a, b, km in [("A", "B", 900), ("A", "C", 100), ("C", "B", 100)]
    ]
    described = {"links": links, "grid": GRID, "modes": MODES}
    name = new_topology(Topology.model_validate(described))
    console = open_console(name)
    panel = console.panel
    working, mode = panel.locator("[data-path=working]"), panel.get_by_label("Mode")

    panel.get_by_label("Rate").fill("400")
    mode.select_option(label="short · 400 Gb/s · 6 slots · 50 km")
    console.ask_for("A", "B", mcfp=1)
    expect(panel).to_contain_text("Blocked")
    console.button("Try any mode").click()
    for facts in (
        "1 hop · 900 km",
        "slots 0\N{EN DASH}7 · 191.35 THz · 100 GHz wide",
        "2 carriers of long · GSNR 20.0 dB · margin 10.0 dB",
    ):
        expect(working).to_contain_text(facts)
    console.button("Reserve").click()
    expect(console.figure("Working slots")).to_have_text("4%")

    mode.select_option("slots")
    panel.get_by_label("Slots", exact=True).fill("3")
    panel.get_by_text("More options").click()
    panel.get_by_label("Route by").select_option("length")
    expect(working).to_contain_text("2 hops · 200 km")
    console.button("Reserve").click()
    expect(console.figure("Demands")).to_have_text("2")
    reserved = [(each.rate_gbps, each.working.slots) for each in client.demands(name)]
    assert reserved == [(400, 8), (None, 3)]
    console.click_link("A-B")
    expect(panel.locator("[data-outcome=down] button")).to_contain_text(["A → B 400 Gb/s · "])


def test_blocks_have_their_width_and_reserved_ranges_count_as_load(
    open_console, new_topology, client
):
    kept = [{"first": 100, "last": 199}, {"links": ["cd"], "first": 0, "last": 1023}]
    name = new_topology(ring(wavelengths=1024, grid=GRID, reserved=kept))
    client.provision_all(name, [demand(f"of-{n}", "AB", slots=n, mcfp=1) for n in (60, 40)])
    console = open_console(name, "spectrum")
    page, channel = console.page, console.page.locator("#channel")
    cells = page.locator(".lanes[data-key=ab] .cells")

    expect(console.link("cd")).to_have_attribute("data-load", "4")
    expect(page.locator(".lanes")).to_contain_text(["100%", "20%", "10%", "10%"])
    assert page.locator("#spectrum-grid").evaluate("grid => grid.scrollWidth <= grid.clientWidth")
    cells.click(position={"x": 5, "y": 5})
    for kind, first, last in [
        ("Working", 0, 59),
        ("Working", 60, 99),
        ("Reserved range", 100, 199),
        ("Free", 200, 1023),
    ]:
        expect(channel).to_contain_text(
            f"{kind}\N{MULTIPLICATION SIGN}slots {first}\N{EN DASH}{last} "
        )
        width = cells.locator(".cursor").evaluate("path => path.getBBox().width")
        share = (last + 1 - first) / 1024
        assert abs(width - share * cells.bounding_box()["width"]) < 3
        page.keyboard.press("ArrowRight")


def test_regenerators_are_marked_listed_and_counted(open_console, new_topology):
    console = open_console(new_topology(conus()), screen=(1280, 800))
    panel, page = console.panel, console.page

    panel.get_by_label("Rate").fill("400")
    console.ask_for("Washington", "Los_Angeles")
    console.button("Washington_DC").click()
    segments = panel.locator("[data-path=working] .segments li")
    expect(segments.first).to_contain_text(
        re.compile(r"^Wash.* km · slots .* · then 1 regenerator")
    )
    sites = panel.locator(".segments li").count() - 2
    expect(page.locator("#map .badge.regenerator")).to_have_count(sites)
    for part in (panel.get_by_text("Availability, at least"), panel.locator("[data-path] h3").last):
        expect(part).to_be_in_viewport(ratio=1)
    for options in ("Constraints", "More options"):
        panel.get_by_text(options, exact=True).click()
    for part in (page.locator("#plan h2"), console.button("Reserve")):
        expect(part).to_be_in_viewport(ratio=1)
    console.button("Reserve").click()
    page.get_by_role("tab", name="Spectrum").click()
    page.locator("#pools-total").click()
    expect(page.locator("#pools-total")).to_contain_text(f"spare, {75 * 24 - sites:,} free")
    expect(page.locator("#pools-list li").first).to_contain_text("23 free")


def test_an_import_takes_modes_from_a_file_and_pools(open_console, new_topology, client, tmp_path):
    first = new_topology(ring())
    console = open_console(first, "topologies")
    (tmp_path / "ours.csv").write_text("name,rate_gbps,slots\nours,400,6\n")

    console.drop_file(f"{first}-own.csv", "from,to\nX,Y\n")
    console.dialog.get_by_text("Import options").click()
    console.dialog.get_by_label("Regenerators at each node").fill("3")
    with console.page.expect_file_chooser() as chooser:
        console.dialog.get_by_label("Modes").select_option("choose")
    chooser.value.set_files(tmp_path / "ours.csv")
    expect(console.dialog).to_contain_text("384 slots of 12.5 GHz")
    console.answer("Import")
    expect(console.node("X")).to_be_visible()
    stored = client.topology(f"{first}-own")
    assert (stored.modes[0].name, stored.nodes[0].regenerators) == ("ours", 3)

"""Nothing is done without a real confirmation, twice, or to the wrong thing."""

import csv

from playwright.sync_api import expect

from sparelight.models import DemandChange
from tests.console.pages import demand, network, ring


def middle_of(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def second_click(page):
    """The second half of a double click, wherever the pointer is."""
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)


def test_the_second_half_of_a_double_click_confirms_nothing(open_console, new_topology, client):
    name = new_topology(ring())
    console = open_console(name, "what-if?id=ab")
    page, confirm = console.page, console.dialog.get_by_role("button", name="Report cut")
    changes = []
    page.on("request", lambda sent: sent.url.endswith("/state") and changes.append(sent))
    expect(console.button("Report cut…")).to_be_visible()
    page.evaluate("performance.now = () => 0")  # however slow the machine, it is one double click

    pointer = middle_of(console.button("Report cut…"))
    page.mouse.click(*pointer)
    expect(console.dialog).to_contain_text("No demand changes state")
    assert confirm.evaluate("(it, [x, y]) => it === document.elementFromPoint(x, y)", pointer)
    page.mouse.click(*pointer)  # as a touch screen sends it
    second_click(page)
    page.evaluate("delete performance.now")
    expect(confirm).to_be_enabled()
    second_click(page)
    console.answer("Cancel")
    assert changes == []

    console.open_tab("Provision")
    console.ask_for("A", "B")
    console.button("Reserve").click()
    expect(console.panel).to_contain_text("Reserved as")
    second_click(page)
    page.mouse.down()
    page.mouse.up()
    expect(console.figure("Demands")).to_have_text("1")
    expect(console.panel).to_contain_text("Reserved as")


def test_after_a_lost_reply_nothing_is_done_twice(open_console, new_topology, client):
    name = new_topology(network("ab", "ac", "cb", "ad", "db", wavelengths=1))
    client.provision(name, demand("holder", "AB"))
    client.change(name, "holder", DemandChange(movable=True))
    console = open_console(name, "demands")

    # The first row needs room made for it, so the file itself is sent, and not the preview.
    console.drop_file("plan.csv", "from,to,mcfp,max_hops\nA,C,1,1\nB,A,1,\n")
    console.dialog.get_by_label("Place the rows").select_option("In order")
    expect(console.dialog).to_contain_text("Idle protection moves for 1 demand")
    console.lose_next_reply("**/batch*")
    console.answer("Reserve")
    console.answer("Try again")
    expect(console.page.locator("#toast")).to_have_text("Reserved 2 demands.")
    assert len(client.demands(name)) == 3

    console.answer("Close")
    console.rows.first.click()
    console.button("Release…").click()
    console.lose_next_reply("**/demands/holder")
    console.answer("Release")
    console.answer("Try again")
    expect(console.page.locator("#toast")).to_have_text("Released holder.")


def test_a_dialog_is_bound_to_its_topology(open_console, new_topology, client):
    first, second = new_topology(ring()), new_topology(ring())
    client.provision(second, demand("same", "AB"))
    console = open_console(first, "demands?id=same")
    console.open_tab("Failures")
    console.panel.get_by_label("Auto-heal").click()
    expect(console.dialog).to_contain_text("auto-heal, from off to on")

    console.page.evaluate(f"location.hash = '#{second}/what-if'")
    expect(console.page.locator("#toast")).to_contain_text("the dialog was closed")
    expect(console.figure("Demands")).to_have_text("1")
    expect(console.dialog).to_have_count(0)
    assert not any(client.topology(name).auto_heal for name in (first, second))


def test_folded_options_are_named_and_labels_stay_with_their_demand(
    open_console, new_topology, client
):
    name = new_topology(ring())
    console = open_console(name)
    panel, title = console.panel, console.panel.locator("summary", has_text="More options")
    title.click()
    panel.get_by_label("Label name").fill("customer")
    panel.get_by_label("Both directions").check()
    title.click()
    expect(title.locator(".set")).to_have_text("Both directions · Labels")

    for ends in ("AB", "CD"):
        console.ask_for(*ends)
        console.button("Reserve").click()
        expect(panel).to_contain_text("Reserved as")
    expect(title.locator(".set")).to_have_text("Both directions")
    assert [list(each.labels) for each in client.demands(name)] == [["customer"], []]


def test_a_file_of_the_other_kind_is_held_back(open_console, new_topology, client):
    name = new_topology(ring())
    console = open_console(name, "demands")
    dialog = console.dialog

    console.drop_file(f"{name}-links.csv", "from,to,km\nA,B,5\nB,C,7\n")
    expect(dialog).to_contain_text("This looks like a list of links")
    expect(dialog.get_by_role("button", name="Reserve")).to_be_disabled()
    console.answer("Read it as a topology instead")
    expect(dialog).to_contain_text("is a new topology")
    console.answer("Cancel")

    console.open_tab("Provision")
    console.drop_file(f"{name}-orders.csv", "from,to\nA,C\n")
    console.answer(f"Read it as demands for {name} instead")
    console.answer("Reserve")
    expect(console.figure("Demands")).to_have_text("1")
    assert [each.name for each in client.topologies() if name in each.name] == [name]


def test_a_sheet_that_comes_again_counts_what_is_new_and_hands_back_the_rest(
    open_console, new_topology, client
):
    name = new_topology(ring())
    client.provision(name, demand("old", "AB"))
    console = open_console(name, "demands")

    console.drop_file("plan.csv", "id,from,to\nold,A,B\nnew,B,C\n=bad,A,Q\n")
    console.dialog.get_by_label("Place what fits").check()
    console.answer("Reserve")
    toast = console.page.locator("#toast")
    expect(toast).to_have_text("Reserved 1 demand. 1 reserved already. 1 not placed.")
    with console.page.expect_download() as download:
        console.answer("Download the rows left out")
    [row] = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert (row["Place"], row["Row"]) == ("line 4", "'=bad,A,Q")
    assert "no node 'Q'" in row["Cause"]

"""The console as a user handles it, and small networks to handle."""

from itertools import combinations

from playwright.sync_api import expect

from sparelight.models import DemandRequest, Topology


def network(*links, **fields):
    """`network("ab", "bc")` has the links `ab` from A to B and `bc` from B to C."""
    described = [{"id": id, "source": id[0].upper(), "target": id[1].upper()} for id in links]
    return Topology.model_validate({"links": described, **fields})


def ring(**fields):
    return network("ab", "bc", "cd", "da", **fields)


def demand(id, ends, **fields):
    return DemandRequest(id=id, source=ends[0], destination=ends[1], **fields)


class Console:
    def __init__(self, page):
        self.page = page
        self.connection = page.locator("#connection")
        self.panel = page.get_by_role("tabpanel")
        self.dialog = page.get_by_role("dialog")
        self.rows = self.panel.locator("tbody tr")
        self.nodes = page.locator("#map .node")
        self.labels = page.locator("#map .labels text")

    def wait_until_live(self):
        expect(self.connection).to_have_text("Live")
        return self

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def button(self, name):
        return self.panel.get_by_role("button", name=name, exact=True)

    def answer(self, name):
        self.dialog.get_by_role("button", name=name, exact=True).click()

    def sign_in(self, token):
        self.dialog.get_by_label("Token").fill(token)
        self.answer("Sign in")

    def ask_for(self, source, destination, mcfp=None):
        self.panel.get_by_label("From", exact=True).fill(source)
        self.panel.get_by_label("To", exact=True).fill(destination)
        if mcfp is not None:
            self.panel.get_by_label("MCFP").fill(str(mcfp))
        self.page.keyboard.press("Enter")

    def figure(self, name):
        return self.page.locator(f"#figures dt:has-text('{name}') + dd")

    def node(self, name):
        return self.page.locator(f'#map [data-node="{name}"][cx]')

    def link(self, id):
        return self.page.locator(f'#map [data-link="{id}"][d]')

    def middle_of(self, link_id):
        x, y = self.link(link_id).evaluate("""path => {
            const middle = path.getPointAtLength(path.getTotalLength() / 2);
            const { x, y } = middle.matrixTransform(path.getScreenCTM());
            return [x, y];
        }""")
        return x, y

    def click_link(self, id):
        self.page.mouse.click(*self.middle_of(id))

    def expect_drawn(self, kind, links):
        """The map shows exactly these links as `working`, `protection` or `selected`."""
        drawn = self.page.locator(f"#map path.{kind}")
        for link in links:
            expect(drawn.and_(self.page.locator(f'[data-key="{link}"]'))).to_have_count(1)
        expect(drawn).to_have_count(len(links))

    def expect_outcomes(self, *headings):
        """In the dialog if one is open, and else in the panel."""
        place = self.dialog if self.dialog.count() else self.panel
        expect(place.locator(".outcome h3")).to_contain_text(headings)

    def lose_next_reply(self, url):
        """The next change that is sent to this URL pattern is made, but not answered."""

        def lose(route):
            if "dry_run" in route.request.url or route.request.method == "GET":
                return route.fallback()
            route.fetch()
            route.abort()
            return self.page.unroute(url)

        self.page.route(url, lose)

    def drop_file(self, name, text):
        expect(self.dialog).to_have_count(0)  # an open dialog takes no file
        files = self.page.evaluate_handle(
            """([name, text]) => {
                const transfer = new DataTransfer();
                transfer.items.add(new File([text], name));
                return transfer;
            }""",
            [name, text],
        )
        self.page.dispatch_event("body", "drop", {"dataTransfer": files})


def overlapping(locator):
    """The pairs of the locator's elements whose boxes overlap."""
    boxes = locator.evaluate_all("all => all.map(each => each.getBoundingClientRect().toJSON())")
    return [
        (a, b)
        for a, b in combinations(boxes, 2)
        if min(a["right"], b["right"]) > max(a["left"], b["left"])
        and min(a["bottom"], b["bottom"]) > max(a["top"], b["top"])
    ]

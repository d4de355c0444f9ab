from sparelight.models import Topology
from tests.api.shorthand import between, body, channels_held, ids, network, problem, undated
from tests.formats.samples import workbook

TRIANGLE = network("AB BC CA", wavelengths=1)


def test_every_bad_row_is_named_and_nothing_is_reserved(http, base):
    rows = ["from,to,exclude_links", "Pariss,Rome,", "Paris,Rome,", "Oslo,Rome,none-such", "Oslo,,"]
    refused = problem(
        http.post(f"{base}/demands/batch", content="\n".join(rows)), 422, "unknown_node"
    )
    failed = [(each["line"], each["code"]) for each in refused["failed"]]
    assert failed == [(2, "unknown_node"), (4, "unknown_link"), (5, "invalid_file")]
    assert "line 2: There is no node 'Pariss'. Did you mean 'Paris'?\nline 4" in refused["detail"]
    assert channels_held(http, base) == 0


def test_partial_places_what_fits_of_an_uploaded_workbook(http, base_of):
    base = base_of(TRIANGLE)
    rows = [("id", "from", "to", "mcfp", "count", "Client"), ("x", "A", "B", 1, 3, "Tern")]
    upload = {"files": {"file": ("plan.xlsx", workbook(Plan=[*rows, ("y", "A", "Q")]))}}
    planned = body(http.post(f"{base}/demands/batch?partial=true&dry_run=true", **upload))
    assert channels_held(http, base) == 0
    result = body(http.post(f"{base}/demands/batch?partial=true", **upload))
    assert undated(result) == planned
    assert [(each["index"], each["line"]) for each in result["failed"]] == [(2, 2), (3, 3)]
    assert (result["lines"], len(result["warnings"])) == ([2, 2], 2)
    assert result["warnings"][1].endswith("takes them down (1): sheet 'Plan', row 2 with MCFP 1.")
    assert ids(http.get(f"{base}/demands?search=tern")) == ["x-1", "x-2"]
    assert ids(http.post(f"{base}/demands/batch", json=result)) == ["x-1", "x-2"]


def test_options_settle_a_sheet_and_the_reply_shows_its_reading(http, base_of):
    url, text = f"{base_of(TRIANGLE)}/demands/batch", "from,to,Class\nA,B,dedicated\n"
    refused = problem(http.post(url, content=text), 422, "invalid_file")
    assert refused["columns"][2] == {"heading": "Class", "read_as": None, "unit": None}
    options = {"column": ["Class=scheme", "to=destination"], "mcfp": 0.125}
    result = body(http.post(url, content=text, params=options), 201)
    assert [each["read_as"] for each in result["columns"]] == ["source", "destination", "scheme"]
    assert (result["items"][0]["scheme"], result["items"][0]["mcfp"]) == ("dedicated", 0.125)
    for wrong in ({"column": "Class"}, {"column": ["to=id", "TO=label"]}, {"mcfp": 2}):
        problem(http.post(url, content=text, params=wrong), 422, "invalid_request")


def test_a_list_of_requests_takes_the_defaults_but_has_no_columns(http, base_of):
    url = f"{base_of(network('AB BC CA'))}/demands/batch"
    listed = [{"source": "A", "destination": "B"}, between("BC", mcfp=0)]
    placed = body(http.post(f"{url}?mcfp=1", json=listed), 201)
    assert [each["mcfp"] for each in placed["items"]] == [1, 0]
    problem(http.post(f"{url}?column=a=label", json=listed), 422, "invalid_request")
    foreign = http.post(url, json={"services": [{"service_id": {}}]})
    assert "TeraFlowSDN" in problem(foreign, 422, "invalid_request")["detail"]


def test_demands_that_the_same_links_block_have_one_cause(http, base_of):
    url = f"{base_of(network('AB BC CA CD'))}/demands/batch?partial=true"
    result = body(http.post(url, content="from,to,count\nA,D,2\nA,Q,1\nB,D,1\n"))
    causes = [(each["where"], each["demands"], each["code"]) for each in result["causes"]]
    assert causes == [("line 2, line 4", 3, "no_protection_route"), ("line 3", 1, "unknown_node")]


def test_a_demand_may_be_diverse_from_an_earlier_one_that_was_placed(http, base_of):
    url = f"{base_of(network('AB BC CA CD'))}/demands/batch"

    def pair(first):
        return [first, between("AB", id="b", mcfp=1, constraints={"diverse_from": ["a"]})]

    result = body(http.post(f"{url}?partial=true", json=pair(between("AD", id="a"))))
    assert [each["code"] for each in result["failed"]] == [
        "no_protection_route",
        "other_not_placed",
    ]
    placed = body(http.post(url, json=pair(between("AB", id="a", mcfp=1))), 201)
    assert [each["working"]["links"] for each in placed["items"]] == [["ab"], ["ca", "bc"]]
    assert placed.keys() == {"items", "next", "total"}


def test_an_export_reloads_with_its_labels_and_constraints(http, base_of):
    first, second = (base_of(network("AB BC CA")) for _ in range(2))
    text = "id,from,to,movable,via,diverse_from,Client\na,A,B,yes,,b,=x\nb,A,B,,C,,\n"
    placed = body(http.post(f"{first}/demands/batch", content=text), 201)
    export = http.get(f"{first}/export/demands").content
    copied = body(http.post(f"{second}/demands/batch", content=export), 201)
    assert (copied["items"], copied["warnings"]) == (placed["items"], [])
    assert copied["items"][1]["constraints"]["diverse_from"] == ["a"]


def test_gnpy_s_requests_may_come_as_json(http, base):
    request = {"request-id": "g", "source": "trx Oslo", "destination": "trx Rome"}
    placed = body(http.post(f"{base}/demands/batch", json={"path-request": [request]}), 201)
    assert [(each["id"], each["source"]) for each in placed["items"]] == [("g", "Oslo")]


def test_classes_are_a_query_parameter_of_a_sheet(http, base_of):
    url, params = f"{base_of(network('AB BC CA'))}/demands/batch", {"classes": "class,mcfp\nx,1\n"}
    placed = body(http.post(url, content="from,to,class\nA,B,x\n", params=params), 201)
    assert (placed["items"][0]["mcfp"], placed["columns"][-1]["heading"]) == (1, "classes:mcfp")
    problem(http.post(url, json=[between("AB")], params=params), 422, "invalid_request")


def triangle_of(km):
    links = [link.model_copy(update={"length_km": km}) for link in network("AB BC CA").links]
    return Topology(links=links)


def test_an_export_keeps_diverse_nodes_and_reloads_with_a_broken_constraint(http, base_of):
    first = base_of(triangle_of(10))
    text = (
        "id,from,to,mcfp,diverse_from,diverse_nodes,max_length_km\na,A,B,1,,,15\nb,A,B,1,a,yes,\n"
    )
    body(http.post(f"{first}/demands/batch", content=text), 201)
    longer = triangle_of(20)
    body(http.put(first, json=longer.model_dump()))
    for kind in ("csv", "json"):
        export = http.get(f"{first}/export/demands?format={kind}").content
        a, b = body(http.post(f"{base_of(longer)}/demands/batch", content=export), 201)["items"]
        assert (a["broken_constraints"], b["constraints"]["diverse_nodes"]) == (
            ["max_length_km"],
            True,
        )

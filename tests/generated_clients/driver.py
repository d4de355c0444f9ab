"""Provisions, gets blocked and releases through the generated Python client. See .ci/clients."""

import sys

import openapi_client as api

client = api.ApiClient(api.Configuration(host=sys.argv[1]))
topologies, demands = api.TopologiesApi(client), api.DemandsApi(client)

# A triangle with one wavelength has room for one protected demand from A to B.
links = [
    api.Link(source="A", target="B", signal=api.Signal(gsnr_db=20.5)),
    api.Link(source="B", target="C", signal=api.Signal(gsnr_db={"100G": 18})),
    api.Link(source="C", target="A"),
]
modes = [api.Mode(name="100G", rate_gbps=100, slots=1)]
triangle = api.Topology(wavelengths=1, links=links, modes=modes, default_algorithm="exact")
topologies.put_topology("python", triangle)
assert topologies.get_topology("python").links[1].signal.gsnr_db == {"100G": 18}

request = api.DemandRequest(source="A", destination="B")
demand = demands.provision("python", request)
assert demand.protection.nodes == ["A", "C", "B"]
assert demand.algorithm == "exact"
assert demand.id.encode() in demands.export_demands("python")

try:
    demands.provision("python", request)
    sys.exit("the second demand was not blocked")
except api.ApiException as refusal:
    problem = refusal.data
assert problem.code == "no_working_wavelength"

demands.release("python", demand.id)
assert demands.provision("python", request, dry_run=True).working.links == ["A-B"]
print("The generated Python client works.")

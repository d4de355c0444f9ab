"""Put the application together."""

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from sparelight import __version__
from sparelight.api.access import Access, AccessGuard
from sparelight.api.conditions import ConditionGuard
from sparelight.api.intake import Intake
from sparelight.api.methods import HeadAsGet
from sparelight.api.observing import Observer
from sparelight.api.prefix import UnderPrefix
from sparelight.api.problems import answer_errors_as_problems
from sparelight.api.routes import (
    console,
    demands,
    events,
    failures,
    planning,
    probes,
    tapi,
    topologies,
    views,
)
from sparelight.api.schema import complete_schema
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases.events import Feed
from sparelight.tapi.provisioning import Offer

_DESCRIPTION = """
Sparelight computes and reserves protected lightpaths in WDM optical networks.

- A **demand** is a connection between two nodes. It has a *working* path and, if it needs one, a
  *protection* path that takes over after a failure.
- A **slot** is one wavelength, or one unit of spectrum on a flexible grid. A **channel** is one
  slot on one fibre. A protection path holds *spare* channels, which several demands may share.
- A **risk** is what one failure cuts: a link, a group of links or a node.
- A demand's **MCFP** (maximum conditional failure probability) is the highest probability of going
  down that it accepts, given that one risk fails. 0 asks for full protection, and 1 for none.

A new service has the topologies `eon19`, `nsfnet`, `cost239` and `conus`, which the [console](./)
also shows. Open the first operation below and press **Execute**. The examples work from the top of
the page down. If the service has a token, press **Authorize** first.
"""


def create_app(
    service: Service, access: Access, root_path: str, offer: Offer | None = None
) -> FastAPI:
    app = routed_app()
    app.state.service = service
    app.state.feed = Feed(service)
    app.state.intake = Intake()
    if offer:
        app.state.tapi = offer
        app.include_router(tapi.router)
    app.add_middleware(HeadAsGet)
    app.add_middleware(ConditionGuard)
    app.add_middleware(AccessGuard, access)
    app.add_middleware(Observer)
    if root_path:
        app.root_path, app.servers = root_path, [{"url": root_path}]
        app.add_middleware(UnderPrefix)
    return app


def routed_app() -> FastAPI:
    """The routes with no service behind them, which is enough for the OpenAPI document."""
    app = FastAPIOffline(
        title="Sparelight",
        version=__version__,
        description=_DESCRIPTION,
        license_info={"name": "MIT", "identifier": "MIT"},
        servers=[{"url": "/"}],
        redoc_url=None,
        static_url="/docs/static",
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        separate_input_output_schemas=False,
        redirect_slashes=False,
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    for module in (demands, topologies, views, planning, failures, events):
        app.router.routes.extend(module.router.routes)  # `include_router` matches each path twice
    app.include_router(probes.router)
    console.serve_console(app)
    answer_errors_as_problems(app)
    complete_schema(app)
    return app

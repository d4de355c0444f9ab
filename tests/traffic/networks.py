"""Small networks and points for the traffic tests."""

from threading import Event

from sparelight.models import Topology
from sparelight.traffic.experiment import DemandClass, Point, Stopping
from sparelight.traffic.simulation.simulator import simulate
from sparelight.traffic.sweeps.sweep import sweep


def network(links, wavelengths, **fields):
    """`links` is like "AB BC"."""
    pairs = [{"source": a, "target": b} for a, b in links.split()]
    return Topology(links=pairs, wavelengths=wavelengths, **fields)


def mesh(wavelengths=4):
    return network("AB BC CD DE EA AC BD", wavelengths)


def mesh_with_a_spur():
    """F hangs on a bridge, so nothing to or from it can be protected in full."""
    return network("AB BC CD DE EA AC BD EF", 4)


def point(topology=None, load=20.0, mcfp=0.0, stopping=None, arrivals=2000, **settings):
    settings.setdefault("classes", (DemandClass(mcfp),))
    return Point(topology or mesh(), load, stopping=stopping or Stopping(arrivals), **settings)


def untimed(result):
    return result.model_dump(exclude={"seconds"})


def swept(points, runner=simulate, workers=2, stop=None):
    numbered = dict(enumerate(points))
    return sweep(
        numbered, runner, workers=workers, stop=stop or Event(), on_progress=lambda *_: None
    )

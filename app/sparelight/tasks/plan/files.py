"""Write a plan to the file of the setting `out`."""

from pathlib import Path

from sparelight.formats import write_demands
from sparelight.models import Plan
from sparelight.tasks.plan.settings import PlanSettings
from sparelight.tasks.refusals import check_writable, writing

_SUFFIXES = ".csv", ".xlsx", ".json"


def check_out(settings: PlanSettings, *inputs: Path) -> None:
    """Refuse a file that the plan could not be written to, before the search starts.

    `inputs` are the files of the network and of the demands.
    """
    if not (out := settings.out):
        return
    if out.suffix.lower() not in _SUFFIXES:
        raise settings.refusal("out", "the name must end in .csv, .xlsx or .json.")
    sources = [each for each in (*inputs, *settings.files_to_keep()) if each.exists()]
    if out.exists() and any(out.samefile(each) for each in sources):
        raise settings.refusal("out", "this would overwrite a file that the plan is made from.")
    check_writable(out, settings.naming.of("out"))


def write_plan(plan: Plan, settings: PlanSettings) -> None:
    """Write a plan, if a file is given, in the format that the file's name asks for."""
    if not (out := settings.out):
        return
    suffix = out.suffix.lower()
    with writing(out, settings.naming.of("out")):
        if suffix == ".json":
            out.write_bytes(plan.model_dump_json(indent=2).encode())
        else:
            out.write_bytes(write_demands(plan.demands, "xlsx" if suffix == ".xlsx" else "csv"))

"""The settings of `sparelight plan` and of `sparelight.plan`."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import model_validator

from sparelight.models import SheetOptions
from sparelight.models.demand import Scheme
from sparelight.models.planning import Goal
from sparelight.tasks.limits import MOST_PLAN_ROUNDS, MOST_PLAN_SEED, MOST_PLAN_WORKERS
from sparelight.tasks.naming import OF_EACH_FILE
from sparelight.tasks.parsing import amount, any_number, count
from sparelight.tasks.reading import DecimalMark, FileSettings, sheet_options
from sparelight.tasks.settings import OptionalPath, OptionalText, Switch, Texts, choice, one


class PlanSettings(FileSettings):
    """How to plan a set of demands. `sparelight plan --help` says what each setting means.

    Both files have an `encoding`, a `decimal`, a `sheet` and a `column`. The plain names are the
    demands', as in `provision`. So read the topology with `for_the_network`.
    """

    # The topology file
    network_encoding: OptionalText = None
    network_decimal: Annotated[DecimalMark | None, choice(DecimalMark)] = None
    network_sheet: OptionalText = None
    network_column: Texts = ()

    # The demands
    mcfp: Annotated[float | None, one(any_number)] = None
    scheme: Annotated[Scheme | None, choice(Scheme)] = None
    availability: Annotated[float | None, one(any_number)] = None
    classes: OptionalPath = None
    accept_degraded: Switch = False

    # The search
    minimize: Annotated[Goal, choice(Goal)] = "spectrum"
    seconds: Annotated[float | None, one(amount, 0.01, 1e7)] = None
    rounds: Annotated[int | None, one(count, 1, MOST_PLAN_ROUNDS)] = None
    seed: Annotated[int, one(count, 0, MOST_PLAN_SEED)] = 0
    workers: Annotated[int | None, one(count, 1, MOST_PLAN_WORKERS)] = None

    # The output
    out: OptionalPath = None

    @model_validator(mode="after")
    def _refuse_what_cannot_go_together(self) -> Self:
        if self.rounds and self.seconds:
            cause = f"it takes the place of {self.naming.of('seconds')}, so give only one."
            raise self.refusal("rounds", cause)
        return self

    def for_the_network(self) -> FileSettings:
        """Return the settings of the topology file, with `network_sheet` as `sheet` and so on."""
        values = {name: getattr(self, name) for name in FileSettings.model_fields}
        values |= {name: getattr(self, f"network_{name}") for name in OF_EACH_FILE}
        values["naming"] = self.naming.for_the_network()
        return FileSettings.model_construct(**values)  # they have been checked already

    def sheet_options(self) -> SheetOptions:
        """Return the options for a sheet of demands, which hold any file of classes."""
        names = *OF_EACH_FILE, "mcfp", "scheme", "availability"
        given = {name: getattr(self, name) for name in names}
        return sheet_options(self.naming, self.classes, **given)

    def files_to_keep(self) -> list[Path]:
        """Return the files among these settings that no output may overwrite."""
        return [self.classes] if self.classes else []

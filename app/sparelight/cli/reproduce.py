"""`sparelight reproduce`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from sparelight.cli.options import count_between
from sparelight.cli.traffic.options import Fresh, Scheduler, Seed, Workers
from sparelight.tasks.refusals import check_writable, refusal, writing

USUAL_ARRIVALS = 100_000
QUICK_ARRIVALS = 10_000


def reproduce(
    quick: Annotated[
        bool, Option("--quick", help="A tenth of the arrivals, and so wider intervals.")
    ] = False,
    thorough: Annotated[
        bool, Option("--thorough", help="Run the main points to a precision. It takes an hour.")
    ] = False,
    out: Annotated[Path, Option(help="The folder to write.", metavar="DIR")] = Path("reproduction"),
    arrivals: Annotated[
        int | None,
        Option(
            help="Arrivals at a typical point. The paper's chosen settings get eight times more.",
            show_default=str(USUAL_ARRIVALS),
            **count_between(100, 10**12),
        ),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
) -> None:
    """Write the paper's tables and plots anew, with its values beside ours."""
    from sparelight.cli.traffic.running import running, simulator_backend
    from sparelight.traffic.reproduction.claims import claims
    from sparelight.traffic.reproduction.study import Study, points
    from sparelight.traffic.reproduction.writing import PAGE, write_study

    if quick and arrivals:
        raise refusal("--quick", "it sets the arrivals, so give either it or --arrivals.")
    check_writable(out / PAGE, "--out")
    arrivals = arrivals or (QUICK_ARRIVALS if quick else USUAL_ARRIVALS)
    planned = points(arrivals, seed, thorough)
    with (
        simulator_backend(planned, workers, scheduler) as backend,
        running(planned, backend, fresh=fresh) as results,
    ):
        if len(results) < len(planned):
            return
        study = Study(results)
        with writing(out, "--out"):
            command = f"sparelight reproduce --arrivals {arrivals} --seed {seed}"
            write_study(study, out, command + " --thorough" * thorough)
    for claim in claims(study):
        print(f"{claim.verdict:<12} {claim.statement}\n{'':<12}   {claim.evidence}")
    print(f"\nThe tables and plots are in {out / PAGE}")

"""The defaults and limits that a command's options show. Importing them loads nothing else."""

EVENTS_KEPT = 50_000

MOST_ARRIVALS = 10**15
MOST_REPLICATIONS = 10_000
MOST_SWEEP_WORKERS = 1024

USUAL_PLAN_SECONDS = 10.0
MOST_PLAN_ROUNDS = 10**9
MOST_PLAN_SEED = 2**62
MOST_PLAN_WORKERS = 256

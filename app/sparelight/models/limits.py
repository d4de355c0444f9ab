"""Sizes past which input is refused. They bound the time and memory that one request can take."""

MAX_FILE_BYTES = 32 * 2**20
MAX_NODES = 10_000
MAX_LINKS = 40_000
MAX_RISK_GROUPS = 20_000
MAX_GROUP_MEMBERSHIPS = 200_000
MAX_WAVELENGTHS = 1_024
MAX_FIBERS = 128
MAX_CHANNELS = 128_000_000
MAX_CLAIMS = 20_000_000

MAX_PATHS = 300
MAX_PAIRS = 5_000
# A matrix costs about one graph search for each path in it.
MAX_PATHS_TIMES_LINKS = 10_000_000
MAX_ANNEALING_MOVES = 500_000
MAX_BATCH = 20_000
MAX_BATCH_SECONDS = 60

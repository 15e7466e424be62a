"""The planner behind the gRPC service. Its modules are internal: programs use `pickwave`."""

import time

# A source file that has changed since this moment may differ from the code in memory.
IMPORTED_AT = time.time()

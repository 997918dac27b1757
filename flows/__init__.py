"""Entry points: the Prefect flows, scheduling and the command line."""

import os

# Set before Prefect, Great Expectations and NumPy are imported. A user's own values are kept.
for _name, _value in {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "GX_ANALYTICS_ENABLED": "false",
    # Prefect's own 20 seconds is too short for a first start on a slow machine.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "600",
    # The arrays are small, and spinning BLAS threads would only take cores from the workers.
    "OPENBLAS_NUM_THREADS": "1",
}.items():
    os.environ.setdefault(_name, _value)

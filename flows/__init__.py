"""Entry points: the Prefect flows, scheduling and the command line."""

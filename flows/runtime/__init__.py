"""The machinery for running Prefect itself. Each workaround gives its reason."""

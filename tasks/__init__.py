"""The steps of a night, as Prefect tasks that do the I/O and call the library."""

"""The report and the Excel hand-over. Only `step` needs Prefect."""

"""The result tables. Columns may be added in a later release, but never changed or removed.

docs/results.md is made from these declarations, by `python -m docs.results`.
"""

import pyarrow as pa

from schemas.calculations import CALCULATIONS
from schemas.latest import LATEST, LOGS
from schemas.table import COUNT, FORMAT, FORMAT_KEY, NUMBER, TEXT
from schemas.verdicts import VERDICTS

__all__ = ["COUNT", "EXPECTATIONS", "FORMAT", "FORMAT_KEY", "NUMBER", "TABLES", "TEXT", "Tables"]

EXPECTATIONS = "expectations/readings.json"
PIEZOMETER_EXPECTATIONS = "expectations/piezometers.json"
TABLES = VERDICTS | CALCULATIONS | LATEST | LOGS

Tables = dict[str, pa.Table]

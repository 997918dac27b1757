import gc
import weakref

from config.project import load_project
from tasks.ingest import ingest
from tasks.validate import validate
from tests.sites import day, write_project


def test_great_expectations_keeps_no_rows_after_validating(tmp_path):
    from great_expectations.execution_engine.pandas_batch_data import PandasBatchData

    def batches():
        gc.collect()
        return weakref.WeakSet(o for o in gc.get_objects() if type(o) is PandasBatchData)

    project, before = load_project(write_project(tmp_path)), batches()
    assert len(validate.fn(ingest.fn(project), project, day(240)).rows) == 183
    assert batches() <= before


def test_validating_sound_rows_logs_nothing(tmp_path, caplog):
    project = load_project(write_project(tmp_path))
    validate.fn(ingest.fn(project), project, day(240))
    assert [record.getMessage() for record in caplog.records] == []

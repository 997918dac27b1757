from tasks.notify.outbox import _messages
from tests.sites import day


def bodies(count):
    alert = {"as_of": day(0), "zone": "A", "key": "k", "kind": "data_problem"}
    due = [alert | {"id": str(n), "message": "It jumped.\n[[corrections]]"} for n in range(count)]
    return [message.body for message in _messages("Yard", due, day(0), {("A", "k")}, {})]


def test_a_data_problem_points_to_the_app_above_the_lines_to_paste():
    pointer = "To answer in the app: settlewatch open FOLDER"
    assert bodies(1) == [f"It jumped.\n{pointer}\n[[corrections]]"]
    *listed, last = bodies(8)
    assert listed == ["It jumped."] * 8
    assert last.endswith(pointer)

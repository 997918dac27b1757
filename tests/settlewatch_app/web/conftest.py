import html
import re

import pytest
from starlette.testclient import TestClient

from config.edits import ProjectFile

ADDRESS = "http://127.0.0.1:8123"


class Client(TestClient):
    """A browser that has followed the printed address."""

    def __init__(self, folder):
        # Not at the top: Prefect must not be imported before pytest_configure has run.
        from settlewatch_app.web.app import make_app
        from settlewatch_app.web.desk import Desk

        self.desk = Desk(folder)
        super().__init__(make_app(self.desk, "secret", 8123), ADDRESS, headers={"Origin": ADDRESS})
        self.get("/?token=secret", follow_redirects=False)

    def submit(self, path, **form):
        """Send a form that was filled in just now. Gives `go`, or `error`."""
        form = {"version": ProjectFile.read(self.desk.folder).version} | form
        return self.post(path, data=form, headers={"Accept": "application/json"}).json()

    def upload(self, name, content):
        return self.post("/upload", params={"name": name}, content=content)

    def read(self, path):
        """What a page says."""
        response = self.get(path)
        assert response.status_code == 200, response.text[-3000:]
        main = response.text.partition("</head>")[2].partition("<footer>")[0]
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", main)).split())

    def follow(self, path, label):
        """The address of the first link with this text."""
        return html.unescape(re.search(rf'href="([^"]*)">{label}<', self.get(path).text)[1])


@pytest.fixture
def open_app():
    return Client

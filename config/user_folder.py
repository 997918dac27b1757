"""The folder for what belongs to the account and not to any one project."""

import os
from pathlib import Path


def user_folder() -> Path:
    """`SETTLEWATCH_HOME`, or `.settlewatch` in the user's home. It may not exist yet."""
    return Path(os.environ.get("SETTLEWATCH_HOME") or Path.home() / ".settlewatch").absolute()


def made_user_folder() -> Path:
    """The same, created for this user alone. Windows gives it the privacy of the profile."""
    folder = user_folder()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder

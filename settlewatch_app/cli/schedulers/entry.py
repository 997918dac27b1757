"""One project's entry in a scheduler, and how a scheduler's program is called."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from datetime import time
from pathlib import Path

from config.user_folder import user_folder
from settlewatch.errors import SettlewatchError
from settlewatch.language import tr

# A missed night is caught up as the machine starts, and its alerts need the network to be up.
NETWORK_WAIT_SECONDS = 60


@dataclass(frozen=True)
class Entry:
    """A nightly run of the project in `folder`, a resolved path, `at` the machine's own time."""

    folder: Path
    at: time
    signed_out: bool = False

    @property
    def name(self) -> str:
        """From the folder alone, so that an entry can be removed after its project has gone."""
        words = re.findall(r"[a-z0-9]+", self.folder.name.lower()[:30])
        digest = hashlib.sha256(os.fsencode(os.path.normcase(self.folder))).hexdigest()[:8]
        return "-".join(["settlewatch", *words, digest])

    @property
    def output(self) -> Path:
        """Outside the project, whose drive may be what is missing."""
        return user_folder() / f"{self.name}.txt"

    @property
    def command(self) -> list[str]:
        job = f"{__package__}.job"
        return [sys.executable, "-P", "-m", job, str(self.folder), str(self.output)]


class ProgramFailed(SettlewatchError):
    """A scheduler's program is missing or refused. The message quotes what it said."""


def call(program: str, *arguments: str, text: bytes = b"", asks: bool = False) -> bytes:
    """Run a program on `text`, and return what it prints. One that `asks` keeps the console."""
    if not (found := shutil.which(program)):
        raise ProgramFailed(tr("The program {program} was not found.", program=program))
    done = subprocess.run(
        [found, *arguments],
        input=None if asks else text,
        capture_output=not asks,
        env=os.environ | {"LC_MESSAGES": "C", "LANGUAGE": "C"},
    )
    if done.returncode:
        encoding = "oem" if sys.platform == "win32" else "utf-8"
        said = (done.stderr or done.stdout or b"").decode(encoding, errors="replace").strip()
        raise ProgramFailed(
            tr("{program} refused: {said}", program=program, said=said or done.returncode)
        )
    return done.stdout

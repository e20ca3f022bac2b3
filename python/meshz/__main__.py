"""The meshz command, as pip installs it."""

import os
import signal
import subprocess
import sys

from ._plugin import program_environment
from ._program import PROGRAM


def main() -> None:
    # The line that `meshz plugin` prints is for other programs, which may not be able to load this Python's filters.
    environment = os.environ if sys.argv[1:2] == ["plugin"] else program_environment()
    line = [str(PROGRAM), *sys.argv[1:]]
    if sys.platform == "win32":  # where no program can take the place of another
        signal.signal(signal.SIGINT, lambda *_: None)  # it gets the Ctrl-C too
        sys.exit(subprocess.call(line, env=environment))
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that
    os.execve(PROGRAM, line, environment)


if __name__ == "__main__":
    main()

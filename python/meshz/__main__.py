"""The meshz command, as pip installs it."""

import os
import signal
import sys

from ._plugin import program_environment
from ._program import PROGRAM


def main() -> None:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that
    # The line that `meshz plugin` prints is for other programs, which may not be able to load this Python's filters.
    environment = os.environ if sys.argv[1:2] == ["plugin"] else program_environment()
    os.execve(PROGRAM, [str(PROGRAM), *sys.argv[1:]], environment)


if __name__ == "__main__":
    main()

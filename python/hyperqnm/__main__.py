"""The command ``hyperqnm``."""

import signal
import sys

from ._native import command_line


def main() -> None:
    # Python's own handler would wait for the computation to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(command_line(sys.argv))


if __name__ == "__main__":
    main()

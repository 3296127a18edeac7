"""The `normlint` command, and `python -m normlint`."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line of this process, and returns the exit code."""
    arguments = sys.argv[1:]
    if arguments == ["--plugin-path"]:
        print(os.path.join(os.path.dirname(os.path.abspath(__file__)), "usd_validation"))
        return 0
    # Python's own handler would hold Ctrl-C back until the whole command had run.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run(arguments)


if __name__ == "__main__":
    sys.exit(main())

"""The `pebbling` command."""

import signal
import sys

from . import _native


def main() -> None:
    # The command has its own handling of Ctrl-C, which Python's would follow with a traceback.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command(["pebbling", *sys.argv[1:]]))


if __name__ == "__main__":
    main()

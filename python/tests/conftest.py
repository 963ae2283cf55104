import signal
import sys

# The extra `dev` only brings PyTorch from Python 3.11 on.
collect_ignore = ["training"] if sys.version_info < (3, 11) else []

# A job in the background starts with Ctrl-C ignored, and the test of Ctrl-C would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)

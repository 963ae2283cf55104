import sys

# PyTorch 2.16 needs a later Python than the package does.
collect_ignore = ["test_torch.py"] if sys.version_info < (3, 11) else []

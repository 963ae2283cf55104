"""Every private name of PyTorch that the package uses, and every difference between its versions."""

from . import compiler, lowering, runtime

__all__ = ["compiler", "lowering", "runtime"]

"""What an operator does besides giving results: which operands it writes to, and whether it draws random numbers."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import torch

from ._adapter.runtime import has_effects, is_composite, schema

_aten = torch.ops.aten
# An operator from anywhere else may draw random numbers or have side effects without saying so.
_TRUSTED_NAMESPACES = {"aten", "prims"}
# This keeps the state of its dropout in an operand, which its schema does not say.
_UNTRUSTED = {"_cudnn_rnn", "miopen_rnn"}
_UNDECLARED_VIEWS = {"_unsafe_view", "unsafe_split", "unsafe_split_with_sizes", "record_stream", "device", "layout"}
# Batch norm's kernels write to these, and their schemas do not say so.
_STATISTICS = ("running_mean", "running_var")


class Operator:
    """A plain function, or an operator that takes functions, is one of which nothing is known."""

    def __init__(self, function: Any) -> None:
        self.function = function
        self.packet = getattr(function, "overloadpacket", None)
        self.name: str = getattr(self.packet or function, "__name__", "")
        self.namespace: str = getattr(function, "namespace", "")
        tags = getattr(function, "tags", ())
        self._arguments = list(schema(function).arguments) if schema(function) else []
        self._places = {argument.name: place for place, argument in enumerate(self._arguments)}
        self.may_be_random = torch.Tag.nondeterministic_seeded in tags

        self.is_trusted = self.namespace in _TRUSTED_NAMESPACES and self.name not in _UNTRUSTED
        self.is_attention = self.name.startswith("_scaled_dot_product")
        self.is_flexible_attention = self.name.startswith("flex_attention")
        """It takes functions, which PyTorch has traced and holds to be pure."""
        self.is_collective = "c10d" in self.namespace
        self.is_pointwise = torch.Tag.pointwise in tags or self.name == "convert_element_type"
        self.has_varying_results = torch.Tag.dynamic_output_shape in tags
        self.declared_writes = [argument.name for argument in self._arguments if argument.is_write]
        self.writes = list(dict.fromkeys([*self.declared_writes, *filter(self._places.__contains__, _STATISTICS)]))
        self.may_write_to_any = self.is_collective or not self._arguments and "mutation" in self.name

        is_foreign = self.namespace not in (*_TRUSTED_NAMESPACES, "pebbling", "inductor") and bool(self._arguments)
        self.promises_purity = is_foreign and not (self.writes or self.is_collective or has_effects(function))
        """Whether it is someone else's, and declares no effect. Many such draw random numbers all the same."""

        self.changes_layout = torch.Tag.inplace_view in tags
        only_changes_layout = self.changes_layout and not self.name.startswith("resize")
        # A composite view, such as `reshape`, may copy.
        is_view = getattr(function, "is_view", False) and not is_composite(function)
        is_query = self.namespace in ("prim", "profiler") or self.name.startswith("sym_")
        self.moves_no_data: bool = is_view or only_changes_layout or is_query or self.name in _UNDECLARED_VIEWS
        # `torch.tensor` allocates behind the dispatcher's back, and then shows it the result.
        self.shows_new_tensor = function is _aten.lift_fresh.default

    def argument(self, name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        """It may be given by position or by name. It is None if the operator has no such argument."""
        place = self._places.get(name)
        if place is None:
            return None
        return args[place] if place < len(args) else kwargs.get(name, self._arguments[place].default_value)

    def by_name(self, args: Sequence[Any], kwargs: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self.argument(name, args, kwargs) for name in self._places}

    def call(self, arguments: Mapping[str, Any]) -> Any:
        """With all arguments by name."""
        args = [arguments[it.name] for it in self._arguments if not it.kwarg_only]
        kwargs = {it.name: arguments[it.name] for it in self._arguments if it.kwarg_only}
        return self.function(*args, **kwargs)

    def is_random(self, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool:
        # Attention is tagged as random even where it has no dropout.
        return self.may_be_random and bool(self.argument("dropout_p", args, kwargs) != 0)


@functools.cache
def operator_of(function: Any) -> Operator:
    return Operator(function)

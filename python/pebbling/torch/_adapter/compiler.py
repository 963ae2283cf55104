"""Dynamo, AOTAutograd, and the graphs that Inductor has compiled."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any

import torch
from functorch.compile import default_partition as default_partition
from torch._dispatch.python import enable_python_dispatcher as enable_python_dispatcher
from torch._dynamo.backends.common import aot_autograd
from torch._dynamo.backends.debugging import boxed_nop
from torch._dynamo.symbolic_convert import InstructionTranslator
from torch._functorch import config as autograd_config
from torch._functorch._aot_autograd.descriptors import GradAOTOutput, PlainAOTInput
from torch._functorch._aot_autograd.descriptors import InputMutationAOTOutput as InputMutationAOTOutput
from torch._guards import CompileContext, TracingContext
from torch._inductor.codecache import BypassFxGraphCache as BypassFxGraphCache
from torch._inductor.codecache import PyCodeCache
from torch._inductor.custom_graph_pass import CustomPartitionerFn as CustomPartitionerFn
from torch._inductor.output_code import CompiledFxGraph as CompiledFxGraph
from torch._prims.rng_prims import run_and_save_rng_state as run_and_save_rng_state
from torch._prims.rng_prims import run_with_rng_state as run_with_rng_state
from torch.fx import Graph, GraphModule, Proxy
from torch.fx.proxy import GraphAppendingTracer
from torch.utils._sympy.interp import sympy_interp
from torch.utils._sympy.reference import PythonReferenceAnalysis

from ..._bridge import Error

Function = Callable[..., Any]


def _compile_pass(module: GraphModule, inputs: list[torch.Tensor]) -> Function:
    """The pass frees each saved value after its last use. It overwrites none, so it may run a second time."""
    context = TracingContext.try_get()
    if context and context.fw_metadata:
        context.fw_metadata.bw_donated_idxs = []
    return boxed_nop(module, inputs)


def compile_with(partition: Function, module: GraphModule, inputs: Any) -> Function:
    """Traces both passes, has them cut apart, and runs them with PyTorch's own kernels."""
    with autograd_config.patch(backward_pass_autocast="off"):
        return aot_autograd(fw_compiler=_compile_pass, partition_fn=partition)(module, inputs)


def trace_backward_without_autocast() -> None:
    """By default it is traced under the forward pass's autocast, which gives other gradients than eager mode."""
    autograd_config.backward_pass_autocast = "off"


def traced_frame() -> Any:
    """What stands for the frame that Dynamo is compiling, if it is."""
    try:
        return InstructionTranslator.current_tx().output
    except AttributeError:
        return None


def ends_in_graph_break(frame: Any) -> bool:
    return bool(frame.compile_subgraph_reason.graph_break)


def is_last_recompilation() -> bool:
    """Whether Dynamo will run the frame in eager mode rather than compile it once more."""
    number: Any = CompileContext.current_compile_id()
    return bool(number.frame_compile_id + 1 >= torch._dynamo.config.recompile_limit)


def wrap_compiled(frame: Any, wrap: Callable[[Function], Function]) -> None:
    """The frame's new code will call the wrapper in place of its compiled graph."""
    install = frame.install_global_unsafe

    def install_wrapped(name: str, value: Any) -> None:
        install(name, torch.compiler.disable(wrap(value)) if name.startswith("__compiled_fn") else value)

    frame.install_global_unsafe = install_wrapped


def number_in(graph: Graph, number: torch.SymInt) -> Any:
    """Adds the nodes that compute it from the graph's symbolic inputs, and gives the last."""
    tracer = GraphAppendingTracer(graph)
    inputs = [node for node in graph.find_nodes(op="placeholder") if isinstance(node.meta.get("val"), torch.SymInt)]
    symbols = {node.meta["val"].node.expr: Proxy(node, tracer) for node in inputs}
    result = sympy_interp(PythonReferenceAnalysis, symbols, number.node.expr)
    if not isinstance(result, Proxy):
        return result
    _evaluate(result.node)
    return result.node


def _evaluate(node: Any) -> Any:
    if "val" not in node.meta:
        node.meta["val"] = node.target(*torch.fx.map_arg(node.args, _evaluate))
    return node.meta["val"]


def real_inputs(frame: Any) -> list[Any]:
    """Those of the call for which Dynamo is compiling the frame."""
    return list(frame.example_inputs())


def gradient_of(description: object) -> int | None:
    """The number of the frame's input whose gradient an output of the joint graph is."""
    if isinstance(description, GradAOTOutput) and isinstance(description.grad_of, PlainAOTInput):
        return description.grad_of.idx
    return None


def is_compiled_function(function: type) -> bool:
    """Whether it is the `autograd.Function` that runs a compiled step's two graphs."""
    return hasattr(function, "_aot_id")


def mutated_inputs(graph: CompiledFxGraph) -> list[int]:
    return list(graph.mutated_input_idxs)


def _allocate(device: str, shape: Any, strides: Any, dtype: torch.dtype) -> torch.Tensor:
    return torch.empty_strided(shape, strides, dtype=dtype, device=device)


_ALLOCATORS = {f"empty_strided_{device}": functools.partial(_allocate, device) for device in ("cpu", "cuda", "xpu")}


def _generated_code(graph: Any) -> list[dict[str, Any]]:
    modules = [vars(module) for module in PyCodeCache.modules if module.key == graph.cache_key]
    if not modules or graph.fx_kwargs.get("cpp_wrapper") or getattr(graph, "cudagraph_info", None):
        raise Error(
            "`within` cannot see what this compiled graph allocates; compile it without CUDA graphs and `cpp_wrapper`"
        )
    return modules


@contextlib.contextmanager
def allocating_openly(graph: CompiledFxGraph) -> Iterator[None]:
    """Inductor's code allocates behind the dispatcher's back. Here it goes through the dispatcher."""
    before = [(code, name, code[name]) for code in _generated_code(graph) for name in _ALLOCATORS if name in code]
    for code, name, _ in before:
        code[name] = _ALLOCATORS[name]
    try:
        yield
    finally:
        for code, name, allocator in before:
            code[name] = allocator

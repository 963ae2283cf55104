"""A compiled step that would not keep its budget raises an error when it is called."""

import pytest
import torch
from pebbling.torch import BudgetError, within
from steps import MIB, WIDTH, Deep, backend, batch, compile_blocks, compiling, true_peak
from torch import nn


class Broken(nn.ModuleList):
    def forward(self, x):
        x = x * self[0](x)
        torch._dynamo.graph_break()
        return self[1](x)


def with_cond(**compiling):
    layer = nn.Linear(WIDTH, WIDTH)

    def step(x):
        return torch.cond(x.sum() > 0, lambda y: y.sin().cos(), lambda y: y.cos().sin(), [layer(x)]).sum()

    return torch.compile(step, fullgraph=True, **compiling)


def with_regions(**compiling):
    layer = nn.Linear(WIDTH, WIDTH)
    region = torch.compiler.nested_compile_region(lambda x: layer(x).sin())
    # A region that is used only once for its kind of input is inlined.
    return torch.compile(lambda x: region(region(region(x))).sum(), fullgraph=True, **compiling)


PARTS = {
    "a graph break": lambda **compiling: torch.compile(Broken([Deep(), Deep()]), **compiling),
    "goes on from values": lambda **compiling: compile_blocks(Deep(), **compiling),
    "within `cond`": with_cond,
    "nested regions|within `invoke_subgraph`": with_regions,
}


@pytest.mark.parametrize("cause", PARTS)
def test_a_part_of_a_step_is_refused_unless_it_runs_inside_within(cause):
    step, x, budget = PARTS[cause](backend=backend("3MiB")), batch(), within("3MiB", seconds=0)
    for _ in range(2):
        with pytest.raises(BudgetError, match=f"would not hold, since .*({cause}).*pebbling.torch.within"):
            step(x).backward()
        with budget:
            step(x).backward()
    assert true_peak(budget(lambda: step(x).backward())) <= 3 * MIB


def test_inductor_refuses_a_part_of_a_step_also_where_it_has_the_code_cached():
    for _ in range(2):
        torch.compiler.reset()
        step = torch.compile(lambda x: x.sin().sum(), **compiling("partitioner", "1MiB"))
        with pytest.raises(BudgetError, match="goes on from values.*within"):
            step(batch().requires_grad_() * 2)


def test_it_refuses_to_go_on_before_pytorch_drops_the_plan():
    step = torch.compile(lambda x: x.sin().sum(), backend=backend("1MiB"))
    with torch._dynamo.config.patch(recompile_limit=3), pytest.raises(BudgetError, match="compiled so often.*within"):
        for rows in range(10, 20):
            step(batch(rows).requires_grad_()).backward()
    assert rows == 12


@torch.library.custom_op("pebbling_tests::greedy", mutates_args=())
def greedy(x: torch.Tensor) -> torch.Tensor:
    """It has much scratch space."""
    return x.repeat(32, 1)[: len(x)].clone()


greedy.register_fake(torch.empty_like)
greedy.register_autograd(lambda _, gradient: gradient)


class GreedyBackward(torch.autograd.Function):
    forward = staticmethod(lambda _, x: x.clone())
    backward = staticmethod(lambda _, gradient: greedy(gradient))


@pytest.mark.parametrize(
    ("how", "operation"), [("backend", greedy), ("backend", GreedyBackward.apply), ("partitioner", greedy)]
)
def test_a_first_step_that_passes_its_plan_is_an_error(how, operation):
    step = torch.compile(lambda x: operation(x.sin()).square().sum(), fullgraph=True, **compiling(how, "1MiB"))
    for _ in range(2):
        with pytest.raises(BudgetError, match=r"took 4\.. MiB, over its budget of 1.0 MiB.*within"):
            step(batch().requires_grad_()).backward()

"""Operators of the user's: a pure one may run again, and any other keeps its results."""

import copy
import itertools

import pebbling
import pebbling.torch
import pytest
import torch
from pebbling.torch import BudgetError, within
from steps import Apply, Deep, assert_same, batch, true_peak
from torch._dynamo.exc import BackendCompilerFailed

calls = []


def own_operator(name, shift):
    """It makes eight values for each that it is given, and autograd saves them all."""

    @torch.library.custom_op(f"pebbling_tests::{name}", mutates_args=())
    def widen(x: torch.Tensor) -> torch.Tensor:
        calls.append(name)
        return x.repeat(1, 8).add_(shift(x))

    widen.register_fake(lambda x: x.repeat(1, 8))
    widen.register_autograd(lambda _, gradient: gradient.unflatten(1, (8, -1)).sum(1))
    return lambda: Deep(lambda: Apply(lambda x: widen(x).sin().unflatten(1, (8, -1)).sum(1)))


counter = itertools.count()
pure = own_operator("pure", lambda x: 1)
random = own_operator("random", lambda x: torch.rand(1, device=x.device))
counting = own_operator("counting", lambda x: next(counter))
LIMIT = 4 * 2**20
"""Half of what the eight results take for a usual batch."""


def stepping(model, how, limit):
    if how == "within":
        return within(limit, seconds=0.2)(lambda x: model(x).backward())
    planner = getattr(pebbling.torch, how)(limit, seconds=1)
    options = {"backend": planner} if how == "backend" else {"options": {"custom_partitioner_fn": planner}}
    compiled = torch.compile(model, fullgraph=True, **options)
    return lambda x: compiled(x).backward()


@pytest.mark.parametrize(
    ("make", "how"), [(pure, "within"), (pure, "backend"), (pure, "partitioner"), (random, "within")]
)
def test_it_runs_again_where_its_results_do_not_fit(make, how, device):
    model, x = make().to(device), batch(256, device)
    del model.blocks[6:]
    reference, step = copy.deepcopy(model), stepping(model, how, LIMIT * 5 // 8)
    for run in (step, lambda x: reference(x).backward()):
        torch.manual_seed(1)
        run(x)
    assert_same(model, reference, rtol=1e-3, atol=1e-3)
    model.zero_grad()
    assert true_peak(lambda: step(x), device) <= 1.03 * LIMIT * 5 // 8


@pytest.mark.parametrize("how", ["within", "backend"])
def test_it_runs_only_once_where_they_fit(how):
    calls.clear()
    stepping(counting(), how, 4 * LIMIT)(batch())
    assert len(calls) == 8


@pytest.mark.parametrize("make", [random, counting])
def test_a_compiled_one_that_comes_out_otherwise_keeps_its_results(make):
    with pytest.raises(BackendCompilerFailed, match="was not met|is impossible"):
        stepping(make(), "backend", LIMIT)(batch())


def test_within_notices_one_that_comes_out_otherwise_and_then_keeps_its_results():
    step = stepping(counting(), "within", LIMIT)
    with pytest.raises(pebbling.Error, match="running counting again, and it gave another result"):
        step(batch())
    calls.clear()
    with pytest.raises(BudgetError):
        step(batch())
    assert len(calls) == 8


def test_flexible_attention_runs_again(device):
    if device == "cpu":
        pytest.skip("it has no backward pass on the CPU")
    from torch.nn.attention.flex_attention import flex_attention

    def attend(x):
        heads = x.view(1, 1, *x.shape)
        return flex_attention(heads, heads, heads, lambda score, *_: score.tanh()).view_as(x)

    planner = pebbling.torch.partitioner("40%", seconds=2)
    model = Deep(lambda: Apply(attend)).to(device)
    torch.compile(model, fullgraph=True, options={"custom_partitioner_fn": planner})(batch(device=device)).backward()
    assert any("flex_attention" in name for name in planner.plan.recomputed)

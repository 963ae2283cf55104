"""What only a GPU has: workspaces, an allocator with blocks, and memory that runs out."""

import copy
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest
import torch
from pebbling.torch import backend, within
from steps import MIB, Apply, Deep, assert_same, batch, true_peak
from torch import nn

pytestmark = pytest.mark.skipif(not torch.cuda.is_available(), reason="there is no GPU")


def stepping(model, how, limit):
    if how == "within":
        return within(limit, seconds=0.5)(lambda x: model(x).backward())
    compiled = torch.compile(model, backend=backend(limit, seconds=2), fullgraph=True)
    return lambda x: compiled(x).backward()


def first_peak(how):
    model, x = Deep().cuda(), batch(device="cuda")
    step = stepping(model, how, 1.5 * MIB)
    if how == "backend":
        # What compiling takes is not counted, but the step after that is checked.
        step(x)
        model.zero_grad()
    return true_peak(lambda: step(x), "cuda")


@pytest.mark.parametrize("how", ["within", "backend"])
def test_the_workspaces_of_cublas_do_not_fall_into_the_first_step_of_a_process(how):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        assert process.submit(first_peak, how).result() <= 1.5 * MIB


@pytest.mark.parametrize("how", ["within", "backend"])
def test_the_budget_holds_where_each_free_block_is_a_little_too_large(how):
    model, x = Deep().cuda(), batch(5 * 1024, "cuda")
    torch.cuda.empty_cache()
    # Every other block stays, so that the free ones cannot merge. Each has 2 MiB, for values of 1.25 MiB.
    blocks = [torch.empty(2 * MIB, dtype=torch.uint8, device="cuda") for _ in range(200)]
    del blocks[::2]
    step = stepping(model, how, 20 * MIB)
    step(x)
    for _ in range(3):
        model.zero_grad()
        assert 16 * MIB < true_peak(lambda: step(x), "cuda") <= 20 * MIB


def test_the_default_budget_trains_batches_of_any_length_where_eager_mode_runs_out():
    blocks = [nn.TransformerEncoderLayer(512, 8, dropout=0, batch_first=True) for _ in range(12)]
    model = nn.Sequential(*blocks, Apply(lambda x: x.sin().mean())).cuda()
    reference, budget = copy.deepcopy(model), within(seconds=0.5)
    batches = [torch.randn(32, length, 512, device="cuda") for length in (512, 300, 450, 512, 397, 512, 500)]
    eager = max(true_peak(lambda x=x: reference(x).backward(), "cuda") for x in batches)
    torch.cuda.empty_cache()
    total = torch.cuda.mem_get_info()[1]
    torch.cuda.set_per_process_memory_fraction((torch.cuda.memory_reserved() + eager // 3) / total)
    try:
        with pytest.raises(torch.OutOfMemoryError):
            model(batches[0])
        for x in batches:
            with budget:
                model(x).backward()
    finally:
        torch.cuda.set_per_process_memory_fraction(1.0)
    assert_same(model, reference, rtol=1e-3, atol=1e-5)

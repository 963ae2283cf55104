"""How far Inductor is held to a plan, and its caches."""

import copy

import pebbling.torch
import pytest
import torch
from pebbling.torch._compiled.stages import stages
from pebbling.torch._plan.model import Model
from pebbling.torch._plan.schedule import Placement
from steps import Apply, Deep, assert_same, batch, true_peak
from torch import nn
from torch._dynamo.utils import counters
from torch._inductor.utils import run_and_get_code


def compiled(model, budget):
    planner = pebbling.torch.partitioner(budget, seconds=1)
    return torch.compile(model, fullgraph=True, options={"custom_partitioner_fn": planner}), planner


@pytest.mark.parametrize(("room", "expected"), [(45, [0, 0, 0, 0]), (44, [0, 0, 0, 1]), (25, [0, 0, 1, 2])])
def test_a_stage_ends_where_all_its_results_and_one_scratch_space_would_not_fit(room, expected):
    model = Model(10)
    placements = []
    for name, child in zip("abcd", ["", *"abc"], strict=True):
        model.add_operation(name, 10, child, scratch=0, microseconds=1, once=False)
        model.children[name].append(model.add(f"for {name}", 5, []))
        model.owners[f"for {name}"] = name
        held = 10 * len(child) + 5
        placements += [Placement(f"for {name}", name, 5, held, []), Placement(name, name, 10, held + 10, [])]
    assert list(stages(placements, model, room))[1::2] == expected


def test_an_ample_budget_has_no_fence_within_a_pass_and_a_tight_one_is_compiled_once():
    model, x = Deep(), batch()
    del model.blocks[4:]
    fences = []
    for budget in ("1GiB", "70%", "70%"):
        torch.compiler.reset()
        counters.clear()
        step, planner = compiled(model, budget)
        _, codes = run_and_get_code(lambda: step(x).backward())  # noqa: B023
        fences.append(sum(code.count("# fence") for code in codes))
        model.zero_grad()
        assert true_peak(lambda: step(x).backward()) <= planner.plan.budget  # noqa: B023
        model.zero_grad()
    assert fences[0] == 2 < fences[1] == fences[2]
    assert (counters["inductor"]["fxgraph_cache_hit"], counters["inductor"]["fxgraph_cache_miss"]) == (2, 0)


def test_convolutions_have_their_channels_last_and_the_plan_counts_the_copies(device):
    blocks = [nn.Sequential(nn.Conv2d(64, 64, 3, padding=1), nn.ReLU()) for _ in range(4)]
    # The view needs the layout that was traced.
    ending = Apply(lambda x: (x, x.view(len(x), -1).cumsum(1).mean()))
    model, x = Apply(nn.Sequential(*blocks, ending)).to(device), torch.randn(4, 64, 16, 16, device=device)
    reference = copy.deepcopy(model)
    # cuDNN's workspace is most of this step's memory.
    step, planner = compiled(model, "85%" if device == "cpu" else "100%")
    results = [run(x) for run in (step, reference)]
    for features, loss in results:
        (loss + features.mean()).backward()
    torch.testing.assert_close(*results, check_stride=True, rtol=1e-3, atol=1e-3)
    assert_same(model, reference, rtol=1e-2, atol=1e-2)
    assert device != "cpu" or any("layout" in str(move.node) for move in planner.plan.solution.moves)
    model.zero_grad()
    assert true_peak(lambda: step(x)[1].backward(), device) <= 1.03 * planner.plan.budget


def test_the_plan_counts_the_copy_of_a_mask_for_each_head(device):
    layer, places = nn.Linear(32, 32).to(device), torch.arange(256.0, device=device)

    def attend(x):
        heads, mask = layer(x), (places[:, None] - places).clamp(max=0).expand(1, 16, -1, -1)
        return nn.functional.scaled_dot_product_attention(heads, heads, heads, mask).square().mean()

    x = torch.randn(1, 16, 256, 32, device=device)
    step, planner = compiled(attend, "100%")
    step(x).backward()
    assert true_peak(lambda: step(x).backward(), device) <= planner.plan.peak

"""`backend` and `partitioner`."""

import copy

import pebbling
import pebbling.torch
import pytest
import torch
from pebbling.torch import BudgetError, measure_peak
from pebbling.torch._plan.model import SCALAR_BYTES
from steps import (
    MIB,
    MODELS,
    WIDTH,
    Apply,
    Deep,
    Drifting,
    assert_same,
    backend,
    batch,
    compiling,
    true_peak,
)
from torch import nn
from torch._dynamo.exc import BackendCompilerFailed


def device_of(model):
    return next(model.parameters()).device


def assert_trains_the_same(model, run, tolerances=None, **compiling):
    """`run` is given the model and the step."""
    reference = copy.deepcopy(model)
    states = []
    for own, step in ((reference, reference), (model, torch.compile(model, **compiling))):
        torch.manual_seed(1)
        run(own, step)
        states.append(torch.rand(4, device=device_of(own)))
    assert torch.equal(*states)
    assert_same(model, reference, **tolerances or {})


def train(model, step):
    """Three optimiser steps. Each accumulates two batches, whose forward passes both come first."""
    optimiser = torch.optim.SGD(model.parameters(), lr=0.01, momentum=0.9)
    device = device_of(model)
    for _ in range(3):
        optimiser.zero_grad()
        for loss in [step(batch(device=device)), step(batch(device=device))]:
            loss.backward()
        optimiser.step()


def peak_of(model, step, x):
    step(x).backward()
    model.zero_grad()
    return measure_peak(lambda: step(x).backward())


@pytest.mark.parametrize("name", MODELS)
def test_it_trains_as_eager_mode_does_and_stays_within_the_budget(name, device):
    model = MODELS[name]().to(device)
    planner = backend("55%")
    assert_trains_the_same(model, train, backend=planner, fullgraph=True)
    assert len(planner.plans) == 1 and len(planner.plan.recomputed) > 4
    peak = peak_of(model, torch.compile(model, backend=planner, fullgraph=True), batch(device=device))
    assert 0.85 <= peak / planner.plan.peak <= 1.01 and planner.plan.peak <= planner.plan.budget


def peak_of_operation(operation, device, **compiling):
    x = batch(device=device).requires_grad_()
    step = torch.compile(lambda x: operation(x).sum(), **compiling)
    step(x).backward()
    return measure_peak(lambda: torch.autograd.grad(step(x), x))


@pytest.mark.parametrize(
    "operation",
    [
        lambda x: nn.functional.dropout(x, 0.3),
        lambda x: nn.functional.batch_norm(x, None, None, training=True) * x.new_ones(WIDTH),
        lambda x: x * (x > 0),
        lambda x: x + x.bfloat16(),
        lambda x: torch.where(x > 0, x, 0),
        lambda x: x.masked_fill(x > 0, 0),
    ],
    ids=["dropout", "batch statistics", "times a mask", "two precisions", "where", "masked_fill"],
)
def test_scratch_space_is_estimated_where_there_is_no_time_to_measure(operation, device):
    planner = pebbling.torch.backend("100%", seconds=0)
    peak = peak_of_operation(operation, device, backend=planner)
    # A plan has room to copy dropout's mask out of its results. On the CPU, the scratch space is larger than that.
    assert planner.plan.estimated > 0 and (0.95 if device == "cpu" else 0.8) <= peak / planner.plan.peak <= 1.01


def test_random_numbers_are_drawn_again_where_their_masks_do_not_fit(device):
    model, planner = MODELS["dropout"]().to(device), backend("35%")
    assert_trains_the_same(model, train, backend=planner)
    assert peak_of(model, torch.compile(model, backend=planner), batch(device=device)) <= 1.01 * planner.plan.peak
    assert any("dropout" in name and "backward" not in name for name in planner.plan.recomputed)


def test_autocast(device):
    def run(model, step):
        with torch.autocast(device, torch.bfloat16):
            loss = step(batch(device=device))
        loss.backward()

    planner = backend("50%")
    assert_trains_the_same(Deep().to(device), run, backend=planner)
    assert planner.plan.recomputed


def test_a_convolution_s_scratch_space_is_within_the_budget():
    layers = [it for _ in range(6) for it in (nn.Conv2d(8, 8, 3, padding=1), nn.BatchNorm2d(8), nn.ReLU(True))]
    model = nn.Sequential(*layers, nn.MaxPool2d(2), Apply(lambda x: x.square().mean()))
    images = torch.randn(4, 8, 48, 48)
    planner = pebbling.torch.backend("60%", seconds=4)
    assert_trains_the_same(model, lambda _, step: step(images).backward(), backend=planner)
    assert peak_of(model, torch.compile(model, backend=planner), images) <= planner.plan.budget
    assert any("scratch space" in str(move.node) for move in planner.plan.solution.moves)


def test_outputs_and_inputs_that_change_and_need_gradients():
    def step(x, weight, total):
        x.mul_(2)
        hidden = (x @ weight).sin().cos().tanh().sin()
        total.add_(hidden.detach().sum())
        return hidden.t(), hidden.max(1), x

    results = []
    for function in (step, torch.compile(step, backend=backend("100%"))):
        torch.manual_seed(1)
        leaf, weight, total = batch().requires_grad_(), batch(WIDTH).requires_grad_(), torch.zeros(())
        hidden, largest, x = function(leaf * 1, weight, total)
        (hidden.sum() + largest.values.sum() + x.square().sum()).backward()
        results.append((leaf.grad, weight.grad, total, largest.indices))
    torch.testing.assert_close(*results)


def test_a_lower_budget_never_has_a_higher_peak():
    model, x = Deep(), batch()
    peaks = {}
    for share in (50, 100, 40, 52, 75, 51):
        torch.compiler.reset()
        peaks[share] = peak_of(model, torch.compile(model, backend=pebbling.torch.backend(f"{share}%", seconds=0.3)), x)
    in_order = [peaks[share] for share in sorted(peaks)]
    assert in_order == sorted(in_order) and in_order[0] < in_order[-1] / 2


def test_an_impossible_budget_names_the_least_peak_which_then_works():
    model, x = Deep(), batch()
    with pytest.raises(BackendCompilerFailed) as raised:
        torch.compile(model, backend=backend("10KiB"))(x)
    error = raised.value.inner_exception
    assert isinstance(error, BudgetError) and "10.0 KiB is impossible" in str(error)
    assert f"({error.least_peak} bytes), at {error.operation}," in str(error) and error.operation
    torch.compiler.reset()
    assert peak_of(model, torch.compile(model, backend=backend(error.least_peak)), x) <= error.least_peak


def test_with_dynamic_shapes_a_plan_serves_smaller_sizes_and_a_larger_one_gets_its_own(device):
    model, planner = Deep(lambda: nn.Dropout(0.2)).to(device), backend("1.5MiB")

    def run(_, step):
        for rows in (400, 100, 399, 600, 500):
            step(batch(rows, device)).backward()

    assert_trains_the_same(model, run, backend=planner, dynamic=True)
    assert len(planner.plans) == 2
    assert peak_of(model, torch.compile(model, backend=planner, dynamic=True), batch(600, device)) <= 1.5 * MIB


def test_a_size_that_depends_on_the_data_is_refused_with_advice():
    step = torch.compile(lambda x: x[x > 0].sin().sum(), backend=backend("1MiB"), fullgraph=True)
    with pytest.raises(BackendCompilerFailed, match="depends on the data.*pad that tensor"):
        step(batch().requires_grad_())


def test_an_integer_argument_that_makes_values_larger_gets_its_own_plan():
    model, x, planner = Deep(), batch(8), backend("1.5MiB")
    step = torch.compile(lambda times: model(x.repeat(times, 1)), backend=planner, dynamic=True)
    for times in (4, 64):
        step(times).backward()
    assert len(planner.plans) == 2 and true_peak(lambda: step(64).backward()) <= 1.5 * MIB


def test_plans_under_other_kernel_flags_are_not_taken_from_the_cache():
    cached = []
    for is_enabled in (True, False, False):
        torch.compiler.reset()
        planner = backend("100%")
        with torch.backends.mkldnn.flags(enabled=is_enabled):
            torch.compile(lambda x: x.sin().sum(), backend=planner)(batch().requires_grad_())
        cached.append(planner.plan.was_cached)
    assert cached == [False, False, True]


@pytest.mark.parametrize("how", ["backend", "partitioner"])
def test_an_island_of_full_precision_keeps_it_in_the_backward_pass(how):
    layer, x = nn.Linear(WIDTH, WIDTH), batch()

    def step():
        with torch.autocast("cpu", enabled=False):
            return layer(x).square().mean()

    gradients = []
    with torch._functorch.config.patch(backward_pass_autocast="same_as_forward"):
        for function in (step, torch.compile(step, **compiling(how, "100%"))):
            with torch.autocast("cpu", torch.bfloat16):
                loss = function()
            gradients += torch.autograd.grad(loss, layer.weight)
    torch.testing.assert_close(*gradients)


@pytest.mark.skipif(torch.__version__ < "2.12", reason="PyTorch cannot trace a generator")
def test_a_generator_that_is_given_by_position_is_set_back_to_draw_again():
    generator = torch.Generator()
    draw = torch.compiler.allow_in_graph(lambda rate: torch.poisson(rate, generator))
    model = Deep(lambda: Apply(lambda x: x * draw(torch.ones_like(x))))

    def run(_, step):
        step(batch())
        generator.manual_seed(0)
        step(batch()).backward()

    planner = backend("30%")
    assert_trains_the_same(model, run, backend=planner)
    assert any("poisson" in name for name in planner.plan.recomputed)


def test_the_gradients_of_unused_permuted_outputs_are_counted():
    layers, x = nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in range(6)), batch()

    def step(x):
        kept = []
        for layer in layers:
            x = layer(x).tanh()
            kept.append(x.view(8, -1, 4, 16).transpose(1, 2).clone())
        return x.square().mean(), kept

    planner = backend("100%")
    compiled = torch.compile(step, backend=planner)

    def train():
        loss, _kept = compiled(x)
        loss.backward()

    train()
    assert true_peak(train) <= planner.plan.peak + SCALAR_BYTES


def test_a_large_frozen_weight_is_not_copied_for_measuring(monkeypatch):
    table, head = nn.Embedding(100_000, WIDTH).requires_grad_(False), nn.Linear(WIDTH, 8)
    lengths, full = [], torch.full
    monkeypatch.setattr(torch, "full", lambda size, *a, **k: lengths.append(size[0]) or full(size, *a, **k))
    planner = backend("1MiB")
    torch.compile(lambda ids: head(table(ids)).square().mean(), backend=planner)(torch.arange(256)).backward()
    assert max(lengths) == 256 * WIDTH and planner.plan.estimated == 1


def test_a_backward_kernel_is_measured_with_what_its_forward_kernel_leaves_it(device):
    """That is a seed for attention on a GPU, and indices for pooling."""
    layer, x = nn.Linear(WIDTH, WIDTH).to(device), batch(device=device)

    def step():
        heads = nn.functional.max_pool2d(layer(x).view(2, 2, -1, WIDTH), 2)
        return nn.functional.scaled_dot_product_attention(heads, heads, heads, dropout_p=0.1).square().mean()

    planner = pebbling.torch.backend("100%", seconds=5)
    compiled = torch.compile(step, backend=planner, fullgraph=True)
    gradients = []
    for function in (step, compiled):
        torch.manual_seed(1)
        gradients += torch.autograd.grad(function(), layer.weight)
    torch.testing.assert_close(*gradients)
    assert planner.plan.estimated == 0
    assert true_peak(lambda: compiled().backward(), device) <= planner.plan.peak + SCALAR_BYTES


def test_a_second_backward_pass_works_and_a_gradient_of_a_gradient_is_refused():
    def run(_, step):
        step(batch()).backward()
        loss = step(batch())
        loss.backward(retain_graph=True)
        loss.backward()

    model, planner = MODELS["dropout"](), backend("35%")
    assert_trains_the_same(model, run, backend=planner)
    loss = torch.compile(model, backend=planner)(batch())
    gradient, *_ = torch.autograd.grad(loss, list(model.parameters()), create_graph=True)
    with pytest.raises(RuntimeError, match="double backward"):
        gradient.sum().backward()


def test_a_step_without_gradients_runs_unplanned():
    model, x, planner = Deep(), batch(), backend(0)
    with torch.no_grad():
        assert torch.compile(model, backend=planner)(x) == model(x)
    with pytest.raises(pebbling.Error, match="nothing is planned yet"):
        planner.plan  # noqa: B018


def test_plans_are_cached_and_a_damaged_cache_is_passed_over(tmp_path):
    def plan():
        torch.compiler.reset()
        planner = backend("50%")
        assert_trains_the_same(Deep(), lambda _, step: step(batch()).backward(), backend=planner)
        return planner.plan

    first, second = plan(), plan()
    assert second.was_cached and not first.was_cached and (second.peak, second.cost) == (first.peak, first.cost)
    for damage in (lambda text: text.replace('"op":"place"', '"op":"remove"', 1), lambda text: text[:99]):
        for path in tmp_path.rglob("*.json"):
            path.write_text(damage(path.read_text()))
        assert not plan().was_cached


def test_a_plan_shows_itself():
    planner = backend("50%")
    torch.compile(Deep(), backend=planner)(batch())
    plan = planner.plan
    assert plan.lower_bound <= plan.peak <= plan.budget == plan.peak_without_recomputing // 2
    assert 1 <= plan.cost_lower_bound <= plan.cost and pebbling.verify(plan.solution).time > 0
    assert f"at {plan.binding_operation}; none is below" in repr(plan) and "addmm in blocks.0.0" in plan.to_html()
    for part in ("Lifetimes", "Held at the peak", "Made again", "memory (MiB)", "<pre>budget"):
        assert part in plan._repr_html_()


@pytest.mark.parametrize("budget", ["lots", -1, 0.4, True, "4 GiB%", None])
def test_a_budget_that_is_none_is_refused_at_once(budget):
    with pytest.raises(pebbling.InputError, match="^budget: "):
        pebbling.torch.backend(budget)


def test_inductor_trains_the_same_and_stays_within_the_budget(device):
    model = Deep(lambda: nn.Sequential(nn.BatchNorm1d(WIDTH), nn.Dropout(0.3), Drifting())).to(device)
    del model.blocks[5:]
    planner = pebbling.torch.partitioner("60%", seconds=1)
    # Inductor draws other random numbers than eager mode unless it is told not to.
    options = {"custom_partitioner_fn": planner, "fallback_random": True}
    assert_trains_the_same(model, train, {"atol": 1e-4, "rtol": 1e-4}, options=options)
    assert peak_of(model, torch.compile(model, options=options), batch(device=device)) <= 1.03 * planner.plan.budget
    assert len(planner.plan.recomputed) > 4


def test_inductor_s_calls_of_eager_mode_s_dropout_have_their_scratch_space():
    planner = pebbling.torch.partitioner("100%", seconds=1)
    options = {"custom_partitioner_fn": planner, "fallback_random": True}
    peak = peak_of_operation(lambda x: nn.functional.dropout(x, 0.3), "cpu", options=options)
    assert 0.95 <= peak / planner.plan.peak <= 1.01


def test_inductor_s_own_random_numbers_are_drawn_again_and_its_loops_free_what_the_plan_frees():
    def step(x, scale):
        for _ in range(4):
            x = nn.functional.dropout(x * scale, 0.3).softmax(1) * WIDTH
        return x.square().mean()

    x, scale = batch(), torch.randn(WIDTH, requires_grad=True)
    with pytest.raises(BackendCompilerFailed) as raised:
        torch.compile(step, options={"custom_partitioner_fn": pebbling.torch.partitioner(0, seconds=1)})(x, scale)
    planner = pebbling.torch.partitioner(raised.value.inner_exception.least_peak, seconds=1)
    gradients = []
    for options in ({}, {"custom_partitioner_fn": planner}):
        compiled = torch.compile(step, options=options)
        torch.manual_seed(1)
        gradients += torch.autograd.grad(compiled(x, scale), scale)
    torch.testing.assert_close(*gradients, atol=1e-4, rtol=1e-4)
    assert any("random" in name for name in planner.plan.recomputed)
    assert measure_peak(lambda: compiled(x, scale).backward()) <= 1.03 * planner.plan.budget

"""`within`: the budget, the plan and the errors."""

import contextlib
import copy
import doctest
import subprocess
import sys
from pathlib import Path

import pebbling
import pytest
import torch
from pebbling.torch import BudgetError, within
from pebbling.torch._eager.ledger import ledger
from steps import MIB, MODELS, WIDTH, Apply, Deep, assert_same, batch, true_peak
from torch import nn
from torch.utils._python_dispatch import TorchDispatchMode

ROOT = Path(__file__).parents[3]


def stepping(model, x, around=None):
    def step():
        model.zero_grad()
        with around or contextlib.nullcontext():
            model(x).backward()

    return step


@pytest.mark.parametrize("name", MODELS)
def test_each_step_from_the_first_on_is_eager_mode_s_and_within_the_budget(name, device):
    model, x = MODELS[name]().to(device), batch(device=device)
    reference = copy.deepcopy(model)
    limit = int(0.6 * true_peak(stepping(copy.deepcopy(model), x), device))
    budget = within(limit, seconds=0.3)
    for number in range(4):
        model.zero_grad()
        torch.manual_seed(number)
        stepping(reference, x)()
        after = torch.rand(1, device=device)
        torch.manual_seed(number)
        # Nothing is measured under the profiler, so the first step goes by estimates. The second plans.
        if number == 1:
            stepping(model, x, budget)()
        else:
            assert true_peak(stepping(model, x, budget), device) <= 1.01 * limit
        assert torch.rand(1, device=device) == after and budget.peak <= limit
        assert_same(model, reference, atol=0, rtol=0)


def products_in(step):
    """A mode shows the profiler each call twice, one inside the other."""

    def has_product(event):
        return event.name == "aten::addmm" or any(map(has_product, event.cpu_children))

    with torch.autograd.profiler.profile() as profile:
        step()
    return sum(
        it.name == "aten::addmm" and not any(map(has_product, it.cpu_children)) for it in profile.function_events
    )


def test_a_kind_of_step_is_planned_when_it_comes_again_and_then_runs_as_planned():
    model, x, budget = Deep(), batch(), within("1.2MiB", seconds=1)
    step = stepping(model, x, budget)
    with pytest.raises(pebbling.Error, match="nothing is planned yet"):
        budget.plan  # noqa: B018
    step()
    step()
    plan = budget.plan
    assert plan.lower_bound <= plan.peak <= plan.budget < plan.peak_without_recomputing and not plan.estimated
    again = sum(times for name, times in plan.recomputed.items() if name.startswith("addmm"))
    assert products_in(step) == 8 + again > 8 and budget.plan is plan
    assert budget.peak == pytest.approx(plan.peak, rel=0.03)
    assert pebbling.verify(plan.solution).time > 0 and "Made again" in plan.to_html()

    later = within("1.2MiB", seconds=1)
    stepping(model, x, later)()
    stepping(model, x, later)()
    assert later.plan.was_cached


def test_a_step_that_fits_recomputes_nothing():
    model, x = Deep(), batch()
    for budget in (within(), within("auto"), within("1GiB")):
        stepping(model, x, budget)()
        assert products_in(stepping(model, x, budget)) == 8
        assert not budget.plan.recomputed and budget.plan.budget > 100 * MIB


def test_a_share_is_of_the_peak_without_recomputing():
    model, x, budget = Deep(), batch(), within("50%", seconds=0.3)
    eager = true_peak(stepping(model, x))
    for _ in range(3):
        stepping(model, x, budget)()
        assert 0.4 * eager <= budget.peak <= 0.52 * eager


def test_batches_of_ever_new_lengths_keep_the_budget_and_never_wait_for_the_solver(tmp_path, device):
    model, budget = Deep().to(device), within("1.5MiB", cache=tmp_path / "plans")
    stepping(model, batch(100, device), budget)()
    for rows in range(300, 700, 70):
        model.zero_grad()
        assert true_peak(stepping(model, batch(rows, device), budget), device) <= 1.5 * MIB
    assert not (tmp_path / "plans").exists()


def test_a_step_that_leaves_its_plan_halfway_keeps_the_budget():
    first, second, x, budget = Deep(), Deep(), batch(), within("1.5MiB", seconds=0.5)

    def step(is_longer):
        with budget:
            loss = first(x)
            (loss + second(x * loss) if is_longer else loss).backward()

    for _ in range(3):
        step(False)
    assert true_peak(lambda: step(True)) <= 1.5 * MIB


@pytest.mark.parametrize("name", ["dropout", "in place", "an unknown operation"])
def test_an_impossible_budget_names_the_least_peak_and_its_cause_and_the_model_goes_on(name, device):
    model, x = MODELS[name]().to(device), batch(device=device)
    reference = copy.deepcopy(model)
    torch.manual_seed(1)
    with pytest.raises(BudgetError, match="10.0 KiB was not met.*That takes.*of values in use") as raised:
        stepping(model, x, within("10KiB"))()
    error = raised.value
    assert f"({error.least_peak} bytes), at {error.operation}." in str(error) and " in " in error.operation
    torch.manual_seed(1)
    eager = true_peak(stepping(reference, x), device)
    assert_same(model, reference)
    step = stepping(model, x, within(error.least_peak, seconds=0))
    step()
    model.zero_grad()
    assert true_peak(step, device) <= 1.01 * error.least_peak < 0.6 * eager


def test_an_exception_in_the_step_passes_through_and_leaves_pytorch_as_it_was():
    model, x, budget = Deep(), batch(), within("1MiB", seconds=0)
    before = [dict(vars(it)) for it in (torch.autograd.Function, torch.UntypedStorage)]
    with pytest.raises(RuntimeError, match="size of tensor a"), budget:
        model(x) + x + batch(3)
    assert before == [dict(vars(it)) for it in (torch.autograd.Function, torch.UntypedStorage)]
    stepping(model, x, budget)()
    with budget, pytest.raises(pebbling.Error, match="do not nest"), within():
        pass


def test_a_step_leaves_nothing_behind_without_the_garbage_collector():
    model, x, budget = MODELS["an unknown operation"](), batch(), within("2MiB", seconds=0.3)
    step = stepping(model, x, budget)
    for _ in range(3):
        step()
    model.zero_grad()
    with torch.autograd.profiler.profile(profile_memory=True, use_kineto=True) as profile:
        step()
        with budget:
            model(x)
        model.zero_grad()
    assert sum(event.nbytes() for event in profile.kineto_results.events() if event.name() == "[memory]") == 0


@pytest.mark.parametrize("mode", [torch.no_grad, torch.inference_mode])
def test_evaluation_takes_no_more_than_in_eager_mode(mode):
    model, x = MODELS["an unknown operation"](), batch()
    evaluate = mode()(lambda: model(x))
    limit = true_peak(evaluate)
    assert true_peak(within(limit)(evaluate)) <= limit


def test_a_saved_tensor_that_is_changed_in_place_is_refused_as_in_eager_mode():
    for saved in (lambda x: x, lambda x: x * 2):
        weight = batch().requires_grad_()
        with pytest.raises(RuntimeError, match="modified by an inplace operation"), within():
            value = saved(weight)
            loss = value.sin().sum()
            value.detach().add_(1)
            loss.backward()


def test_a_backward_pass_outside_is_right_and_warns_and_refuses_changed_weights():
    model, x = Deep(), batch()
    reference = copy.deepcopy(model)
    reference(x).backward()
    losses = []
    for _ in range(2):
        with within("1MiB"):
            losses.append(model(x))
    with pytest.warns(UserWarning, match="outside `within`"):
        losses[0].backward()
        assert_same(model, reference)
        model.blocks[0][0].bias.data.add_(1)
        with pytest.raises(pebbling.Error, match="has been changed"):
            losses[1].backward()


def test_a_batch_that_is_refilled_behind_pytorch_s_back_is_refused():
    model, array = Deep(), batch().numpy()
    with pytest.raises(pebbling.Error, match="has been changed"), within("0.9MiB"):
        loss = model(torch.from_numpy(array) * 2)
        array[:] = 0
        loss.backward()


def test_a_function_that_does_not_come_out_the_same_is_caught_and_then_kept():
    class Counted(torch.autograd.Function):
        calls = 0

        @staticmethod
        def forward(_, x):
            Counted.calls += 1
            result = torch.empty_like(x)
            result.numpy()[:] = x.detach().numpy() + Counted.calls
            return result

        backward = staticmethod(lambda _, gradient: gradient)

    model, x = Deep(lambda: Apply(lambda x: Counted.apply(x).cos())), batch()
    stepping(model, x, within("2.5MiB", seconds=0))()
    assert Counted.calls == 8
    with pytest.raises(pebbling.Error, match="running Counted again, and it gave another result"):
        stepping(model, x, within("1MiB"))()
    Counted.calls = 0
    with pytest.raises(BudgetError):
        stepping(model, x, within("1MiB"))()
    assert Counted.calls == 8


@pytest.mark.parametrize("name", ["dropout", "an unknown operation"])
def test_a_device_that_runs_out_within_the_budget_makes_the_step_hold_less(name):
    class Fragmented(TorchDispatchMode):
        """An operation fails at its end, when it has drawn its random numbers."""

        def __torch_dispatch__(self, function, types, args=(), kwargs=None):
            result = function(*args, **kwargs or {})
            if function in (torch.ops.aten.tanh.default, torch.ops.pebbling_tests.noise.default) and ledger.held > room:
                raise torch.OutOfMemoryError
            return result

    model, x, budget, room = MODELS[name](), batch(), within("1GiB"), 2 * MIB
    reference = copy.deepcopy(model)
    torch.manual_seed(1)
    eager = true_peak(stepping(reference, x))
    torch.manual_seed(1)
    with Fragmented():
        stepping(model, x, budget)()
        assert budget.peak < 0.8 * eager
        assert_same(model, reference, atol=0, rtol=0)
        room = 0
        with pytest.raises(torch.OutOfMemoryError):
            stepping(model, x, budget)()


def attention_with_shared_keys(x):
    queries = x.view(2, 4, -1, WIDTH).bfloat16()
    keys = queries[:, :2].cos()
    return nn.functional.scaled_dot_product_attention(queries, keys, keys, enable_gqa=True).reshape_as(x).float()


OTHER_LAYERS = {
    "LSTM": lambda: Wrapped(nn.LSTM(WIDTH, WIDTH), lambda layer, x: layer(x.view(32, -1, WIDTH))[0].flatten(0, 1)),
    "convolution": lambda: Wrapped(nn.Conv2d(8, 8, 3, padding=1), lambda it, x: it(x.view(4, 8, -1, 32)).view_as(x)),
    "attention": lambda: Apply(
        lambda x: nn.functional.scaled_dot_product_attention(*[x.view(4, 2, -1, 32)] * 3).reshape_as(x)
    ),
    "shared keys": lambda: Apply(attention_with_shared_keys),
    "sparse": lambda: Wrapped(nn.Embedding(9, WIDTH, sparse=True), lambda layer, x: x * layer(x.argmax(1) % 9)),
    "complex": lambda: Apply(lambda x: torch.fft.ifft(torch.fft.fft(x).conj() * 2j).imag),
    "selection": lambda: Apply(lambda x: x * x[x > 0].mean()),
    "rrelu": nn.RReLU,
}


class Wrapped(nn.Module):
    def __init__(self, layer, run):
        super().__init__()
        self.layer, self.run = layer, run

    def forward(self, x):
        return self.run(self.layer, x)


@pytest.mark.parametrize("name", OTHER_LAYERS)
def test_other_kinds_of_kernel(name, device):
    if (name, device) == ("LSTM", "cuda"):
        pytest.skip("cuDNN's kernel never runs again, and holds nearly all of this step's memory")
    model, x = Deep(OTHER_LAYERS[name]).to(device), batch(device=device)
    reference = copy.deepcopy(model)
    torch.manual_seed(1)
    limit = int(0.8 * true_peak(stepping(reference, x), device))
    step = stepping(model, x, within(limit, seconds=0))
    torch.manual_seed(1)
    step()
    assert_same(model, reference)
    model.zero_grad()
    assert true_peak(step, device) <= 1.01 * limit


@pytest.mark.parametrize("budget", ["lots", -1, 0.4, None])
def test_a_budget_that_is_none_is_refused_at_once(budget):
    with pytest.raises(pebbling.InputError, match="^budget: "):
        within(budget)


def test_the_package_does_not_need_pytorch():
    code = "import sys; sys.modules['torch'] = None; import pebbling; pebbling.solve('tree:2'); import pebbling.torch"
    outcome = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install 'pebbling[torch]'" in outcome.stderr


def test_the_guide(monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(str(ROOT / "docs/guides/memory.md"), module_relative=False)
    assert outcome.attempted > 0 and outcome.failed == 0

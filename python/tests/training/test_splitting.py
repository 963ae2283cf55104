"""Steps whose largest operation does not fit, under `within`, `backend` and `partitioner`."""

import copy
import functools
import types

import pebbling
import pebbling.torch
import pytest
import torch
from pebbling.torch import BudgetError, within
from steps import MIB, assert_same, true_peak
from torch import nn
from torch._dynamo.exc import BackendCompilerFailed
from torch.nn import functional

CLASSES, WIDTH = 2048, 16
BUDGET = 2 * MIB
"""The logits of 4 × 128 tokens take twice that."""


def plain_loss(logits, labels):
    return functional.cross_entropy(logits.float().flatten(0, 1), labels.flatten())


class Language(nn.Module):
    def __init__(self, loss=plain_loss, tied=False, bias=False):
        super().__init__()
        self.embedding = nn.Embedding(CLASSES, WIDTH)
        self.body = nn.Sequential(nn.Linear(WIDTH, WIDTH), nn.Tanh(), nn.LayerNorm(WIDTH))
        self.head = nn.Linear(WIDTH, CLASSES, bias=bias)
        self.loss = loss
        if tied:
            self.head.weight = self.embedding.weight

    def logits(self, tokens):
        return self.head(self.body(self.embedding(tokens)))

    def forward(self, tokens):
        # The first third of each text is a prompt, whose labels are ignored.
        is_prompt = torch.arange(tokens.shape[1], device=tokens.device) < tokens.shape[1] // 3
        return self.loss(self.logits(tokens), tokens.roll(-1, 1).masked_fill(is_prompt, -100))


def by_hand(logits, labels):
    logits = logits - logits.max(-1, keepdim=True).values.detach()
    chosen = logits.gather(-1, labels.clamp(min=0)[..., None])
    return (logits.exp().sum(-1, keepdim=True).log() - chosen).mean()


STEPS = {
    "plain": Language,
    "tied weights": lambda: Language(tied=True),
    "a bias and a soft cap": lambda: Language(lambda x, y: plain_loss(3 * torch.tanh(x / 3), y), bias=True),
    "shifted logits": lambda: Language(lambda x, y: plain_loss(x[:, :-1].contiguous(), y[:, 1:])),
    "classes in the middle": lambda: Language(lambda x, y: functional.cross_entropy(x.transpose(1, 2), y)),
    "smoothing and a z-loss": lambda: Language(
        lambda x, y: (
            functional.cross_entropy(x.flatten(0, 1), y.flatten(), label_smoothing=0.1)
            + x.logsumexp(-1).square().mean()
        )
    ),
    "a softmax by hand": lambda: Language(by_hand),
    "a norm": lambda: Language(lambda x, y: plain_loss(functional.layer_norm(x, [CLASSES]), y)),
}


def tokens(texts=4, length=128, device="cpu"):
    return torch.randint(CLASSES, (texts, length)).to(device)


def stepping(model, how, limit=BUDGET, **compiling):
    """The step, and what has its plan."""
    if how == "within":
        planner = within(limit, seconds=0.2)
        return planner(lambda x: backward(model(x))), planner
    if how == "partitioner":
        planner = pebbling.torch.partitioner(limit, seconds=1)
        compiling["options"] = {"custom_partitioner_fn": planner}
    else:
        planner = compiling["backend"] = pebbling.torch.backend(limit, seconds=1)
    compiled = torch.compile(model, fullgraph=True, **compiling)

    def step(x):
        return backward(compiled(x))

    return within(limit, seconds=0)(step) if how == "backend inside within" else step, planner


def backward(loss):
    loss.backward()
    return loss


def assert_holds(model, step, x, limit=BUDGET, **tolerances):
    reference = copy.deepcopy(model)
    reference.zero_grad()
    expected = backward(reference(x))
    for is_measured in (False, False, True):
        model.zero_grad()
        if is_measured:
            assert true_peak(lambda: step(x), x.device.type) <= 1.03 * limit
        else:
            torch.testing.assert_close(step(x), expected, **tolerances)
        assert_same(model, reference, **tolerances)


@pytest.mark.parametrize("how", ["within", "backend"])
@pytest.mark.parametrize("name", STEPS)
def test_the_logits_never_exist_whole(name, how, device):
    model = STEPS[name]().to(device)
    step, planner = stepping(model, how)
    assert_holds(model, step, tokens(device=device), rtol=1e-4, atol=1e-5)
    assert planner.plan.split and "pieces" in repr(planner.plan)


@pytest.mark.parametrize("how", ["partitioner", "backend inside within"])
def test_the_other_ways_to_run_it(how, device):
    model = Language(lambda x, y: plain_loss(3 * torch.tanh(x / 3), y), tied=True).to(device)
    assert_holds(model, stepping(model, how, 3 * MIB)[0], tokens(device=device), 3 * MIB, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("how", ["within", "backend"])
@pytest.mark.parametrize("precision", ["bfloat16", "autocast"])
def test_low_precision_is_as_close_to_the_truth_as_in_eager_mode(precision, how, device):
    model, x = Language().bfloat16().to(device), tokens(device=device)
    exact = copy.deepcopy(model).double()
    exact(x).backward()
    if precision == "autocast":
        model.float().forward = torch.autocast(device, torch.bfloat16)(model.forward)
    errors = []
    for step in (lambda x: model(x).backward(), stepping(model, how)[0]):
        step(x)
        errors.append((model.head.weight.grad - exact.head.weight.grad).norm())
        model.zero_grad()
    assert errors[1] <= 1.5 * errors[0] and true_peak(lambda: step(x), device) <= 1.03 * BUDGET


@pytest.mark.parametrize("name", ["plain", "a softmax by hand"])
def test_low_precision_meets_each_budget_also_where_the_logits_fit_until_they_are_cast(name, device):
    model, x = STEPS[name]().bfloat16().to(device), tokens(device=device)
    for limit in range(8 * MIB, 24 * MIB, 3 * MIB):
        step = functools.partial(stepping(model, "within", limit)[0], x)
        step()
        model.zero_grad()
        assert true_peak(step, device) <= 1.03 * limit


class Gated(nn.Module):
    def __init__(self):
        super().__init__()
        self.up, self.down = nn.Linear(WIDTH, 16 * WIDTH), nn.Linear(8 * WIDTH, WIDTH)

    def forward(self, x):
        for _ in range(2):
            gate, value = self.up(x).chunk(2, -1)
            x = self.down(functional.silu(gate) * value).cumsum(0) / len(x)
        return x.square().mean()


@pytest.mark.parametrize("how", ["within", "backend"])
def test_wide_layers_between_operations_that_cannot_be_split(how, device):
    model = Gated().to(device)
    x = torch.randn(4096, WIDTH, device=device)
    assert_holds(model, stepping(model, how, 3 * MIB)[0], x, 3 * MIB, rtol=1e-4, atol=1e-6)


class GatedApart(nn.Module):
    def __init__(self):
        super().__init__()
        self.gate, self.up, self.down = nn.Linear(WIDTH, 512), nn.Linear(WIDTH, 512), nn.Linear(512, WIDTH)

    def forward(self, x):
        return self.down(functional.silu(self.gate(x)) * self.up(x)).square().mean()


@pytest.mark.parametrize("make", [GatedApart, lambda: Language(lambda x, y: plain_loss(x.tanh() * 30, y))])
def test_no_budget_is_too_ample_to_defer_and_too_tight_for_whole_values(make):
    model = make()
    x = torch.randn(1024, WIDTH) if make is GatedApart else tokens(texts=2)
    # Each wide value takes 2 MiB.
    for limit in range(2 * MIB, 14 * MIB, MIB // 2):
        assert_holds(model, stepping(model, "within", limit)[0], x, limit, rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("how", ["within", "backend"])
def test_nothing_is_split_at_eager_mode_s_own_peak(how):
    model, x = Language(), tokens()
    limit = true_peak(lambda: model(x).backward())
    # The first step under `within` cannot know what is to come, and later ones know it from a close estimate.
    step, planner = stepping(model, how, int(1.01 * limit) if how == "within" else limit)
    step(x)
    assert_holds(model, step, x, limit, rtol=0, atol=0)
    assert not planner.plan.split


def test_the_layers_stay_whole_where_only_the_logits_need_splitting():
    model = Language()
    model.body = nn.Sequential(nn.Linear(WIDTH, 512), *[nn.Tanh() for _ in range(3)], nn.Linear(512, WIDTH))
    step, planner = stepping(model, "backend", 6 * MIB)
    step(tokens())
    assert planner.plan.split and not any("body" in name for name in planner.plan.split)


@pytest.mark.parametrize("how", ["within", "backend"])
def test_the_least_peak_has_the_pieces_in_it_and_then_works(how):
    model, x = Language(), tokens()
    with pytest.raises((BudgetError, BackendCompilerFailed)) as raised:
        stepping(model, how, "10KiB")[0](x)
    error = getattr(raised.value, "inner_exception", raised.value)
    assert how == "within" or "impossible with these kernels and 7 operations in up to 64 pieces" in str(error)
    assert error.least_peak < MIB
    torch.compiler.reset()
    assert_holds(model, stepping(model, how, error.least_peak)[0], x, error.least_peak)


@pytest.mark.parametrize("how", ["within", "backend"])
def test_a_share_is_of_the_peak_with_whole_operations(how):
    model, x = Language(), tokens()
    limit = true_peak(lambda: model(x).backward()) // 4
    step, _ = stepping(model, how, "25%")
    assert_holds(model, step, x, limit)


@pytest.mark.parametrize("name", ["plain", "shifted logits"])
def test_with_dynamic_shapes_one_plan_with_pieces_serves_smaller_batches(name, device):
    model = STEPS[name]().to(device)
    step, planner = stepping(model, "backend", dynamic=True)
    for texts, length in [(4, 128), (3, 101), (4, 127)]:
        assert_holds(model, step, tokens(texts, length, device))
    assert len(planner.plans) == 1


def test_a_second_backward_pass_starts_its_sums_anew():
    model, x = Language(tied=True), tokens()
    reference = copy.deepcopy(model)
    for step in (reference, torch.compile(model, backend=pebbling.torch.backend(BUDGET, seconds=1))):
        loss = step(x)
        for _ in range(2):
            loss.backward(retain_graph=True)
    assert_same(model, reference)


def test_compiled_logits_that_are_returned_are_named_as_the_cause():
    model = Language()
    step = torch.compile(model.logits, backend=pebbling.torch.backend(BUDGET, seconds=0.2))
    with pytest.raises(BackendCompilerFailed, match="outputs take 4.0 MiB.*returns the loss"):
        step(tokens())


def with_logits(model, x):
    logits = model.logits(x)
    return types.SimpleNamespace(logits=logits, loss=plain_loss(logits, x))


def test_logits_that_outlive_the_step_can_be_read_until_the_weights_change():
    model, x, budget = Language(), tokens(), within(BUDGET)
    expected = model.logits(x).detach()
    outputs = []
    for _ in range(2):
        with budget:
            outputs.append(with_logits(model, x))
            outputs[-1].loss.backward()
            assert torch.equal(outputs[-1].logits.argmax(-1), expected.argmax(-1))
    torch.testing.assert_close(outputs[0].logits.detach().numpy(), expected.numpy())
    torch.optim.SGD(model.parameters(), lr=1).step()
    torch.testing.assert_close(outputs[0].logits + 0, expected)
    with pytest.raises(pebbling.Error, match="never made.*before the optimiser's step"):
        outputs[1].logits.sum()


def test_logits_that_the_step_holds_leave_room_for_the_gradients():
    model, x = Language(), tokens()
    model.embedding = nn.Embedding(200_000, WIDTH)
    budget = within(model.embedding.weight.nbytes + 2 * MIB)
    with budget:
        outputs = with_logits(model, x)
        outputs.loss.backward()
    assert budget.peak > 3 * outputs.logits.nbytes and budget.plan.split


def write_through_numpy(x):
    x.detach().numpy()[:, 0] = 0
    return x


USES = {
    "in place": lambda x: x.mul_(2).relu_(),
    "in place on a view": lambda x: (x + 1, x[:, :, :9].add_(1))[0] * x,
    "a new layout": lambda x: (x * 1).transpose_(0, 1).transpose(0, 1),
    "numpy": lambda x: x.cos().detach() * write_through_numpy(x + 1),
    "no rule": lambda x: x.flip(1).sort().values,
    "no common axis": lambda x: x.softmax(0).softmax(1).softmax(2) * CLASSES,
    "itself transposed": lambda x: (x.flatten(0, 1) @ x.flatten(0, 1).t()).repeat(1, 4).view_as(x) / CLASSES,
    "dropout": lambda x: functional.dropout(x),
    "printing": lambda x: x * len(repr(x.detach())) / len(f"{x.detach()}"),
}


@pytest.mark.parametrize("name", USES)
def test_a_deferred_tensor_acts_as_any_other_where_it_is_needed_whole(name):
    model, x = Language(lambda logits, labels: plain_loss(USES[name](logits), labels)), tokens()
    reference = copy.deepcopy(model)
    torch.manual_seed(1)
    with pytest.raises(BudgetError), within(MIB // 4):
        model(x).backward()
    torch.manual_seed(1)
    reference(x).backward()
    assert_same(model, reference)


def test_an_operand_that_changes_after_it_was_read_and_a_gradient_of_a_gradient():
    model, x = Language(), tokens()

    def step():
        hidden = model.embedding(x) * 2
        logits = hidden @ model.head.weight.detach().t()
        hidden.mul_(0)
        loss = plain_loss(logits, x)
        (first,) = torch.autograd.grad(loss, model.embedding.weight, create_graph=True)
        return loss, torch.autograd.grad(first.square().sum() * 1e4, model.embedding.weight)

    torch.testing.assert_close(within(3 * MIB)(step)(), step())


def test_a_split_step_leaves_nothing_behind_without_the_garbage_collector():
    model, x = Language(), tokens()
    step, _ = stepping(model, "within")
    step(x)
    model.zero_grad()
    with torch.autograd.profiler.profile(profile_memory=True, use_kineto=True) as profile:
        step(x)
        model.zero_grad()
    assert sum(event.nbytes() for event in profile.kineto_results.events() if event.name() == "[memory]") == 0

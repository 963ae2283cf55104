"""A compiled step takes no more than eager mode does: gradients are added as they arise, and results overwrite."""

import copy

import pebbling.torch
import pytest
import torch
from pebbling.torch import BudgetError, within
from pebbling.torch._compiled.overwriting import _overwrite, _writing_variant
from pebbling.torch._split.sums import add_rows
from steps import MODELS, WIDTH, Apply, assert_same, batch, true_peak
from torch import nn


def heavy(device="cpu"):
    """Its weights dwarf its activations. One of them is used twice."""
    layers = [nn.Linear(256, 256) for _ in range(6)]
    steps = [it for layer in [*layers, layers[2]] for it in (layer, nn.Tanh())]
    return Apply(nn.Sequential(*steps, Apply(lambda x: x.square().mean()))).to(device), torch.randn(8, 256).to(device)


def compiled(model, how, budget):
    if how == "partitioner":
        planner = pebbling.torch.partitioner(budget, seconds=1)
        return torch.compile(model, fullgraph=True, options={"custom_partitioner_fn": planner})
    return torch.compile(model, fullgraph=True, backend=pebbling.torch.backend(budget, seconds=1))


@pytest.mark.parametrize("how", ["backend", "partitioner"])
def test_eager_mode_s_peak_is_a_budget_where_the_gradients_exist(how, device):
    model, x = heavy(device)
    reference = copy.deepcopy(model)
    for it in (model, reference):
        it(x).backward()
    limit = true_peak(lambda: reference(x).backward(), device)
    step = compiled(model, how, limit)
    step(x).backward()
    assert true_peak(lambda: step(x).backward(), device) <= limit
    with within(limit, seconds=0):
        step(x).backward()
    for _ in range(2):
        reference(x).backward()
    assert_same(model, reference)

    model.zero_grad()
    with pytest.raises(BudgetError, match="added to existing ones.*set_to_none=False"):
        step(x).backward()


def test_a_plan_that_need_not_count_on_existing_gradients_still_adds_to_them_at_once():
    model, x = heavy()
    model(x).backward()
    step = compiled(model, "backend", "4MiB")
    step(x).backward()
    added = true_peak(lambda: step(x).backward())
    model.zero_grad()
    assert added < 0.7 * true_peak(lambda: step(x).backward())


def hooked(model, loss):
    seen = []
    first, second, *_ = (it for it in model.parameters() if it.dim() == 2)
    hooks = [
        first.register_hook(lambda it: 2 * it),
        second.register_post_accumulate_grad_hook(lambda it: seen.append(it.grad + 0)),
    ]
    loss.backward()
    for hook in hooks:
        hook.remove()
    return seen


ENDINGS = {
    "hooks": hooked,
    "grad": lambda model, loss: torch.autograd.grad(loss, list(model.parameters())),
    "some inputs": lambda model, loss: loss.backward(inputs=list(model.parameters())[:3]),
    "twice": lambda model, loss: (loss.backward(retain_graph=True), loss.backward()),
    "a penalty outside": lambda model, loss: (loss + sum(it.square().sum() for it in model.parameters())).backward(),
    "cleared in between": lambda model, loss: (model.zero_grad(), loss.backward()),
}


def test_only_what_autograd_would_add_is_added():
    model, x = heavy()
    reference = copy.deepcopy(model)
    step = compiled(model, "backend", "4MiB")
    for ending in [ENDINGS["twice"], *ENDINGS.values()]:
        torch.testing.assert_close(ending(model, step(x)), ending(reference, reference(x)))
        assert_same(model, reference)


def tied():
    table = nn.Embedding(2000, WIDTH)
    return nn.Sequential(Apply(lambda x: x[:8].argmax(1)), table, Apply(lambda x: (x @ table.weight.t()).mean()))


def in_place_throughout():
    return nn.Sequential(nn.Linear(WIDTH, WIDTH), Apply(lambda x: x.mul_(2).add_(1).sub_(2).sum()))


@pytest.mark.parametrize("make", [tied, in_place_throughout, *MODELS.values()], ids=["tied", "in place alone", *MODELS])
def test_eager_mode_s_peak_is_a_budget(make):
    model, x = Apply(make()), batch()
    limit = true_peak(lambda: model(x).backward())
    model.zero_grad()
    step = compiled(model, "backend", limit)
    step(x).backward()
    model.zero_grad()
    assert true_peak(lambda: step(x).backward()) <= limit + len(torch.get_rng_state())


def test_each_pointwise_operator_that_overwrites_takes_no_memory_and_gives_the_same():
    tested = 0
    for name in "add sub mul div relu tanh silu gelu exp pow tanh_backward silu_backward gelu_backward".split():
        packet = getattr(torch.ops.aten, name)
        for function in (
            getattr(packet, it) for it in ("default", "Tensor", "Scalar", "Tensor_Scalar") if it in dir(packet)
        ):
            if torch.Tag.pointwise not in function.tags:
                continue
            kinds = [str(it.type) for it in function._schema.arguments if not it.has_default_value()]
            for place in (it for it, kind in enumerate(kinds) if kind == "Tensor" and _writing_variant(function, it)):
                args = [batch() if kind == "Tensor" else 2 for kind in kinds]
                expected = function(*args)
                assert true_peak(lambda: _overwrite(function, place, *args)) <= 16, function  # noqa: B023
                assert torch.equal(args[place], expected), function
                tested += 1
    assert tested > 20


class Tied(nn.Module):
    def __init__(self, dtype, **options):
        super().__init__()
        self.table = nn.Embedding(8000, WIDTH, dtype=dtype, **options)

    def forward(self, tokens):
        hidden = self.table(tokens).sin() * self.table(tokens.flip(1))
        return nn.functional.linear(hidden, self.table.weight).float().logsumexp(-1).mean()


@pytest.mark.parametrize(
    ("how", "dtype"), [("backend", torch.float32), ("backend", torch.bfloat16), ("partitioner", torch.bfloat16)]
)
def test_a_tied_table_has_one_gradient_at_a_time(how, dtype, device):
    model, tokens = Tied(dtype, padding_idx=2).to(device), torch.tensor([[2, 5, 7999], [5, 0, 5]], device=device)
    reference = copy.deepcopy(model)
    limit = int(1.8 * model.table.weight.nbytes)
    step = compiled(model, how, limit)
    for run in (step, reference):
        run(tokens).backward()
    errors = model.table.weight.grad - reference.table.weight.grad
    assert errors.norm() <= 4 * torch.finfo(dtype).eps * reference.table.weight.grad.norm()
    model.zero_grad()
    assert true_peak(lambda: step(tokens).backward(), device) <= limit


def test_rows_are_added_as_the_gradient_of_a_lookup_has_them():
    indices, rows, total = torch.randint(9, (4, 50)), torch.randn(4, 50, 3), torch.randn(3, 9).t()
    expected = total + torch.ops.aten.embedding_dense_backward(rows, indices, 9, 4, False)
    assert add_rows(total, indices - 9 * (indices % 2), rows, 4, None) is total
    torch.testing.assert_close(total, expected)


def test_a_table_whose_gradient_is_scaled_by_frequency_keeps_that():
    model, tokens = Tied(torch.float32, scale_grad_by_freq=True), torch.tensor([[2, 5, 5]])
    reference = copy.deepcopy(model)
    for run in (compiled(model, "backend", "100%"), reference):
        run(tokens).backward()
    assert_same(model, reference)

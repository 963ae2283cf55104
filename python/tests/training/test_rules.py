"""Each rule of splitting alone: an operation in pieces, along each axis that it claims, against the whole operation."""

import functools

import pytest
import torch
from pebbling.torch._operators import operator_of
from pebbling.torch._split import rules
from pebbling.torch._split.cuts import Cut, cuts_of
from pebbling.torch._split.operations import Operation, Value
from pebbling.torch._split.pieces import Piece, Sums, joined
from pebbling.torch._split.stretches import Stretch
from pebbling.torch._tensors import replaced, tensors
from torch.nn import functional
from torch.utils._python_dispatch import TorchDispatchMode

aten, prims = torch.ops.aten, torch.ops.prims
SHAPE = (4, 7, 6)


def numbers(*shape):
    return torch.randn(*shape, dtype=torch.float64, requires_grad=True)


def labels(*shape):
    chosen = torch.randint(SHAPE[2], shape)
    chosen.view(-1)[:9] = -100
    return chosen


def with_reductions(loss):
    return lambda x: [loss(x, reduction=reduction) for reduction in ("none", "mean", "sum")]


def chances():
    return torch.rand(SHAPE, dtype=torch.float64)


# Each is given numbers of that shape, and is differentiated too.
PROGRAMS = {
    "broadcasting": lambda x: [
        x * numbers(7, 1) + numbers(6),
        torch.where(x > 0, x, numbers(4, 1, 1)),
        x / numbers(()),
    ],
    "activations": lambda x: [
        getattr(functional, name)(x)
        for name in "gelu silu softplus leaky_relu elu hardtanh mish hardswish hardsigmoid".split()
    ],
    "casts": lambda x: [
        x.float(),
        x.transpose(0, 2).contiguous(),
        x.detach(),
        aten.alias(x),
        prims.convert_element_type(x.detach(), torch.float32),
    ],
    "fillings": lambda x: [
        *(
            torch.zeros_like(x),
            torch.ones_like(x),
            torch.full_like(x, 3),
            aten.fill(x, 2),
            aten.copy(x.detach(), x[0].detach()),
        ),
        *(
            torch.zeros(SHAPE),
            torch.ones(SHAPE),
            torch.full(SHAPE, 2),
            x.new_zeros(5, 3),
            x.new_ones(5, 3),
            x.new_full((5, 3), 2),
        ),
    ],
    "products": lambda x: [
        x @ numbers(6, 5),
        functional.linear(x, numbers(5, 6), numbers(5)),
        torch.addmm(numbers(7, 1), x[0], numbers(6, 5), beta=2, alpha=3),
        x @ numbers(4, 6, 5),
        torch.baddbmm(numbers(4, 1, 5), x, numbers(4, 6, 5)),
    ],
    "sums": lambda x: [
        *(x.sum(), x.sum(1), x.sum((0, -1), keepdim=True), x.permute(2, 0, 1).sum(1), (x > 0).sum(1)),
        *(x.mean(), x.mean(-2), x.mean((0, 2), keepdim=True)),
    ],
    "other reductions": lambda x: [
        *(x.amax(1), x.amin((0, 1), keepdim=True), x.max(-1), x.min(0), x.max(), x.argmax(1), x.argmin(2), x.argmax()),
        *(x.logsumexp(2), x.var(1), torch.var_mean(x, 2, keepdim=True), x.std(0), x.norm(dim=1), x.prod(2)),
        *((x > 1).any(1), (x > -1).all(2)),
    ],
    "softmax": lambda x: [x.softmax(1), x.log_softmax(-1), aten._safe_softmax(x, 0)],
    "along a dimension": lambda x: [
        *(x.cumsum(1), x.topk(2), functional.glu(x), torch.cat([x, x[:, :3]], 1), x.split(4, 1), x.split([1, 5], -1)),
        x.gather(2, torch.randint(6, (4, 7, 1))),
        x.gather(2, torch.randint(6, (3, 7, 2))),
        x.scatter(1, torch.randint(7, (4, 1, 6)), 5.0),
        x.slice_scatter(numbers(4, 2, 6), 1, 3, 5),
    ],
    "slices": lambda x: [x[:, :-1], x[:, 2:], x[:, -6:-1], x[:, -99:], x[..., ::2], x[1], x[:, -1], x[..., 2]],
    "views": lambda x: [
        *(x.view(28, 6), x.view(2, 2, 42), x.view(-1), x.view(6, 28), x.view(torch.int32), x.unsqueeze(1).squeeze(1)),
        *(x[0].t(), x.transpose(-1, 1), x.permute(1, 2, 0), x[:, :1].expand(2, -1, 5, -1)),
    ],
    "norms": lambda x: [
        functional.layer_norm(x, [6], numbers(6), numbers(6)),
        functional.layer_norm(x, [7, 6]),
        functional.layer_norm(x.detach(), [6], numbers(6), numbers(6)),
        functional.group_norm(x.view(4, 6, 7), 2, numbers(6), numbers(6)),
        functional.group_norm(x.detach(), 7, numbers(7), numbers(7)),
        functional.rms_norm(x, [6], numbers(6)),
    ],
    "classes": with_reductions(lambda x, **it: functional.cross_entropy(x.view(28, 6), labels(28), **it)),
    "weighted classes in the middle": with_reductions(
        lambda x, **it: functional.cross_entropy(x.transpose(1, 2), labels(4, 7), chances()[0, 0], **it)
    ),
    "squares": with_reductions(lambda x, **it: functional.mse_loss(x, numbers(SHAPE), **it)),
    "smooth": with_reductions(lambda x, **it: functional.smooth_l1_loss(x, chances(), beta=0.5, **it)),
    "Huber": with_reductions(lambda x, **it: functional.huber_loss(x, chances(), **it)),
    "binary": with_reductions(
        lambda x, **it: functional.binary_cross_entropy(x.sigmoid(), chances(), chances()[0], **it)
    ),
    "binary on logits": with_reductions(
        lambda x, **it: functional.binary_cross_entropy_with_logits(x, chances(), pos_weight=chances()[0, 0], **it)
    ),
}


class Calls(TorchDispatchMode):
    def __init__(self):
        super().__init__()
        self.calls = []

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        result = function(*args, **kwargs or {})
        if rules.can_split(operator_of(function)) and tensors(result):
            self.calls.append((function, *replaced((args, kwargs or {}), torch.Tensor, torch.detach)))
        return result


def calls_of(program):
    x = numbers(SHAPE)
    with Calls() as mode:
        for result in tensors(program(x)):
            if result.requires_grad:
                result.backward(torch.randn_like(result), retain_graph=True)
    return mode.calls


def traced(function, args, kwargs):
    given = replaced((args, kwargs), torch.Tensor, lambda it: Value(object(), 0, it))
    return Operation(operator_of(function), *given, tensors(function(*args, **kwargs)))


def ways(operation):
    """From each value and dimension, also as the middle factor of that dimension."""
    for place, value in enumerate(operation.values):
        for dimension, size in enumerate(value.like.shape):
            for outer, length in [(1, size), (2, size // 2), (1, size // 2)][: 1 if size % 2 else 3]:
                if length > 1 and (cuts := cuts_of(operation, place, Cut(dimension, outer, length))):
                    yield Stretch({operation: cuts})


def in_pieces(operation, stretch, count):
    pieces, sums = [Piece(stretch, number, count) for number in range(count)], Sums()
    for piece in pieces:
        piece.run(operation, lambda value: value.like, sums)
    totals = sums.finish(operation)
    for value in operation.results:
        cut = stretch.cut_of(value)
        if cut is None:
            yield totals[value]
            continue
        if not operation.is_view:
            yield joined([piece.values[value] for piece in pieces], value, cut)
            continue
        whole = torch.empty_like(value.like, memory_format=torch.contiguous_format)
        for piece in pieces:
            piece.copy_into(whole, value, cut)
        yield whole


@functools.cache
def split_in(name):
    """The operators that it has split."""
    torch.manual_seed(0)
    names = set()
    for call in calls_of(PROGRAMS[name]):
        operation = traced(*call)
        for stretch in ways(operation):
            names.add(operation.operator.name)
            for count in {2, min(3, stretch.most_pieces), stretch.most_pieces}:
                expected = [value.like for value in operation.results]
                found = list(in_pieces(operation, stretch, count))
                message = f"{call[0]} along {stretch.cuts[operation]} in {count}"
                torch.testing.assert_close(found, expected, msg=lambda it, where=message: f"{where}: {it}")
                for own, other in zip(found, expected, strict=True) if not operation.is_view else ():
                    assert own.squeeze().stride() == other.squeeze().stride(), message
    return names


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_pieces_of_each_operation_make_the_whole(name):
    assert split_in(name)


def test_each_rule_is_tested():
    # The CPU has no kernels for these.
    untested = {"_fused_rms_norm", "_fused_rms_norm_backward", "prepare_softmax_online"}
    assert {*rules._RULES, *rules.RESHAPES} - set().union(*map(split_in, PROGRAMS)) <= untested


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float16])
@pytest.mark.parametrize("function", [aten.mm.default, aten.sum.default, aten.mean.default, aten.mse_loss.default])
def test_low_precision_is_added_up_in_float32(function, dtype):
    """In its own precision, each piece after the first would be lost."""
    rows = torch.full([64, 64], 2**-12, dtype=dtype)
    rows[0] = 1
    args = {aten.mm.default: (rows.t(), torch.ones_like(rows)), aten.mse_loss.default: (rows.sqrt(), 0 * rows)}
    operation = traced(function, args.get(function, (rows,)), {})
    stretch = Stretch({operation: cuts_of(operation, 0, Cut(int(function is aten.mm.default), 1, 64))})
    (found,) = in_pieces(operation, stretch, 64)
    exact = function(*(it.like.double() for it in operation.operands))
    torch.testing.assert_close(found, exact.to(dtype), rtol=0, atol=0)


def test_a_random_operation_and_one_that_writes_have_no_rule():
    for function in (aten.native_dropout.default, aten.rrelu_with_noise.default, aten.add_.Tensor, aten.add.out):
        assert not rules.can_split(operator_of(function))

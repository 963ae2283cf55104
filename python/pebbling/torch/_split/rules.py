"""Along which dimensions each operator can be split, by its meaning.

An *axis* of an operation is a loop whose rounds do not depend on each other. It runs along at most one dimension of
each operand and result. An operand that it does not run along is read whole by each piece. A result that it does not
run along is the sum of the pieces' results.
"""

from collections.abc import Callable, Iterator, Sequence

from .._operators import Operator
from .._tensors import example
from .operations import Operation, Value

Axis = list[int | None]
"""Its dimension in each operand, and then in each result."""
Rule = Callable[[Operation], Iterator[Axis]]

NO_REDUCTION, MEAN, SUM = range(3)
"""The values of a loss's `reduction`."""

RESHAPES = ("view", "_unsafe_view", "squeeze", "unsqueeze")
"""These have no axes here, since they may merge dimensions or take them apart."""

_RULES: dict[str, Rule] = {}


def _rule(names: str) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        _RULES.update(dict.fromkeys(names.split(), rule))
        return rule

    return register


def can_split(operator: Operator) -> bool:
    """Whether it has a rule. A piece would draw other random numbers than the whole."""
    if not operator.is_trusted or operator.writes or operator.may_be_random:
        return False
    return operator.is_pointwise or operator.name in _RULES or operator.name in RESHAPES


def axes(operation: Operation) -> Iterator[Axis]:
    operator = operation.operator
    return _pointwise(operation) if operator.is_pointwise else _RULES[operator.name](operation)


def _rank(value: Value) -> int:
    return value.like.dim()


def _axis(operation: Operation, results: Sequence[int | None], **operands: int | None) -> Axis:
    return [*map(operands.get, operation.names), *results]


def _broadcast(value: Value, dimension: int, to: Value) -> int | None:
    """The dimension of the value that meets that one of the other, unless the value is repeated along it."""
    own = dimension - _rank(to) + _rank(value)
    return own if own >= 0 and example(value.like.shape[own]) != 1 else None


def _dimensions(operation: Operation, rank: int) -> list[int]:
    """Those that it works along. An operator that names none works along all."""
    arguments = operation.arguments
    given = arguments.get("dim", arguments.get("dims"))
    listed = [given] if isinstance(given, int) else given or range(rank)
    return [dimension % max(rank, 1) for dimension in listed]


# PyTorch does not tag these as pointwise.
@_rule("_to_copy alias detach copy fill zeros_like ones_like full_like expand full zeros ones hardswish")
@_rule("softplus_backward leaky_relu_backward elu_backward hardtanh_backward mish_backward")
@_rule("hardswish_backward hardsigmoid_backward")
def _pointwise(operation: Operation) -> Iterator[Axis]:
    result = operation.results[0]
    for dimension in range(_rank(result)):
        yield [_broadcast(value, dimension, result) for value in operation.values]


@_rule("new_zeros new_ones new_full")
def _filled(operation: Operation) -> Iterator[Axis]:
    """Only the type of the operand matters."""
    for dimension in range(_rank(operation.results[0])):
        yield [None, dimension]


@_rule("mm addmm bmm baddbmm")
def _product(operation: Operation) -> Iterator[Axis]:
    *terms, _, _ = operation.operands
    (result,) = operation.results
    row, column = _rank(result) - 2, _rank(result) - 1
    batches = [(0, 0, 0)] if row else []
    for left, right, own in [*batches, (row, None, row), (None, column, column)]:
        yield [*(_broadcast(term, own, result) for term in terms), left, right, own]
    # Each piece would add the term again.
    if not terms:
        yield [column, row, None]


@_rule("sum mean amax amin max min argmax argmin logsumexp var var_mean std linalg_vector_norm any all prod")
@_rule("prepare_softmax_online")
def _reduction(operation: Operation) -> Iterator[Axis]:
    operand, *_ = operation.operands
    reduced = _dimensions(operation, _rank(operand))
    keeps_rank = _rank(operation.results[0]) == _rank(operand)
    for dimension in range(_rank(operand)):
        if dimension not in reduced:
            own = dimension if keeps_rank else dimension - sum(other < dimension for other in reduced)
            yield [dimension, *[own] * len(operation.results)]
        elif operation.operator.name in ("sum", "mean") and operation.results[0].like.is_floating_point():
            yield [dimension, None]


@_rule("_softmax _log_softmax _safe_softmax _softmax_backward_data _log_softmax_backward_data cumsum topk")
@_rule("glu glu_backward gather scatter scatter_add cat split split_with_sizes slice slice_backward slice_scatter")
def _along_one_dimension(operation: Operation) -> Iterator[Axis]:
    """All other dimensions are axes, if they are equally long in all values. An index may be shorter."""
    result = operation.results[0]
    if any(_rank(value) != _rank(result) for value in operation.values):
        return
    for dimension in range(_rank(result)):
        if dimension not in _dimensions(operation, _rank(result)):
            if all(value.like.shape[dimension] == result.like.shape[dimension] for value in operation.values):
                yield [dimension] * len(operation.values)


@_rule("select select_backward")
def _selection(operation: Operation) -> Iterator[Axis]:
    rank = max(map(_rank, operation.values))
    (selected,) = _dimensions(operation, rank)
    for dimension in range(rank):
        if dimension != selected:
            yield [dimension - (_rank(value) < rank and dimension > selected) for value in operation.values]


@_rule("t transpose permute")
def _permutation(operation: Operation) -> Iterator[Axis]:
    rank = _rank(operation.results[0])
    order = list(range(rank))
    if operation.operator.name == "permute":
        order = _dimensions(operation, rank)
    elif rank > 1:
        first, second = operation.arguments.get("dim0", 0), operation.arguments.get("dim1", 1)
        order[first], order[second] = order[second], order[first]
    for own, dimension in enumerate(order):
        yield [dimension, own]


@_rule("native_layer_norm native_layer_norm_backward _fused_rms_norm _fused_rms_norm_backward")
@_rule("native_group_norm native_group_norm_backward")
def _norm(operation: Operation) -> Iterator[Axis]:
    """Each row has its own statistics. The gradients of the weight and the bias are sums over the rows."""
    shape = operation.arguments.get("normalized_shape")
    leading = 1 if shape is None else _rank(operation.arguments["input"]) - len(shape)
    count = len(operation.results)
    wanted = operation.arguments.get("output_mask")
    by_row = count if wanted is None else int(wanted[0])
    for dimension in range(leading):
        operands = [None if name in ("weight", "bias") else dimension for name in operation.names]
        yield [*operands, *[dimension] * by_row, *[None] * (count - by_row)]


@_rule("nll_loss_forward nll_loss2d_forward nll_loss_backward nll_loss2d_backward")
def _class_loss(operation: Operation) -> Iterator[Axis]:
    """Dimension 1 has the classes. The second result of the forward operators is the weight of all labels."""
    is_reduced = operation.arguments["reduction"] != NO_REDUCTION
    for of_labels in range(_rank(operation.arguments["self"]) - 1):
        of_scores = of_labels + (of_labels > 0)
        of_losses = None if is_reduced else of_labels
        results = [of_scores] if "grad_output" in operation.arguments else [of_losses, None]
        yield _axis(operation, results, self=of_scores, target=of_labels, grad_output=of_losses)


@_rule("mse_loss smooth_l1_loss huber_loss binary_cross_entropy binary_cross_entropy_with_logits")
@_rule("mse_loss_backward smooth_l1_loss_backward huber_loss_backward binary_cross_entropy_backward")
def _pointwise_loss(operation: Operation) -> Iterator[Axis]:
    """A reduced loss and its gradient are scalars, which no axis runs along."""
    scores: Value = operation.arguments["self"]
    if scores.like.shape == operation.arguments["target"].like.shape:
        for dimension in range(_rank(scores)):
            yield [_broadcast(value, dimension, scores) for value in operation.values]

"""The parts of `within` that are clever, each against a naive one."""

import pytest
import torch
from pebbling.torch import within
from pebbling.torch._eager.eviction import Eviction
from pebbling.torch._eager.watch import checksum
from pebbling.torch._estimates import likely_seconds
from pebbling.torch._operators import operator_of
from steps import MODELS, batch


@pytest.mark.parametrize("length", [1, 7, 8, 9, 64, 257, 1024])
def test_a_checksum_tells_apart_what_comparing_the_bytes_does(length):
    data = torch.randint(256, [length], dtype=torch.uint8)
    before = checksum(data.untyped_storage())
    assert torch.equal(checksum(data.clone().untyped_storage()), before)
    for place in range(length):
        changed = data.clone()
        changed[place] ^= 128
        assert not torch.equal(checksum(changed.untyped_storage()), before)


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float32, torch.float64])
def test_a_checksum_sees_other_signs_and_another_order(dtype):
    data = torch.randn(64, 64, dtype=dtype)
    for changed in (-data, data.flip(0), data.roll(1, 1), data.t().contiguous()):
        assert not torch.equal(checksum(changed.untyped_storage()), checksum(data.untyped_storage()))


def naive_seconds(start):
    """Of the value, and of all missing ones that are connected to it through missing ones."""
    found, pending = {start}, [start]
    while pending:
        value = pending.pop()
        results = [result for user in value.users if user() for result in user().live_results()]
        for other in value.call.operands + results:
            if other.call is not None and not other.is_in_memory() and other not in found:
                found.add(other)
                pending.append(other)
    return sum(value.call.need.seconds for value in found)


@pytest.mark.parametrize("name", ["dropout", "views", "in place"])
def test_a_score_has_the_cost_of_all_that_would_be_made_again_with_the_value(name, monkeypatch):
    score, ratios = Eviction._score, []

    def compared(self, value):
        found = score(self, value)
        ratios.append(found * value.size * (1 + abs(self.position - value.last_use)) / naive_seconds(value))
        return found

    monkeypatch.setattr(Eviction, "_score", compared)
    with within("1MiB"):
        MODELS[name]()(batch()).backward()
    # A stretch is not told when the step frees a value next to it, or forgets one in it.
    assert sum(ratio == pytest.approx(1) for ratio in ratios) > 0.75 * len(ratios) > 30


def test_attention_on_a_gpu_costs_the_same_whether_or_not_its_heads_share_their_keys():
    attention = operator_of(torch.ops.aten._scaled_dot_product_flash_attention.default)
    queries = torch.empty(1, 8, 2**15, 64, dtype=torch.bfloat16, device="meta")
    seconds = [
        likely_seconds(attention, (queries, keys, keys), {}, queries, torch.device("cuda"))
        for keys in (queries, queries[:, :2], queries[:, :, : 2**14])
    ]
    assert seconds[1:] == pytest.approx([seconds[0], seconds[0] / 2], rel=0.02)

"""Models, ways to compile them, and a measure of memory that owes nothing to the package."""

import os

import pebbling.torch
import torch
from torch import nn
from torch.utils.checkpoint import checkpoint

WIDTH = 64
MIB = 2**20


def true_peak(function, device="cpu"):
    if device == "cuda":
        torch.cuda.reset_peak_memory_stats()
        before = torch.cuda.memory_allocated()
        function()
        return torch.cuda.max_memory_allocated() - before
    os.environ.setdefault("KINETO_LOG_LEVEL", "6")
    with torch.autograd.profiler.profile(profile_memory=True, use_kineto=True) as profile:
        function()
    held = peak = 0
    events = [event for event in profile.kineto_results.events() if event.name() == "[memory]"]
    for event in sorted(events, key=lambda event: event.start_ns()):
        held += event.nbytes()
        peak = max(peak, held)
    return peak


class Deep(nn.Module):
    """Eight residual blocks round `inner`, and a loss."""

    def __init__(self, inner=lambda: nn.Identity(), tied=False):
        super().__init__()
        self.blocks = nn.ModuleList(nn.Sequential(nn.Linear(WIDTH, WIDTH), inner(), nn.Tanh()) for _ in range(8))
        for block in self.blocks if tied else ():
            block[0].weight = self.blocks[0][0].weight

    def forward(self, x):
        for block in self.blocks:
            x = x + block(x).sin()
        return x.square().mean()


class Apply(nn.Module):
    def __init__(self, function):
        super().__init__()
        self.function = function

    def forward(self, x):
        return self.function(x)


def backend(budget):
    return pebbling.torch.backend(budget, seconds=1)


def compiling(how, budget):
    if how == "backend":
        return {"backend": backend(budget)}
    return {"options": {"custom_partitioner_fn": pebbling.torch.partitioner(budget, seconds=1)}}


def compile_blocks(model, **compiling):
    """PyTorch 2.11 does not compile a bare `nn.Sequential`."""
    model.blocks = nn.ModuleList(map(Apply, model.blocks))
    for block in model.blocks:
        block.compile(fullgraph=True, **compiling)
    return model


class Drifting(nn.Module):
    """It reads a buffer and then changes it. Recomputing from the new value would change the gradient."""

    def __init__(self):
        super().__init__()
        self.register_buffer("shift", torch.zeros(WIDTH))

    def forward(self, x):
        y = (x + self.shift).cos()
        self.shift.add_(x.detach().mean(0) + 1)
        return y


def views(x):
    left, right = x.view(-1, 2, WIDTH // 2).transpose(0, 1).unbind()
    return torch.cat([right * left, left.t().contiguous().t()], 1)[:, :]


def in_place(x):
    y = x * 2
    y[:, ::2].mul_(0.5)
    return y.add_(1).relu_()


@torch.library.custom_op("pebbling_tests::noise", mutates_args=())
def noise(like: torch.Tensor) -> torch.Tensor:
    """It is random, and does not say so."""
    return torch.rand_like(like)


noise.register_fake(torch.empty_like)

MODELS = {
    "dropout": lambda: Deep(lambda: nn.Dropout(0.3)),
    "other random numbers": lambda: Deep(
        lambda: Apply(lambda x: x * torch.randn_like(x) + torch.rand(WIDTH, device=x.device))
    ),
    "batch statistics": lambda: Deep(lambda: nn.BatchNorm1d(WIDTH)),
    "a changing buffer": lambda: Deep(Drifting),
    "views": lambda: Deep(lambda: Apply(views)),
    "in place": lambda: Deep(lambda: Apply(in_place)),
    "tied weights": lambda: Deep(lambda: nn.LayerNorm(WIDTH), tied=True),
    "checkpoints": lambda: Deep(
        lambda: Apply(lambda x: checkpoint(lambda y: nn.functional.dropout(y.cos()), x, use_reentrant=False))
    ),
    "an unknown operation": lambda: Deep(lambda: Apply(lambda x: (x * noise(x.detach())).cos().sin())),
}


def batch(rows=512, device="cpu"):
    return torch.randn(rows, WIDTH).to(device)


def assert_same(model, reference, **tolerances):
    torch.testing.assert_close(model.state_dict(), reference.state_dict(), **tolerances)
    gradients = [[parameter.grad for parameter in it.parameters()] for it in (model, reference)]
    torch.testing.assert_close(*gradients, **tolerances)

"""Seeded random programs of the operations that make recomputing go wrong, against eager mode."""

import contextlib
import os
import random

import pytest
import torch
from pebbling.torch import BudgetError, within
from steps import WIDTH, noise, true_peak
from torch import nn
from torch.nn import functional
from torch.utils.checkpoint import checkpoint

ROWS = 96
SEEDS = int(os.environ.get("PEBBLING_PROGRAMS", 12))


def hidden(tensor):
    """The same memory, by a way that the dispatcher does not see."""
    return torch.from_dlpack(tensor.detach()) if tensor.is_cuda else tensor.detach().numpy()


class NewResult(torch.autograd.Function):
    @staticmethod
    def forward(context, x):
        result = torch.zeros_like(x)
        hidden(result)[:] = hidden(x) * hidden(x) / 4
        context.save_for_backward(x)
        return result

    @staticmethod
    def backward(context, gradient):
        return gradient * context.saved_tensors[0] / 2


class InPlace(torch.autograd.Function):
    @staticmethod
    def forward(context, x):
        hidden(x)[:] += hidden(torch.rand_like(x))
        context.mark_dirty(x)
        return x

    @staticmethod
    def backward(_, gradient):
        return gradient


class Program(nn.Module):
    """Each instruction is given two earlier values, and gives a new one."""

    def __init__(self, seed, device):
        super().__init__()
        self.linear = nn.Linear(WIDTH, WIDTH)
        self.norm = nn.BatchNorm1d(WIDTH)
        self.register_buffer("level", torch.zeros(ROWS, WIDTH))
        self.register_buffer("counter", torch.zeros(WIDTH))
        self.generator = torch.Generator(device).manual_seed(seed)
        choices = random.Random(seed)
        self.ending = choices.choice(["once", "once", "twice", "gradient of a gradient"])
        names = [name for name in vars(Program) if name.startswith("do_")]
        if self.ending == "gradient of a gradient":
            names.remove("do_reentrant_checkpoint")
        self.instructions = [(choices.choice(names), choices.randint(1, 2), choices.randint(1, 4)) for _ in range(30)]
        self.to(device)

    def step(self, x):
        values = [self.linear(x)] * 4
        for name, first, second in self.instructions:
            values = [*values[-3:], getattr(self, name)(values[-first], values[-second]).clamp(-3, 3)]
        loss = sum(value.square().mean() for value in values)
        del values
        if self.ending == "twice":
            loss.backward(retain_graph=True)
        if self.ending == "gradient of a gradient":
            loss = loss + torch.autograd.grad(loss, self.linear.weight, create_graph=True)[0].square().sum()
        loss.backward()

    def do_layer(self, x, y):
        return self.linear(x).tanh() + y

    def do_product(self, x, y):
        return (x * y).sin()

    def do_dropout(self, x, _):
        return functional.dropout(x, 0.2).cos()

    def do_own_generator(self, x, y):
        counts = torch.poisson(torch.ones_like(x), self.generator)
        return x * counts + y * torch.empty_like(y).normal_(generator=self.generator)

    def do_in_place(self, x, y):
        z = x + y
        before = (z + 1).sin()
        z[:, ::2].mul_(0.5)
        z.t()[1] = 2
        return z.relu_() * before

    def do_through_data(self, x, _):
        """Autograd does not count this change, so its backward pass reads the new numbers."""
        z = x * 2
        result = z.sin()
        z.data.mul_(0.5)
        return result

    def do_out(self, x, y):
        z = torch.empty(0, device=x.device)
        torch.add(x.detach(), 1, out=z)
        return y * torch.mul(z, 2, out=z)

    def do_statistics(self, x, _):
        return self.norm(x).sin()

    def do_changing_buffer(self, x, _):
        result = (x + self.level).sin()
        self.level.add_(x.detach(), alpha=0.1)
        return result

    def do_hidden_counter(self, x, _):
        result = (x + self.counter).sin()
        hidden(self.counter)[:] += 1
        return result

    def do_hidden_write(self, x, _):
        z = x + 1
        before = (z + 1).sin()
        memory = hidden(z)
        between = (z + 2).sin()
        memory[:] *= 0.5
        return z.cos() * before * between

    def do_hidden_write_to_saved(self, x, _):
        z = x + 1
        result = z.sin()
        hidden(z)[:] *= 0.5
        return result

    def do_hidden_write_to_kept(self, x, _):
        z = noise(x.detach())
        before = (x + z).sin()
        hidden(z)[:] *= 0.5
        return (before + z).cos()

    def do_own_kernel(self, x, _):
        return NewResult.apply(x + 1).sin()

    def do_own_kernel_in_place(self, x, _):
        z = x + 1
        before = (z + 1).sin()
        return InPlace.apply(z).cos() * before

    def do_hook(self, x, _):
        z = x.exp()
        z.register_hook(lambda gradient: gradient * torch.rand_like(gradient))
        return z.cos()

    def do_autocast(self, x, _):
        with torch.autocast(x.device.type, torch.bfloat16):
            return self.linear(x).sin().float()

    def do_checkpoint(self, x, y):
        return checkpoint(lambda a, b: self.do_dropout(self.do_layer(a, b), b), x, y, use_reentrant=False)

    def do_reentrant_checkpoint(self, x, y):
        return checkpoint(lambda a, b: self.do_dropout(self.do_layer(a, b), b), x, y, use_reentrant=True)

    def do_branch(self, x, y):
        return x.sin() if x.sum().item() > 0 else y.cos()


def run(seed, device, around):
    """Three steps. It gives all that they leave behind, and the last one's peak."""
    torch.manual_seed(seed)
    program = Program(seed, device)
    states = []
    for number in range(3):
        program.zero_grad()
        x = torch.randn(ROWS, WIDTH, device=device)

        def step(x=x):
            with around:
                program.step(x)

        peak = true_peak(step, device) if number == 2 else step()
        states.append([it.clone() for it in (*program.buffers(), torch.rand(1, device=device))])
        states.append([parameter.grad for parameter in program.parameters()])
    return states, peak


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_random_program_is_eager_mode_s_at_its_least_peak_and_above(seed, device):
    expected, eager = run(seed, device, contextlib.nullcontext())
    least = 0

    class Impossible:
        budget = within(0)

        def __enter__(self):
            self.budget.__enter__()

        def __exit__(self, *error):
            nonlocal least
            try:
                self.budget.__exit__(*error)
            except BudgetError as shortfall:
                least = max(least, shortfall.least_peak)

    torch.testing.assert_close(run(seed, device, Impossible())[0], expected)
    assert 0 < least < 0.9 * eager
    limit = least + int(random.Random(seed).choice([0, 0.1, 0.5]) * (eager - least))
    states, peak = run(seed, device, within(limit, seconds=0.1))
    torch.testing.assert_close(states, expected)
    # A checkpoint keeps the generator's state, which PyTorch allocates behind the dispatcher's back.
    checkpoints = sum("checkpoint" in name for name, *_ in Program(seed, device).instructions)
    assert peak <= 1.01 * limit + (checkpoints and checkpoints + 2) * len(torch.get_rng_state())

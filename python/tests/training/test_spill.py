"""`within(spill=...)`: moving values out to a folder, or from a GPU to the host."""

import copy
import errno
import gc
import os
import subprocess
import sys

import pebbling
import pytest
import torch
from pebbling.torch import BudgetError, within
from pebbling.torch._eager import slow, spill
from pebbling.torch._plan.model import Rates
from steps import MODELS, WIDTH, Apply, Deep, assert_same, batch, true_peak
from test_within import stepping


@torch.library.custom_op("pebbling_tests::logged", mutates_args=("log",))
def logged(x: torch.Tensor, log: torch.Tensor) -> torch.Tensor:
    """It writes to its log, so it runs once."""
    log.add_(1)
    return x.cos()


class Logged(torch.nn.Module):
    """Nearly all that it saves comes from an operator that cannot run again."""

    def __init__(self):
        super().__init__()
        self.weights = torch.nn.Parameter(torch.randn(24, WIDTH))
        self.register_buffer("log", torch.zeros(()))

    def forward(self, x):
        loss = 0
        for weight in self.weights:
            x = logged(x, self.log)
            loss = loss + (x * weight).mean()
        return loss


@pytest.fixture
def place(device, tmp_path):
    if device == "cuda":
        return "host"
    (tmp_path / "slow").mkdir()
    return tmp_path / "slow"


def fix_rates(monkeypatch, rate):
    """Whether a value is moved out or made again then does not depend on this machine."""

    def measure(self, value):
        self.rates = Rates(rate, rate)

    monkeypatch.setattr(spill.Spill, "measure", measure)
    monkeypatch.setattr(spill, "_CALL_SECONDS", rate)


@pytest.fixture
def stores(monkeypatch):
    sizes = []
    store = spill.Spill.store

    def noting(self, value):
        sizes.append(value.size)
        store(self, value)

    monkeypatch.setattr(spill.Spill, "store", noting)
    return sizes


def assert_steps_are_right_and_fit(model, x, budget, limit, device):
    reference = copy.deepcopy(model)
    for number in range(4):
        torch.manual_seed(number)
        stepping(reference, x)()
        model.zero_grad()
        torch.manual_seed(number)
        if number == 1:
            stepping(model, x, budget)()
        else:
            assert true_peak(stepping(model, x, budget), device) <= 1.01 * limit
        assert_same(model, reference, atol=0, rtol=0)


@pytest.mark.parametrize("name", MODELS)
def test_with_quick_transfers_each_step_moves_values_out_and_is_eager_mode_s(name, device, place, monkeypatch, stores):
    fix_rates(monkeypatch, 1e-14)
    model, x = MODELS[name]().to(device), batch(device=device)
    limit = int(0.55 * true_peak(stepping(copy.deepcopy(model), x), device))
    budget = within(limit, seconds=0.3, spill=place)
    assert_steps_are_right_and_fit(model, x, budget, limit, device)
    assert stores and budget.plan.loaded and budget.plan.peak <= limit
    assert not any(name.startswith(("other memory", "after")) for name in budget.plan.loaded)


def test_with_slow_transfers_nothing_is_moved_that_can_be_made_again(device, place, monkeypatch, stores):
    fix_rates(monkeypatch, 1e-3)
    model, x = Deep().to(device), batch(device=device)
    limit = int(0.6 * true_peak(stepping(copy.deepcopy(model), x), device))
    budget = within(limit, seconds=0.3, spill=place)
    assert_steps_are_right_and_fit(model, x, budget, limit, device)
    assert budget.plan.recomputed and not budget.plan.loaded and not stores


@pytest.mark.parametrize(("share", "to_folder"), [(False, False), (True, False), (False, True)])
def test_it_reaches_a_budget_that_recomputing_cannot(device, place, share, to_folder, tmp_path):
    if to_folder:
        place = tmp_path / "folder"
        place.mkdir()
    model, x = Logged().to(device), batch(2048, device)
    limit = int(0.3 * true_peak(stepping(copy.deepcopy(model), x), device))
    with pytest.raises(BudgetError):
        stepping(copy.deepcopy(model), x, within(limit))()
    budget = within("29%" if share else limit, seconds=0.3, spill=place)
    assert_steps_are_right_and_fit(model, x, budget, limit, device)
    assert budget.plan.peak <= limit and "moved" in repr(budget.plan)
    assert any(name.startswith("saved value") for name in budget.plan.loaded)
    assert place == "host" or not os.listdir(place)


def test_a_plan_that_misses_its_budget_claims_no_bound_that_a_slow_memory_beats(tmp_path):
    model, x = Logged(), batch(2048, "cpu")
    limit = int(0.3 * true_peak(stepping(copy.deepcopy(model), x), "cpu"))
    budget = within(2**20, seconds=0.3, spill=tmp_path)
    with pytest.raises(BudgetError):
        stepping(model, x, budget)()
    assert budget.plan.lower_bound <= limit


def test_a_second_backward_pass_sees_what_the_first_has_written_behind_its_back(tmp_path):
    class Scribbling(torch.autograd.Function):
        @staticmethod
        def forward(ctx, weight, x):
            ctx.save_for_backward(x)
            return (weight * x).mean()

        @staticmethod
        def backward(ctx, gradient):
            (x,) = ctx.saved_tensors
            slow._view(x.view(torch.uint8).flatten())[:256] = bytes(256)
            x.data[1] += 1
            return gradient * x.sum(0), None

    def gradient(around):
        torch.manual_seed(0)
        weight, x, log = torch.ones(WIDTH, requires_grad=True), batch(), torch.zeros(())
        with around:
            loss = sum(Scribbling.apply(weight, logged(x, log)) for _ in range(12))
            loss.backward(retain_graph=True)
            loss.backward()
        return weight.grad

    assert torch.equal(gradient(within(6 * batch().nbytes, spill=tmp_path)), gradient(torch.enable_grad()))


def test_a_backward_pass_after_the_step_loads_what_was_moved_out(tmp_path):
    model, x = Logged(), batch()
    reference = copy.deepcopy(model)
    stepping(reference, x)()
    with within(8 * x.nbytes, spill=tmp_path):
        loss = model(x)
    gc.collect()
    with pytest.warns(UserWarning, match="outside"):
        loss.backward()
    assert_same(model, reference, atol=0, rtol=0)


@pytest.mark.skipif(not torch.cuda.is_available(), reason="there is no GPU")
@pytest.mark.parametrize("late", ["side", "main"])
def test_a_cuda_stream_that_runs_late_changes_no_gradient(late, monkeypatch, stores):
    """Small transfers are over at once, which would hide a missing wait."""
    transfer = slow._OnHost._transfer

    def delayed(self, to, source):
        with torch.cuda.stream(self._side if late == "side" else torch.cuda.current_stream()):
            torch.cuda._sleep(10**7)
        transfer(self, to, source)

    monkeypatch.setattr(slow._OnHost, "_transfer", delayed)
    fix_rates(monkeypatch, 1e-14)
    model = Deep().cuda()
    reference, budget = copy.deepcopy(model), within("50%", seconds=0.3, spill="host")
    for _ in range(5):
        x = batch(device="cuda")
        stepping(reference, x)()
        stepping(model, x, budget)()
        assert_same(model, reference, atol=0, rtol=0)
    assert stores and budget.plan.loaded


def test_the_side_stream_s_steps_give_the_same_gradients_on_the_host(monkeypatch, stores):
    """PyTorch's streams on the host do nothing, so this tests all but their order."""
    monkeypatch.setattr(slow.Host, "serves", lambda self, device: True)
    model, x = Deep(lambda: Apply(lambda x: x * logged(x.detach(), torch.zeros(())))), batch()
    reference = copy.deepcopy(model)
    stepping(reference, x)()
    budget = within("50%", seconds=0.3, spill="host")
    for _ in range(4):
        stepping(model, x, budget)()
        assert_same(model, reference, atol=0, rtol=0)
    assert stores


def test_the_host_is_no_slow_memory_for_a_step_on_the_host():
    model, x = Logged(), batch()
    with pytest.warns(UserWarning, match="give a folder"), pytest.raises(BudgetError):
        stepping(model, x, within(8 * x.nbytes, spill="host"))()


@pytest.mark.parametrize("given", ["hots", True])
def test_what_is_no_folder_is_refused_at_once(given):
    with pytest.raises(pebbling.InputError, match='expected "host" or a folder'):
        within("1GiB", spill=given)


FULL_DISK = """
import resource, signal, sys, pebbling, torch
from test_spill import Logged, batch, stepping, within

model, x = Logged(), batch()
budget = within(8 * x.nbytes, spill=sys.argv[1])
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(3.5 * x.nbytes), -1))
try:
    stepping(model, x, budget)()
except pebbling.Error as error:
    print(error)
resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))
stepping(model, x, budget)()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of a file")
def test_a_full_disk_gives_a_clear_error_and_the_next_step_works(tmp_path):
    command = [sys.executable, "-c", FULL_DISK, str(tmp_path)]
    done = subprocess.run(command, cwd=os.path.dirname(__file__), capture_output=True, text=True, check=True)
    assert f"cannot write 128.0 KiB more in {tmp_path}: {os.strerror(errno.EFBIG)}" in done.stdout
    assert not os.listdir(tmp_path)

"""Training under a budget, on small models. Eager mode is the reference."""

import pytest
import torch

# PyTorch's threads wait for each other by spinning, which is many times slower on a busy machine.
torch.set_num_threads(1)


@pytest.fixture(autouse=True)
def fresh(tmp_path, monkeypatch):
    monkeypatch.setenv("PEBBLING_CACHE", str(tmp_path / "cache"))
    torch.compiler.reset()
    torch.manual_seed(0)


@pytest.fixture(params=["cpu", "cuda"])
def device(request):
    if request.param == "cuda":
        if not torch.cuda.is_available():
            pytest.skip("there is no GPU")
        # cuBLAS keeps a workspace for each thread from its first use on.
        weight = torch.ones(8, 8, device="cuda", requires_grad=True)
        torch.nn.functional.linear(weight, weight, weight[0]).sum().backward()
    return request.param

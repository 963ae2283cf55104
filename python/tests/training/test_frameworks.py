"""`within` where people train. Each run is compared with one that has no budget."""

import contextlib
import copy
import datetime
import itertools

import pytest
import torch
import transformers
from pebbling.torch import BudgetError, backend, partitioner, within
from steps import MIB, MODELS, Apply, Deep, assert_same, batch, compile_blocks, true_peak
from torch import distributed, nn


def llama(layers=4, **settings):
    sizes = dict(vocab_size=128, hidden_size=64, intermediate_size=256, num_attention_heads=4, use_cache=False)
    return transformers.LlamaForCausalLM(transformers.LlamaConfig(num_hidden_layers=layers, **sizes | settings))


def forget_accelerator():
    """Its settings are global."""
    pytest.importorskip("accelerate").state.AcceleratorState._reset_state(reset_partial_state=True)


@pytest.mark.parametrize(("layers", "words"), [(4, 128), (1, 8192)], ids=["deep", "a large vocabulary"])
def test_trainer_with_lora_padded_batches_accumulation_and_evaluation(layers, words, tmp_path, device):
    peft = pytest.importorskip("peft")
    forget_accelerator()
    texts = [torch.randint(1, 128, [length]) for length in torch.randint(40, 128, [24]).tolist()]

    def pad(rows):
        tokens = nn.utils.rnn.pad_sequence(rows, batch_first=True)
        return {"input_ids": tokens, "attention_mask": tokens > 0, "labels": tokens.masked_fill(tokens == 0, -100)}

    def train(budget):
        torch.manual_seed(0)
        adapters = peft.LoraConfig(target_modules="all-linear", lora_dropout=0.1)
        model = peft.get_peft_model(llama(layers, vocab_size=words), adapters)
        settings = dict(per_device_train_batch_size=4, gradient_accumulation_steps=2, num_train_epochs=1)
        settings.update(eval_strategy="steps", eval_steps=2, save_strategy="no", report_to=[], use_cpu=device == "cpu")
        arguments = transformers.TrainingArguments(str(tmp_path), disable_tqdm=True, **settings)
        trainer = transformers.Trainer(model, arguments, pad, train_dataset=texts, eval_dataset=texts[:4])
        if budget:
            trainer.training_step = budget(trainer.training_step)
        step, peaks = trainer.training_step, []

        def measured(*arguments):
            losses = []
            peaks.append(true_peak(lambda: losses.append(step(*arguments)), device))
            return losses[0]

        trainer.training_step = measured
        trainer.train()
        return model, max(peaks), [it["eval_loss"] for it in trainer.state.log_history if "eval_loss" in it]

    reference, eager, expected = train(None)
    model, peak, losses = train(within(eager // 3))
    assert peak <= 1.03 * eager / 3 and losses == pytest.approx(expected) and losses
    assert_same(model, reference)


def test_accelerate_with_mixed_precision(device):
    accelerate = pytest.importorskip("accelerate")
    forget_accelerator()
    # In float16, the loss is scaled as well.
    precision = "bf16" if device == "cpu" else "fp16"
    accelerator = accelerate.Accelerator(cpu=device == "cpu", mixed_precision=precision, gradient_accumulation_steps=2)

    def train(budget):
        torch.manual_seed(0)
        model = MODELS["dropout"]()
        model, optimizer = accelerator.prepare(model, torch.optim.SGD(model.parameters(), 0.1))

        def step():
            with budget:
                accelerator.backward(model(x))

        for number in range(4):
            x = batch(device=device)
            with accelerator.accumulate(model):
                peak = true_peak(step, device) if number == 3 else step()
                optimizer.step()
                optimizer.zero_grad()
        return model, peak

    reference, eager = train(contextlib.nullcontext())
    model, peak = train(within(0.6 * eager // 1, seconds=0.3))
    assert peak <= 1.03 * 0.6 * eager
    assert_same(model, reference)


def test_lightning(device):
    lightning = pytest.importorskip("lightning")
    from pebbling.torch.lightning import Callback

    class Module(lightning.LightningModule):
        def __init__(self):
            super().__init__()
            self.model = MODELS["dropout"]()

        def training_step(self, x, _):
            return self.model(x)

        def configure_optimizers(self):
            return torch.optim.SGD(self.parameters(), 0.1)

    def fit(*callbacks):
        torch.manual_seed(0)
        module, batches = Module(), torch.utils.data.DataLoader([batch(device=device) for _ in range(4)], None)
        quiet = dict(logger=False, enable_checkpointing=False, enable_progress_bar=False, enable_model_summary=False)
        trainer = lightning.Trainer(accelerator=device, devices=1, max_epochs=1, callbacks=list(callbacks), **quiet)
        loop, peaks = trainer.fit_loop.epoch_loop, []
        advance = loop.advance
        loop.advance = lambda fetcher: peaks.append(true_peak(lambda: advance(fetcher), device))
        trainer.fit(module, batches)
        # Lightning frees cuBLAS's workspaces, so the first step has those in it.
        return module, max(peaks[device == "cuda" :])

    reference, eager = fit()
    with pytest.raises(BudgetError):
        fit(Callback(within("10KiB")))
    module, peak = fit(Callback(within(eager // 2, seconds=0.3)))
    assert peak <= 1.03 * eager / 2
    assert_same(module, reference)


@pytest.mark.parametrize("how", ["inductor", "aot_eager", "backend", "partitioner"])
def test_blocks_that_are_compiled_one_by_one(how, device):
    model = Deep(lambda: nn.Sequential(nn.BatchNorm1d(64), nn.Dropout(0.2))).to(device)
    reference, x = copy.deepcopy(model), batch(device=device)
    ours = {
        "backend": {"backend": backend("100%", seconds=0.3)},
        "partitioner": {"options": {"custom_partitioner_fn": partitioner("100%", seconds=0.3)}},
    }
    for each in (model, reference):
        compile_blocks(each, **ours.get(how, {"backend": how}))

    def step(model, around):
        model.zero_grad()
        torch.manual_seed(1)
        with around:
            model(x).backward()

    step(reference, contextlib.nullcontext())
    step(reference, contextlib.nullcontext())
    limit = int(0.5 * true_peak(lambda: step(reference, contextlib.nullcontext()), device))
    budget = within(limit, seconds=0.3)
    step(model, budget)
    step(model, budget)
    model.zero_grad()
    assert true_peak(lambda: step(model, budget), device) <= 1.03 * limit
    assert_same(model, reference)
    assert any("compiled" in name for name in budget.plan.recomputed) == (how in ("inductor", "partitioner"))


def test_a_compiled_model_with_graph_breaks_and_functions_and_dynamo_leaves_our_code_alone():
    class Traced(torch.autograd.Function):
        forward = staticmethod(lambda _, x: x * 2)
        backward = staticmethod(lambda _, gradient: gradient * 2)

    class Untraced(Traced):
        forward = staticmethod(torch.compiler.disable(lambda _, x: x * 2))

    def inner(x):
        x = Traced.apply(x).sin()
        torch._dynamo.graph_break()
        return Untraced.apply(x).cos()

    model, x, traced = Deep(lambda: Apply(inner)), batch(), []
    reference = copy.deepcopy(model)
    limit = true_peak(lambda: reference(x).backward()) // 2

    def compiler(module, inputs):
        traced.append(module)
        return module.forward

    compiled = torch.compile(model, backend=compiler)
    step = within(limit, seconds=0)(lambda: compiled(x).backward())
    step()
    model.zero_grad()
    assert true_peak(step) <= limit
    assert_same(model, reference)
    places = {node.stack_trace for module in traced for node in module.graph.nodes if node.stack_trace}
    assert any("Traced.apply" in place for place in places) and not any("_eager" in place for place in places)


def wrapped(kind, sizes, device):
    torch.manual_seed(0)
    model = llama(attention_dropout=0.1, **sizes).to(device)
    if kind == "DDP":
        return nn.parallel.DistributedDataParallel(model, bucket_cap_mb=0.2)
    from torch.distributed.fsdp import fully_shard

    mesh = distributed.device_mesh.init_device_mesh(device, (distributed.get_world_size(),))
    for layer in model.model.layers:
        fully_shard(layer, mesh=mesh)
    return fully_shard(model, mesh=mesh)


def train_as_rank(rank, kind, sizes, device, around):
    """The ranks' batches differ in length, so they plan apart."""
    model = wrapped(kind, sizes, device)
    optimizer = torch.optim.SGD(model.parameters(), 0.1)
    torch.manual_seed(rank)

    def step():
        with around:
            model(tokens, labels=tokens).loss.backward()

    for number in range(5):
        tokens = torch.randint(128, (4, 128 - 32 * rank), device=device)
        peak = true_peak(step, device) if number == 4 else step()
        optimizer.step()
        optimizer.zero_grad()
    return [it.to_local() if kind == "FSDP2" else it for it in model.parameters()], peak


def run_rank(rank, folder, device):
    torch.set_num_threads(1)
    timeout = datetime.timedelta(seconds=120)
    # Unlike NCCL, gloo lets two ranks share a GPU.
    if device == "cuda":
        torch.cuda.set_device(0)
    distributed.init_process_group("gloo", f"file://{folder}/store", timeout, world_size=2, rank=rank)
    # The second model's logits and wide values must be split.
    cases = [({}, 9 * MIB), (dict(layers=1, vocab_size=8192, intermediate_size=4096), 24 * MIB)]
    for kind, (sizes, limit) in itertools.product(("DDP", "FSDP2"), cases):
        expected, eager = train_as_rank(rank, kind, sizes, device, contextlib.nullcontext())
        limit = min(limit, int(0.55 * eager))
        weights, peak = train_as_rank(rank, kind, sizes, device, within(limit, seconds=0.5))
        torch.testing.assert_close(weights, expected)
        assert peak <= 1.03 * limit, (kind, peak, eager)
    distributed.destroy_process_group()


def test_ddp_and_fsdp2_on_two_processes(tmp_path, device):
    torch.multiprocessing.spawn(run_rank, [str(tmp_path), device], nprocs=2)


def test_ddp_s_buckets_are_refused_by_backend_and_bounded_by_within(tmp_path):
    distributed.init_process_group("gloo", f"file://{tmp_path}/store", world_size=1, rank=0)
    try:
        layers = [layer for _ in range(8) for layer in (nn.Linear(256, 256), nn.GELU())]
        model = nn.Sequential(*layers, Apply(lambda x: x.square().mean()))
        x, budget = torch.randn(512, 256), within("6MiB", seconds=0)
        model = torch.compile(model, backend=backend("6MiB", seconds=0.3), fullgraph=True)
        model = nn.parallel.DistributedDataParallel(model, bucket_cap_mb=1)
        step = budget(lambda: model(x).backward())
        step()
        step()
        assert true_peak(step) <= 6 * MIB
        with pytest.raises(BudgetError, match="DDP's buckets.*within"):
            model(x)
    finally:
        distributed.destroy_process_group()

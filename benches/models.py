"""Training steps of public architectures, with random weights, at their real widths and vocabularies."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import peft
import torch
import torchvision
import transformers
from torch.utils.checkpoint import checkpoint

LLAMA_1B: dict[str, Any] = {
    "vocab_size": 128256,
    "hidden_size": 2048,
    "intermediate_size": 8192,
    "num_attention_heads": 32,
    "num_key_value_heads": 8,
    "tie_word_embeddings": True,
}
PIECES = 16
IGNORED = -100


@dataclass(frozen=True)
class Size:
    device: str
    layers: int | None
    """Of a language model. None is its real number."""
    batch: int
    tokens: int
    """In each text."""


@dataclass
class Workload:
    model: torch.nn.Module
    layers: list[torch.nn.Module]
    """What a checkpoint on each layer wraps."""
    loss: Callable[[], torch.Tensor]
    chunked_losses: dict[str, Callable[[], torch.Tensor]]
    """The same loss, written by hand so that the logits never exist whole."""

    def checkpoint_each_layer(self) -> None:
        for layer in self.layers:
            layer.forward = functools.partial(checkpoint, layer.forward, use_reentrant=False)


def _piece_loss(hidden: torch.Tensor, weight: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    return torch.nn.functional.cross_entropy((hidden @ weight.t()).float(), labels, reduction="sum")


def _checkpointed_pieces(hidden: torch.Tensor, weight: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    pieces = zip(hidden.chunk(PIECES), labels.chunk(PIECES), strict=True)
    losses = [checkpoint(_piece_loss, rows, weight, own, use_reentrant=False) for rows, own in pieces]
    return torch.stack(losses).sum() / (labels != IGNORED).sum()


def _fused(hidden: torch.Tensor, weight: torch.Tensor, labels: torch.Tensor) -> Any:
    """Both make the gradients in the forward pass. Liger's needs a GPU."""
    if hidden.is_cuda:
        from liger_kernel.transformers import LigerFusedLinearCrossEntropyLoss

        return LigerFusedLinearCrossEntropyLoss()(weight, hidden, labels)
    # The compiler cannot do without that option, which takes one more gradient.
    options = torch.nn.LinearCrossEntropyOptions(
        batch_chunk_size=len(labels) // PIECES, chunking_method=None, allow_retain_graph=torch.compiler.is_compiling()
    )
    return torch.nn.functional.linear_cross_entropy(hidden, weight, labels, options=options)


def _language(model: Any, layers: Any, size: Size) -> Workload:
    tokens = torch.randint(model.config.vocab_size, (size.batch, size.tokens))
    labels = torch.nn.functional.pad(tokens[:, 1:], (0, 1), value=IGNORED).flatten()

    def chunked(loss: Callable[..., torch.Tensor]) -> Callable[[], torch.Tensor]:
        return lambda: loss(model.base_model(tokens).last_hidden_state.flatten(0, 1), model.lm_head.weight, labels)

    losses = {"checkpointed pieces": chunked(_checkpointed_pieces)}
    # On the CPU in bfloat16, the fused loss is several times as slow and as large as any other.
    if size.device != "cpu" or model.dtype == torch.float32:
        losses["fused"] = chunked(_fused)
    return Workload(model, list(layers), lambda: model(input_ids=tokens, labels=tokens).loss, losses)


def gpt2(size: Size) -> Workload:
    model = transformers.GPT2LMHeadModel(transformers.GPT2Config(n_layer=size.layers or 12, use_cache=False))
    # Left unset, it is logged in each step, which breaks the graph.
    model.loss_type = "ForCausalLM"
    return _language(model, model.transformer.h, size)


def _llama_1b(size: Size) -> Any:
    config = transformers.LlamaConfig(num_hidden_layers=size.layers or 16, use_cache=False, **LLAMA_1B)
    return transformers.AutoModelForCausalLM.from_config(config, dtype=torch.bfloat16)


def llama(size: Size) -> Workload:
    """The shape of Llama 3.2 1B, in bfloat16."""
    model = _llama_1b(size)
    return _language(model, model.model.layers, size)


def lora(size: Size) -> Workload:
    """The same, with only adapters of rank 16 to train."""
    model: Any = peft.inject_adapter_in_model(peft.LoraConfig(r=16, target_modules="all-linear"), _llama_1b(size))
    return _language(model, model.model.layers, size)


def resnet50(size: Size) -> Workload:
    model = torchvision.models.resnet50()
    images = torch.randn(size.batch, 3, 224, 224)
    labels = torch.randint(1000, (size.batch,))
    layers = [*model.layer1, *model.layer2, *model.layer3, *model.layer4]
    return Workload(model, layers, lambda: torch.nn.functional.cross_entropy(model(images), labels), {})


def llama_7b() -> Workload:
    """Llama 2 7B on 4,096 tokens. Call it where tensors are fake."""
    model = transformers.LlamaForCausalLM(transformers.LlamaConfig(use_cache=False))
    tokens = torch.randint(32000, (2, 2048))
    return Workload(model, list(model.model.layers), lambda: model(input_ids=tokens, labels=tokens).loss, {})


WORKLOADS = {"gpt2": gpt2, "llama": llama, "lora": lora, "resnet50": resnet50}

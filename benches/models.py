"""Training steps of public architectures, with random weights, at sizes that suit two cores."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import torch
import torchvision
import transformers
from torch.utils.checkpoint import checkpoint

LAYERS, WIDTH, HEADS, VOCABULARY = 12, 128, 4, 512
BATCH, TOKENS, PIXELS = 8, 256, 192


@dataclass
class Workload:
    model: torch.nn.Module
    layers: list[torch.nn.Module]
    """What a checkpoint on each layer wraps."""
    loss: Callable[[], torch.Tensor]

    def checkpoint_each_layer(self) -> None:
        for layer in self.layers:
            layer.forward = functools.partial(checkpoint, layer.forward, use_reentrant=False)


def _language(model: Any, layers: Any) -> Workload:
    tokens = torch.randint(VOCABULARY, (BATCH, TOKENS))
    return Workload(model, list(layers), lambda: model(input_ids=tokens, labels=tokens).loss)


def _vision(model: Any, layers: Any) -> Workload:
    images, labels = torch.randn(BATCH, 3, PIXELS, PIXELS), torch.randint(1000, (BATCH,))
    return Workload(model, list(layers), lambda: torch.nn.functional.cross_entropy(model(images), labels))


def gpt2() -> Workload:
    sizes: dict[str, Any] = {"n_layer": LAYERS, "n_embd": WIDTH, "n_head": HEADS, "n_positions": TOKENS}
    config = transformers.GPT2Config(vocab_size=VOCABULARY, use_cache=False, **sizes)
    model = transformers.GPT2LMHeadModel(config)
    # Left unset, it is logged in each step, which breaks the graph.
    model.loss_type = "ForCausalLM"
    return _language(model, model.transformer.h)


def bert() -> Workload:
    sizes: dict[str, Any] = {"num_hidden_layers": LAYERS, "hidden_size": WIDTH, "num_attention_heads": HEADS}
    config = transformers.BertConfig(vocab_size=VOCABULARY, intermediate_size=4 * WIDTH, **sizes)
    model = transformers.BertForMaskedLM(config)
    return _language(model, model.bert.encoder.layer)


def resnet50() -> Workload:
    model = torchvision.models.resnet50()
    return _vision(model, [*model.layer1, *model.layer2, *model.layer3, *model.layer4])


def vit() -> Workload:
    model = torchvision.models.VisionTransformer(PIXELS, 12, LAYERS, HEADS, WIDTH, 4 * WIDTH)
    return _vision(model, model.encoder.layers)


def small_llama() -> Workload:
    sizes: dict[str, Any] = {"num_hidden_layers": 8, "hidden_size": 512, "intermediate_size": 1408}
    config = transformers.LlamaConfig(vocab_size=VOCABULARY, num_attention_heads=8, use_cache=False, **sizes)
    model = transformers.LlamaForCausalLM(config)
    return _language(model, model.model.layers)


def llama() -> Workload:
    """Llama 2 7B on 4,096 tokens. Call it where tensors are fake."""
    model = transformers.LlamaForCausalLM(transformers.LlamaConfig(use_cache=False))
    tokens = torch.randint(32000, (2, 2048))
    return Workload(model, list(model.model.layers), lambda: model(input_ids=tokens, labels=tokens).loss)


WORKLOADS = {"gpt2": gpt2, "bert": bert, "resnet50": resnet50, "small_llama": small_llama, "vit": vit}

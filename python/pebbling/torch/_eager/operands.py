"""The kinds of tensor that an operation may be given, and their buffers."""

import torch

from .._adapter.runtime import base, sparse_parts
from .ledger import Buffer, ledger
from .needs import is_dense
from .watch import notice_hidden_write

ORDINARY = {torch.Tensor, torch.nn.Parameter}
Operand = tuple[torch.Tensor, Buffer]


def is_plain(tensor: torch.Tensor) -> bool:
    """Whether its storage and its layout are all there is to it."""
    is_ordinary = type(tensor) in ORDINARY and is_dense(tensor)
    return is_ordinary and not (tensor.is_conj() or tensor.is_neg() or tensor.is_quantized or tensor.is_meta)


def is_weight(tensor: torch.Tensor) -> bool:
    """We rely on the dispatcher to show each change to one."""
    whole = base(tensor)
    return isinstance(whole, torch.nn.Parameter) or whole.requires_grad and whole.is_leaf


def parts(tensor: torch.Tensor) -> list[torch.Tensor]:
    """The tensors that have its memory."""
    if type(tensor) not in ORDINARY:
        return []
    if tensor.layout is torch.strided:
        return [tensor]
    if tensor.layout is torch.sparse_coo:
        return sparse_parts(tensor)
    if tensor.layout in (torch.sparse_csr, torch.sparse_bsr):
        return [tensor.crow_indices(), tensor.col_indices(), tensor.values()]
    if tensor.layout in (torch.sparse_csc, torch.sparse_bsc):
        return [tensor.ccol_indices(), tensor.row_indices(), tensor.values()]
    return []


def operands_of(given: list[torch.Tensor]) -> list[Operand]:
    """With each one's buffer, whose value is up to date."""
    operands = [(part, ledger.find(part.untyped_storage())) for tensor in given for part in parts(tensor)]
    for tensor, buffer in operands:
        if buffer.is_watched:
            notice_hidden_write(buffer, tensor)
    return operands

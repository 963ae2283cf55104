"""Calls into the library, its errors, and what all results share."""

import contextlib
import html
import json
import logging
import operator
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple, SupportsFloat, SupportsIndex

from . import _native

Medium = Literal["html", "svg", "dot", "tex"]
Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Document = dict[str, object]
Submit = Callable[[str, _native.Task], None]

_LOGGER = logging.getLogger("pebbling")


class Error(Exception):
    """Any error of this package. Its message is the command line's, with arguments in place of flags."""


class InputError(Error, ValueError):
    """The input or the request is malformed, or past a size limit."""


class Refuted(Error):
    """The answer is no: an illegal strategy, too few pebbles, or an argument that does not apply."""


class LimitError(Error):
    """A limit ended the work with no answer."""


@dataclass(frozen=True)
class Limits:
    """What a call may spend. `seconds=None` lifts the time limit, and `memory` is in bytes."""

    seconds: float | None = 60
    memory: int | None = None
    threads: int | None = None


DEFAULT_LIMITS = Limits()


class Reply(NamedTuple):
    json: str
    text: str
    page: str
    summary: str = ""
    name: str | None = None
    """The graph's, for a page that is drawn later."""

    def data(self) -> Any:
        return json.loads(self.json)


def _plain(value: object) -> object:
    """The numbers of Sage and numpy are not Python's own."""
    if isinstance(value, SupportsIndex):
        with contextlib.suppress(TypeError):
            return operator.index(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, SupportsFloat):
        return float(value)
    raise InputError(f"expected a number or a string, found {value!r}")


def warn(note: str) -> None:
    """Points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and (frame.f_globals.get("__package__") or "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(note, stacklevel=level)


def encode(value: object) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=False)
    except ValueError as error:
        raise InputError(str(error)) from None


@contextlib.contextmanager
def _own_errors() -> Iterator[None]:
    try:
        yield
    except _native.Failure as failure:
        kind, message = failure.args
        raise {"input": InputError, "refuted": Refuted, "limit": LimitError}.get(kind, Error)(message) from None


def call(
    command: str,
    limits: Limits = DEFAULT_LIMITS,
    submit: Submit | None = None,
    started: float | None = None,
    /,
    graph: _native.Graph | None = None,
    **request: object,
) -> Reply:
    """The time limit counts from `started`, a `time.monotonic()` of before the request was put together."""
    started = time.monotonic() if started is None else started
    seconds = None if limits.seconds == float("inf") else limits.seconds
    request.update(time_limit=seconds, memory_limit=limits.memory, threads=limits.threads)
    encoded = encode(request)
    # Without a listener the library does not even put its lines together.
    log = _LOGGER.info if _LOGGER.isEnabledFor(logging.INFO) else None
    with _own_errors():
        spent = time.monotonic() - started
        data, text, page, summary, notes = _native.call(command, encoded, graph, submit, log, spent)
    for note in notes:
        warn(note)
    return Reply(data, text, page, summary)


def read_graph(request: dict[str, object], base: _native.Graph | None = None) -> _native.Graph:
    with _own_errors():
        graph, notes = _native.read_graph(encode(request), base)
    for note in notes:
        warn(note)
    return graph


def encode_path(path: Path) -> list[int]:
    """As bytes, since JSON cannot hold a name that is not UTF-8."""
    return list(os.fsencode(path))


def optional_path(path: Path | None) -> list[int] | None:
    return None if path is None else encode_path(path)


def output_file(certificate: Path | None, *inputs: Path | None) -> dict[str, object]:
    """The request for a certificate, which must not replace any of the files that were read."""
    return {"certificate": optional_path(certificate), "inputs": [encode_path(it) for it in inputs if it is not None]}


def document(name: str, text: str) -> Document:
    return {"text": [name, text]}


def known_document(name: str, text: str) -> Document:
    """Text that the library has read or written before, so that its warnings are not given again."""
    return {"known": [name, text]}


def stored_document(path: Path) -> Document:
    return {"stored": encode_path(path)}


def draw(text: str, medium: Medium, steps: Sequence[int] = (), name: str | None = None) -> str:
    return call("draw", subject=known_document("drawing", text), medium=medium, steps=list(steps), name=name).text


def embedded(page: str) -> str:
    """A page as a notebook can show it."""
    return f'<iframe srcdoc="{html.escape(page)}" style="width:100%;height:560px;border:0"></iframe>'


def allowed(graph: _native.Graph, budget: str) -> Fraction:
    """What a budget such as "2GiB" or "40%" comes to."""
    with _own_errors():
        return Fraction(graph.allowed(budget))


@dataclass(frozen=True, repr=False)
class Result:
    """Prints as the command line does, and shows its page in a notebook."""

    _reply: Reply

    def to_json(self) -> str:
        """What the command prints with `--json`."""
        return self._reply.json

    def to_html(self) -> str:
        """A page that opens from disk."""
        return self._reply.page or draw(self._reply.json, "html", name=self._reply.name)

    def __repr__(self) -> str:
        return self._reply.text

    def _repr_html_(self) -> str:
        return embedded(self.to_html())

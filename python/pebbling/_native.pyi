from collections.abc import Callable
from typing import final

__all__ = ["__version__", "Failure", "Task", "call", "run_command"]
__version__: str

class Failure(Exception): ...

@final
class Task:
    def answer(self, answer: str) -> None: ...

def call(
    request: str, submit: Callable[[str, Task], None] | None, spent: float
) -> tuple[str, str, str, str, list[str]]: ...
def run_command(words: list[str]) -> int: ...

"""Prints a correct deterministic read-once program with fewer than k^pebbles states, on a tree that is not binary.

The root has 12 children, and each of those has 8 leaves. That takes 19 black pebbles, and k is 2. The program finds
nine children's values. It then reads the eight entries of the root's table that are left, and forgets the nine values:
there are 512 ways to choose those, but only 256 functions of the other three.
"""

from collections.abc import Callable, Iterator
from itertools import product

CHILDREN, LEAVES, EARLY = 12, 8, 9
Values = tuple[int, ...]


def rows(length: int) -> Iterator[Values]:
    return product((1, 2), repeat=length)


def name(kind: str, *parts: Values) -> str:
    return "_".join([kind, *("".join(map(str, part)) for part in parts)])


def state(own: str, query: str, after: Callable[[int], str]) -> None:
    print(f"{own}: {query} 1->{after(1)} 2->{after(2)}")


def evaluate(child: int, kind: str, memory: Values, after: Callable[[Values, int], str], leaves: Values = ()) -> None:
    """The states that find a child's value, while they remember `memory`."""
    own = name(kind, memory, leaves)
    if len(leaves) == LEAVES:
        state(own, f"fc{child}({','.join(map(str, leaves))})", lambda value: after(memory, value))
        return
    state(own, f"vc{child}.{len(leaves)}", lambda value: name(kind, memory, (*leaves, value)))
    for value in (1, 2):
        evaluate(child, kind, memory, after, (*leaves, value))


def with_value(known: Values, value: int) -> str:
    known = (*known, value)
    return name("early" if len(known) < EARLY else "read", known, ())


def with_function(table: Values) -> str:
    """The state for a function of the last children. A child that it does not depend on is skipped."""
    if len(table) == 1:
        return f"is{table[0]}"
    half = len(table) // 2
    return with_function(table[:half]) if table[:half] == table[half:] else name("late", table, ())


def restricted(table: Values, value: int) -> str:
    half = len(table) // 2
    return with_function(table[:half] if value == 1 else table[half:])


def read(known: Values, table: Values = ()) -> None:
    """The states that read the root's entries for these early values."""
    late = list(rows(CHILDREN - EARLY))
    query = f"froot({','.join(map(str, known + late[len(table)]))})"
    if len(table) + 1 == len(late):
        state(name("read", known, table), query, lambda value: with_function((*table, value)))
        return
    state(name("read", known, table), query, lambda value: name("read", known, (*table, value)))
    for value in (1, 2):
        read(known, (*table, value))


def main() -> None:
    for child in range(CHILDREN):
        leaves = [f"c{child}.{leaf}" for leaf in range(LEAVES)]
        print(*(f"node {leaf}" for leaf in leaves), f"node c{child}: {' '.join(leaves)}", sep="\n")
    print(f"node root: {' '.join(f'c{child}' for child in range(CHILDREN))}")
    print(f"k 2\ngoal value\nstart {name('early', (), ())}")
    for child in range(EARLY):
        for known in rows(child):
            evaluate(child, "early", known, with_value)
    for known in rows(EARLY):
        read(known)
    for child in range(EARLY, CHILDREN):
        for table in rows(2 ** (CHILDREN - child)):
            if with_function(table) == name("late", table, ()):
                evaluate(child, "late", table, restricted)
    print("is1: output 1\nis2: output 2")


if __name__ == "__main__":
    main()

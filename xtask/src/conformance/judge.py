"""Compares Python files before and after a rename or a fix.

    judge.py ORACLES (bindings | harm) PAIRS

PAIRS is a JSON file with a list of two paths each. It prints a JSON list: for each pair whether the
second file is wrong, or null if CPython does not take the first.
"""

import ast
import dis
import io
import json
import sys
import tokenize
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType

# A variable: the place of the code that owns it among all code, and its name.
Variable = tuple[tuple[int, ...], str]
# These depend on how names are spelt. Cells come in alphabetical order, and `a.b()` compiles to
# PUSH_NULL and LOAD_ATTR in place of LOAD_METHOD if the module imports any `a`.
IGNORED = {"MAKE_CELL", "LOAD_CLOSURE", "EXTENDED_ARG", "PUSH_NULL"}


def instructions(stack: list[CodeType], place: tuple[int, ...]) -> Iterator[tuple[str, Variable | str]]:
    """Each operation of some code and of all inside it, with the variable or the member that it names."""
    code = stack[-1]
    listed = [it for it in dis.get_instructions(code) if it.opname not in IGNORED]
    # A class reads the module's variable until it has stored its own, as in `codec = codec`.
    stored: set[str] = set()
    for it in listed:
        if it.opcode in dis.haslocal or it.opcode in dis.hasfree:
            owns = [it.argval in outer.co_varnames + outer.co_cellvars for outer in stack]
            yield it.opname, (place[: len(owns) - 1 - owns[::-1].index(True)], it.argval)
        elif it.opname in ("LOAD_NAME", "STORE_NAME", "DELETE_NAME"):
            if it.opname == "STORE_NAME":
                stored.add(it.argval)
            yield it.opname, (place if it.argval in stored else (), it.argval)
        elif it.opname.endswith("_GLOBAL"):
            yield it.opname, ((), it.argval)
        else:
            yield it.opname.replace("LOAD_METHOD", "LOAD_ATTR"), it.argval if it.opcode in dis.hasname else ""
    inner = [it for it in code.co_consts if isinstance(it, CodeType)]
    for index, nested in enumerate(inner):
        yield from instructions([*stack, nested], (*place, index))


def shape(path: Path) -> list[tuple[str, object]]:
    """The program, with each variable numbered by its first use. One that is never set keeps its name."""
    listed = list(instructions([compile(path.read_bytes(), "", "exec", dont_inherit=True)], ()))
    assigned = {target for operation, target in listed if operation.startswith(("STORE_", "DELETE_"))}
    numbers: dict[Variable, int] = {}

    def number(target: Variable | str) -> object:
        if isinstance(target, str) or (target[0] == () and target not in assigned):
            return target
        return target[0], numbers.setdefault(target, len(numbers))

    return [(operation, number(target)) for operation, target in listed]


def rebinds(before: Path, after: Path) -> bool:
    return shape(before) != shape(after)


def undefined_names(path: Path) -> Counter[str]:
    from pyflakes.checker import Checker

    messages = Checker(ast.parse(path.read_bytes()), str(path), withDoctest=False).messages
    kinds = ("UndefinedName", "UndefinedLocal", "UndefinedExport", "ImportStarUsage")
    return Counter(it.message_args[0] for it in messages if type(it).__name__ in kinds)


def comments(path: Path) -> list[str]:
    tokens = tokenize.tokenize(io.BytesIO(path.read_bytes()).readline)
    return [it.string for it in tokens if it.type == tokenize.COMMENT]


def harms(before: Path, after: Path) -> bool:
    return bool(undefined_names(after) - undefined_names(before)) or comments(before) != comments(after)


def parses(path: Path) -> bool:
    try:
        compile(path.read_bytes(), "", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError):
        return False
    return True


def verdict(is_wrong: Callable[[Path, Path], bool], before: Path, after: Path) -> bool | None:
    return (not parses(after) or is_wrong(before, after)) if parses(before) else None


def main(oracles: str, question: str, pairs: str) -> None:
    warnings.simplefilter("ignore")
    if question == "harm":
        sys.path.insert(0, oracles)
        from packages import unpack

        sys.path.insert(0, str(unpack("pip:pyflakes==3.2.0")))
    is_wrong = {"bindings": rebinds, "harm": harms}[question]
    listed = json.loads(Path(pairs).read_text())
    print(json.dumps([verdict(is_wrong, Path(before), Path(after)) for before, after in listed]))


if __name__ == "__main__":
    main(*sys.argv[1:])

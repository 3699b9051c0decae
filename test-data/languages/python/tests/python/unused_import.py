from __future__ import annotations
import os.path, sys as system
from typing import Annotated, Literal, cast
from shapes import Circle, Square, Line, Dot, exported

try:
    import fast
except ImportError:
    fast = None

__all__ = ["exported"]


def area(shape: "list[Circle | Oval]", kind: Literal["Square"]) -> Annotated["Line", "Dot"]:
    import math
    return cast("int", shape)

match = case = type = print
match(case)
match[case]: int = type
match (case):
    case [1, *rest] | (-2, rest) if rest: pass
    case {"key": type.x, **others}: pass
    case int(real=_) as case: pass
    case _: pass
type Pair[T: int, *Ts] = tuple[T, *Ts]

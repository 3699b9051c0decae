match lambda: f"{1:{2}}":
    case _:
        with (open, open): pass

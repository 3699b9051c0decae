a = 1
f"{a!r:>{a}} {{braces}} {a = } {a:=5} {(a := 5)} # no comment"
f"{f"{"same quotes"}"} \N{EN DASH}" rf'\N{a}'
f"""one " or two "" {
    a  # a comment
}"""

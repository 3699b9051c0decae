def work(source):
    wasted = 1
    twice = 1
    twice = 2
    first, second = source
    left, right = 1, 2
    _ = counted = 0
    counted += left
    with source as file:
        pass
    try:
        pass
    except OSError as error:
        print(error)
    except ValueError as error:
        pass


def template():
    name = "read by locals()"
    return "{name}".format(**locals())

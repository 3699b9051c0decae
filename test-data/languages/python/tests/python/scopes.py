size = 1


class Box:
    size = size
    doubled = [size * n for n in range(size)]

    def grow[T](self, by: T = size):
        def inner():
            nonlocal by
            global made
            made = by = size
            return __class__

        return [last := n for n in inner()], last


print(made)
ﬁle = 1
print(file)

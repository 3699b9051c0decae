print(early, missing)
early = 1
count += 1

try:
    unicode
except NameError:
    pass


class Point:
    x = 0

    def get(self):
        return x, later


def forget(value):
    del value
    return value


def previous(items):
    for item in items:
        if item:
            print(last)
        last = item


later = 2

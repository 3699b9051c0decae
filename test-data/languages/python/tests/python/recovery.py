import os


def unfinished(path):
    name = os.path.basename(path
    return name


def sound():
    return missing

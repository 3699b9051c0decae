import os


def unfinished(path):
    name = os.path.basename(path
    return name


def skipped():
    kept = 1
    return $ ? kept $


def sound():
    return missing

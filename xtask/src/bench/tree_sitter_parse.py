"""tree_sitter_parse.py ORACLES LANGUAGE FILE...: prints the milliseconds that tree-sitter takes for the files."""

import importlib
import sys
import time
from pathlib import Path

VERSIONS: dict[str, str] = {"python": "0.25.0", "java": "0.23.5", "javascript": "0.25.0"}


def main(oracles: str, language: str, *files: str) -> None:
    sys.path.insert(0, oracles)
    unpack = importlib.import_module("packages").unpack
    for package in ("tree-sitter==0.25.2", f"tree-sitter-{language}=={VERSIONS[language]}"):
        sys.path.insert(0, str(unpack(f"pip:{package}")))
    library, grammar = (importlib.import_module(name) for name in ("tree_sitter", f"tree_sitter_{language}"))
    parser = library.Parser(library.Language(grammar.language()))
    texts = [Path(file).read_bytes() for file in files]
    start = time.perf_counter()
    for text in texts:
        parser.parse(text)
    print((time.perf_counter() - start) * 1000)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""A digest of the code that a scheme runs, found by following its imports without running them."""

import ast
import hashlib
import importlib.util
from collections.abc import Iterator
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

LIBRARY_GROUP = "ris_sweep.libraries"


@cache
def _libraries() -> frozenset[str]:
    return frozenset(entry.value for entry in entry_points(group=LIBRARY_GROUP))


def _module_file(module: str) -> Path | None:
    top, *rest = module.split(".")
    spec = importlib.util.find_spec(top)
    if spec is None:
        return None
    if not spec.submodule_search_locations:
        return Path(spec.origin) if spec.origin and not rest else None
    stem = Path(next(iter(spec.submodule_search_locations))).joinpath(*rest)
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)


def _imported_names(source: bytes, package: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def _digest(sources: dict[str, bytes], names: list[str], roots: frozenset[str]) -> str:
    seen = {"ris_sweep"}  # it only gathers the public names, and would bring in the whole engine
    while names:
        name = names.pop()
        if name in seen or name.partition(".")[0] not in roots:
            continue
        seen.add(name)
        parent = name.rpartition(".")[0]
        names.append(parent)
        if path := _module_file(name):
            sources[name] = path.read_bytes()
            names += _imported_names(sources[name], name if path.name == "__init__.py" else parent)
    digest = hashlib.sha256()
    for name, source in sorted(sources.items()):
        # A checkout with Windows line ends is the same code.
        digest.update(name.encode() + hashlib.sha256(source.replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()[:16]


def module_fingerprint(module: str) -> str:
    """Covers `module` and what it imports from its own top-level package and the registered libraries."""
    return _digest({}, [module], _libraries() | {module.partition(".")[0]})


def source_fingerprint(source: bytes) -> str:
    """Covers a single file and what it imports from the registered libraries."""
    return _digest({"": source}, list(_imported_names(source, "")), _libraries())

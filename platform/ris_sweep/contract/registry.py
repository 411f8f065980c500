"""Find schemes by name: installed ones through entry points, a user's own in plug-in files."""

import atexit
import hashlib
import importlib
import shutil
import sys
import tempfile
import traceback
import types
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from ris_sweep.contract.fingerprint import module_fingerprint, source_fingerprint
from ris_sweep.contract.parameters import Parameters
from ris_sweep.contract.scheme import Scheme
from ris_sweep.errors import InputError, did_you_mean
from ris_sweep.paths import absolute

SCHEME_GROUP = "ris_sweep.schemes"

SchemeType = type[Scheme[Any, Any]]

# These are columns of results.csv, or keys of the scheme and channel groups.
_RESERVED_NAMES = {
    *("series", "iteration", "metric", "value", "ci_low", "ci_high", "trials", "errors", "status"),
    *("name", "budgets", "schemes"),
}


@dataclass(frozen=True)
class SchemeSource:
    """Enough to load a scheme in any process: a module, or a plug-in's path and text."""

    name: str
    location: str
    class_name: str
    plugin_text: bytes | None = field(default=None, repr=False)


@dataclass(frozen=True)
class LoadedScheme:
    source: SchemeSource
    type: SchemeType
    fingerprint: str


@cache
def load_scheme(source: SchemeSource) -> LoadedScheme:
    """Import a scheme. The fingerprint is taken now, so that it describes the code in memory."""
    if source.plugin_text is None:
        module = importlib.import_module(source.location)
        fingerprint = module_fingerprint(source.location)
    else:
        module = _import_plugin(source.location, source.plugin_text)
        fingerprint = source_fingerprint(source.plugin_text)
    return LoadedScheme(source, getattr(module, source.class_name), fingerprint)


@cache
def _import_plugin(location: str, text: bytes) -> types.ModuleType:
    path = Path(location)
    try:
        is_here = path.read_bytes() == text
    except OSError:
        is_here = False
    if not is_here:
        # Numba's cache and tracebacks need a real file, which a cluster node lacks.
        folder = tempfile.mkdtemp(prefix="ris-sweep-plugin-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        path = Path(folder, path.name)
        path.write_bytes(text)
    module = types.ModuleType(f"ris_sweep_plugin_{hashlib.sha256(text).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
    return module


def describe_exception(error: BaseException, source: SchemeSource | None = None) -> str:
    """The error in one line, with the last place in the scheme's own code that it passed."""
    text = f"{type(error).__name__}: {error}"
    if source is None or isinstance(error, SyntaxError):
        return text
    own = Path(source.location).name if source.plugin_text is not None else source.location.split(".")[-1]
    frames = [f for f in traceback.extract_tb(error.__traceback__) if own in Path(f.filename).parts]
    return f"{text} ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else text


def _plugin_sources(plugin: str) -> list[SchemeSource]:
    path = absolute(plugin)
    try:
        text = path.read_bytes()
    except OSError as error:
        raise InputError(f"plugins: cannot read {path} ({error.strerror}).") from None
    if text.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = text.decode("utf-16", errors="replace").encode()
    try:
        module = _import_plugin(str(path), text)
    except (Exception, SystemExit) as error:
        cause = describe_exception(error, SchemeSource("", str(path), "", text))
        raise InputError(f"plugins: {path} cannot be imported. {cause}") from None
    sources = [
        SchemeSource(vars(value)["name"], str(path), class_name, text)
        for class_name, value in vars(module).items()
        if isinstance(value, type)
        and issubclass(value, Scheme)
        and value.__module__ == module.__name__
        and isinstance(vars(value).get("name"), str)
    ]
    if not sources:
        raise InputError(f'plugins: {path} has no subclass of ris_sweep.Scheme with name = "...".')
    return sources


def known_schemes(plugins: Sequence[str] = ()) -> dict[str, SchemeSource]:
    """Every scheme by name. Plug-ins are imported; installed schemes are not yet."""
    sources = {
        entry.name: SchemeSource(entry.name, entry.module, entry.attr)
        for entry in sorted(entry_points(group=SCHEME_GROUP), key=lambda entry: entry.name)
    }
    for plugin in plugins:
        for source in _plugin_sources(plugin):
            if sources.setdefault(source.name, source) != source:
                raise InputError(
                    f"plugins: {plugin} defines the scheme {source.name}, which exists. Rename it."
                )
    return sources


def find_scheme(name: str, plugins: Sequence[str] = ()) -> LoadedScheme:
    """Load the scheme called `name`, in any letter case, and check its declarations."""
    sources = known_schemes(plugins)
    source = sources.get(name) or {key.lower(): value for key, value in sources.items()}.get(name.lower())
    if source is None:
        hint = f"Add 'plugins=[{name}.py]'." if Path(f"{name}.py").is_file() else did_you_mean(name, sources)
        raise InputError(f"scheme={name}: no such scheme. {hint}")
    try:
        loaded = load_scheme(source)
    except Exception as error:
        raise InputError(f"scheme={name} cannot be imported. {describe_exception(error, source)}") from None
    _check_declarations(loaded.type, source.name)
    return loaded


def _check_declarations(scheme: SchemeType, name: str) -> None:
    if not all(issubclass(kind, Parameters) for kind in (scheme.settings_type, scheme.channel_type)):
        raise InputError(f"scheme {name}: both classes in Scheme[...] must subclass ris_sweep.Parameters.")
    settings, channel = set(scheme.settings_type.model_fields), set(scheme.channel_type.model_fields)
    if both := settings & channel:
        raise InputError(f"scheme {name}: {min(both)} is both a scheme and a channel parameter. Keep one.")
    if reserved := (settings | channel) & _RESERVED_NAMES:
        raise InputError(f"scheme {name}: a parameter cannot be called {min(reserved)}. Rename it.")
    if scheme.power_parameter not in {None} | settings | channel:
        raise InputError(f"scheme {name}: power_parameter {scheme.power_parameter!r} is not a parameter.")

"""One module for each subcommand, named after it.

A module has SUMMARY, its POSITION in the help, `add_arguments(parser)` and `run(arguments)`.
"""

import pkgutil
from importlib import import_module
from types import ModuleType


def subcommands() -> dict[str, ModuleType]:
    names = (found.name for found in pkgutil.iter_modules(__path__))
    modules = {name: import_module(f"{__name__}.{name}") for name in names}
    return dict(sorted(modules.items(), key=lambda item: item[1].POSITION))

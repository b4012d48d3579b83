"""Starting another Python."""

import sys

# What -P -m does from Python 3.11 on.
_RUN_MODULE = (
    "import sys; sys.path[:] = filter(None, sys.path); "
    "import runpy; runpy.run_module(sys.argv.pop(1), run_name='__main__', alter_sys=True)"
)


def module_command(module: str) -> list[str]:
    """Runs a module, which no file in the working directory can stand in for."""
    return [sys.executable, "-c", _RUN_MODULE, module]

"""Telling a user whose own module hides one of natmort's, which have common names."""

import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("db", "estimators", "migrations", "seeds", "service")


def refuse_name_clashes() -> None:
    """Raise ImportError if one of natmort's packages would be imported from somewhere else."""
    home = Path(__file__).resolve().parent.parent
    for name in _PACKAGES:
        if name in sys.modules:
            found = getattr(sys.modules[name], "__file__", None) or repr(sys.modules[name])
        else:
            found = getattr(find_spec(name), "origin", None)
        if found and Path(found).resolve() != home / name / "__init__.py":
            raise ImportError(
                f"natmort needs its own package {name!r}, but {found} shadows it. Rename that, "
                "or work in another folder, and then restart Python."
            )

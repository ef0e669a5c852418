"""Exact star discrepancy, low-discrepancy designs, and unions of Korobov polynomial lattices."""

import lazy_loader

from . import _core, _moved

# Each name in `__init__.pyi` is imported on first use, which keeps `import korobov_rs` quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

__version__ = _core.VERSION
__all__.append("__version__")

_moved.register()

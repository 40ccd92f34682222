"""The figures of a study's report: which ones it has, their titles and captions, and their files.

Importing this package imports matplotlib without the user's settings, so only the report step should import it.
"""

import contextlib
import gc
import os
from pathlib import Path


def _import_matplotlib() -> None:
    """Import matplotlib quickly, and so that none of the user's settings can stop a report.

    matplotlib refuses to load if the user's matplotlibrc is not UTF-8, or if MPLBACKEND names a backend that only a
    notebook has. It looks for a matplotlibrc in the current folder first, and this package's folder has an empty one.
    """
    backend = os.environ.pop("MPLBACKEND", None)
    was_collecting = gc.isenabled()
    # The import makes many objects that all stay. Searching them for garbage would take a third of its time.
    gc.disable()
    try:
        with contextlib.chdir(Path(__file__).parent):
            import matplotlib
        import matplotlib.figure  # noqa: F401

        gc.freeze()
    finally:
        if was_collecting:
            gc.enable()
        if backend is not None:
            os.environ["MPLBACKEND"] = backend


_import_matplotlib()

"""Whether 3D pictures can be drawn. VTK crashes where it finds no OpenGL, so another process tries it first."""

import subprocess
import sys
from functools import cache
from importlib.util import find_spec

from bimoment.errors import MissingDependencyError

_PROBE = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(1)
window.AddRenderer(vtkRenderer())
window.Render()
if window.SupportsOpenGL():
    print(window.GetClassName())
"""
_WITH_A_SCREEN = ("vtkXOpenGLRenderWindow", "vtkWin32OpenGLRenderWindow", "vtkCocoaRenderWindow")
_PATIENCE_SECONDS = 120


def require_opengl() -> None:
    """Refuse to go on where no 3D picture can be drawn."""
    if not _back_end():
        fix = (
            "On Debian or Ubuntu: sudo apt install libegl1 libgl1-mesa-dri"
            if sys.platform == "linux"
            else "Install the driver of the graphics card, or Mesa."
        )
        raise MissingDependencyError(f"3D pictures need OpenGL, and none works here. Diagrams do not need it. {fix}")


def can_interact(*, moving: bool) -> bool:
    """Whether a live scene would be seen. Without a display, VTK opens an unseen window and waits for ever.

    A notebook needs trame for it, and plays an animation better as a GIF.
    """
    import pyvista

    if in_notebook():
        return not moving and find_spec("trame_vtk") is not None and pyvista.global_theme.jupyter_backend != "static"
    return _back_end() in _WITH_A_SCREEN and not pyvista.OFF_SCREEN


def in_notebook() -> bool:
    """Whether this is a Jupyter kernel."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@cache
def _back_end() -> str:
    """The class of window that VTK renders in, or nothing if it cannot."""
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-c", _PROBE],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_SECONDS,
            check=True,
        )
    except (OSError, subprocess.SubprocessError):
        return ""
    return next((word for word in probe.stdout.decode(errors="replace").split() if word.endswith("RenderWindow")), "")

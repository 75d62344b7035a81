"""Make the pictures of the README and the manual: python docs/make_images.py [FOLDER]"""

import sys
from dataclasses import replace
from pathlib import Path

from axes_drawing import draw_axes
from PIL import Image
from shear_strain_plot import draw_shear_strain

import bimoment as bm

DOCS = Path(__file__).parent


def make_images(folder: Path) -> None:
    """Solve the members, and write every picture but that of the mesh patterns, whose page has its script."""
    job = bm.read_model(DOCS.parent / "examples" / "i_cantilever.toml")
    shell, beam = bm.linear(job.shell), bm.linear(job.beam)
    unrestrained = replace(job.member, supports=[bm.Fixed(x=0, warping="free")])
    free = bm.linear(bm.ShellModel(unrestrained))

    shell.plot("warping", labels=["An I-section cantilever twists and warps"], out=folder / "warping.png")
    bm.plot_along(shell, beam, out=folder / "along.png")
    bm.plot_section(shell, beam, x=1000, out=folder / "section.png")
    labels = ["Warping held", "Warping free"]
    bm.plot_shapes(shell, free, field="warping", labels=labels, out=folder / "side_by_side.png")
    draw_axes().savefig(folder / "axes.png", dpi=104)
    bm.draw_section(bm.channel(h=200, b=70, t=2, lip=20, ri=4), units="N-mm", out=folder / "drawing.png")
    draw_shear_strain().savefig(folder / "shear_strain.png", dpi=110)
    purlin = bm.Member(
        section=bm.channel(h=9, b=2.5, t=0.059, lip=0.773, ri=0.1875),
        material=bm.Material(E=29500, nu=0.3),
        length=200.9,
        supports=[bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")],
        loads=[bm.Load(x=0, My=1), bm.Load(x="end", My=-1)],
        units="kip-in",
    )
    bm.plot_signature(bm.solve(purlin, analysis="signature"), out=folder / "signature.png")

    girder = bm.solve(DOCS / "girder.toml").shell
    labels = ["A girder at its collapse load"]
    girder.plot("von_mises", camera=(-62, 24), scale=8, size=(1000, 640), labels=labels, out=folder / "collapse.png")
    bm.plot_path(girder, quantities=["uy", "uz"], out=folder / "path.png")
    crane = bm.solve(DOCS.parent / "examples" / "crane_girder.toml", case="ULS").envelopes["ULS"]
    bm.plot_envelope(crane, quantities=["My", "B"], out=folder / "envelope.png")

    for path in folder.glob("*.png"):
        with Image.open(path) as image:
            picture = image.convert("RGB")
        if path.stem == "side_by_side":
            picture.thumbnail((1000, 1000))
        picture.save(path, optimize=True)


if __name__ == "__main__":
    make_images(Path(sys.argv[1]) if len(sys.argv) > 1 else DOCS / "images")

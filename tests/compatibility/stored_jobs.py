"""What each stored model file means, written out by hand."""

from pathlib import Path

import bimoment as bm

CLAMP = [bm.Fixed(x=0)]


def job(*, shell=None, beam=None, analysis=None, output=None, **keys):
    member = bm.Member(**keys)
    return bm.Job(
        shell=bm.ShellModel(member, **shell or {}),
        beam=bm.BeamModel(member, **beam or {}),
        analysis=bm.Analysis(**analysis or {}),
        output=bm.Output(**output or {}),
    )


SECTIONS = {
    "rolled_i": bm.i_section(h=300, b=150, tw=7, tf=11, r=15),
    "rounded_box": bm.box(h=200, b=100, t=6, ro=12, ri=6),
    "tube": bm.tube(d=150, t=5),
    "lipped_channel": bm.channel(h=200, b=70, t=2, lip=20, ri=3),
    "rolled_channel": bm.channel(h=200, b=80, tw=6, tf=11, r=13),
    "lipped_zed": bm.zed(h=200, b=70, t=2, lip=20, ri=3),
    "rolled_zed": bm.zed(h=200, b=80, tw=6, tf=11, r=13),
    "rolled_tee": bm.tee(h=150, b=140, tw=7, tf=11, r=15),
    "rolled_angle": bm.angle(h=150, b=100, tw=10, tf=12, r=12),
    "strips": bm.strips(
        [
            bm.Strip(name="web", start=(0, -100), end=(0, 100), t=5),
            bm.Strip(name="hood", start=(0, 100), end=(80, 100), t=4, radius=-60),
        ]
    ),
}
JOBS = {name: job(section=one, length=2000, material=bm.Material(E=210e3, nu=0.3)) for name, one in SECTIONS.items()}
JOBS["linear"] = job(
    title="Channel with a little of everything",
    units="N-mm",
    length=3000,
    material=bm.Material(E=210e3, nu=0.3, rho=7.85e-9),
    section=bm.channel(h=200, b=80, tw=6, tf=8),
    supports=[*CLAMP, bm.Fork(x="end", diaphragm=True), bm.Support(span=(1000, 2000), at="top", uy=0.1)],
    loads=[
        bm.Load(x=1500, at=(10, 0), Fx=4000, Fy=300, Fz=-2000, Mx=5e4, My=2e5, Mz=-1e5, B=3e6, diaphragm=True),
        bm.LineLoad(span=(500, "end"), at="centroid", qx=0.5, qy=0.2, qz=-1, mx=20),
        bm.Pressure(strip="web", p=0.001, span=(0, 2000)),
        bm.Gravity(g=(0, 0, -9810)),
    ],
    shell=dict(size=40, size_x=100, max_dofs=1_000_000),
    analysis=dict(models=["shell", "beam"]),
    output=dict(x=[750, 2250], points=[(1500, 40, 96)]),
)
JOBS["buckling"] = job(
    units="kN-cm",
    length=300,
    material=bm.Material(E=21000, G=8100, rho=7.85e-8),
    section=bm.box(h=20, b=10, tw=0.6, tf=0.8),
    supports=CLAMP,
    loads=[bm.Load(x="end", Fx=-1)],
    shell=dict(element="kirchhoff", size=10, size_x=30),
    analysis=dict(type="buckling", modes=2),
)
JOBS["vibration"] = job(
    units="N-m",
    length=3,
    material=bm.Material(E=2.1e11, G=8.1e10, rho=7850),
    section=bm.tee(h=0.2, b=0.1, t=0.008),
    supports=CLAMP,
    shell=dict(size=0.1, size_x=0.3, graded=False),
    analysis=dict(type="vibration", modes=2),
)
JOBS["nonlinear"] = job(
    units="kip-in",
    length=100,
    material=bm.Material(E=29000, G=11200, rho=7.35e-7),
    section=bm.angle(h=6, b=4, t=0.375),
    supports=CLAMP,
    loads=[bm.Load(x="end", Mx=0.1)],
    shell=dict(size=4, size_x=20, graded=False),
    analysis=dict(type="nonlinear", steps=2, control="load"),
    output=dict(x="end", points=[(100, 0, 0)]),
)
JOBS["taper"] = job(
    units="N-mm",
    length=6000,
    material=bm.Material(E=210e3, G=81e3, rho=7.85e-9),
    section=bm.i_section(h=500, b=200, tw=10, tf=16, b_bottom=150, tf_bottom=12),
    section_end=bm.i_section(h=300, b=200, tw=10, tf=16, b_bottom=150, tf_bottom=12),
    supports=[bm.Fixed(x=0, warping="free")],
    loads=[bm.Load(x=[3000, "end"], Fz=-1000, at="bottom")],
    analysis=dict(type="nonlinear", control="arc_length"),
)
JOBS["details"] = job(
    units="kN-m",
    length=6,
    material=bm.Material(E=2.1e8, G=8.1e7, rho=7.85),
    section=bm.catalogue("IPE 300", "kN-m"),
    supports=[
        bm.ForkNodal(x=0),
        bm.Support(x=6, uy="fixed", uz="fixed", rx=50, ry=60, rz=70, warping=0.8, diaphragm=False),
    ],
    loads=[bm.LineLoad(qz=-5, at="shear_centre")],
    imperfections=[
        bm.Sway(y=0.01, z=0.02, twist=0.003),
        bm.Bow(y=0.004, z=0.005, twist=0.006),
        bm.ModeImperfection(number=2, amplitude=-0.007),
    ],
    stiffeners=[bm.Stiffener(x=[1, 5], t=0.01, width=0.05, side="left")],
    openings=[
        bm.CircularOpening(strip="web", x=[2, 2.5], d=0.15, offset=0.01),
        bm.RectangularOpening(strip="web", x=4, length=0.3, height=0.12, radius=0.02, offset=-0.01),
    ],
    beam=dict(A=5e-3, Iy=8e-5, Iz=6e-6, J=2e-7, Iw=1.2e-7, elements=40),
    analysis=dict(type="second_order", models=["beam"]),
)
JOBS["own_mesh"] = job(
    units="lbf-in",
    material=bm.Material(E=1e6, nu=0),
    mesh=bm.Mesh(file=Path(__file__).parent / "format_1/models/plate.msh", thickness={"plate": 0.1}),
    supports=[bm.Fixed(group="root")],
    loads=[bm.Load(group="tip", Fx=10), bm.Load(group="plate", p=0.001)],
    output=dict(points=[(2, 0, 0)]),
)

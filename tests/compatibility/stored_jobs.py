"""What each stored model file means, written out by hand."""

from pathlib import Path

import bimoment as bm

CLAMP = [bm.Fixed(x=0)]


def job(*, shell=None, beam=None, analysis=None, output=None, report=None, **keys):
    member = bm.Member(**keys)
    return bm.Job(
        shell=bm.ShellModel(member, **shell or {}),
        beam=bm.BeamModel(member, **beam or {}),
        analysis=bm.Analysis(**analysis or {}),
        output=bm.Output(**output or {}),
        report=bm.Report(**report or {}),
    )


SECTIONS = {
    "rolled_i": bm.i_section(h=300, b=150, tw=7, tf=11, r=15),
    "rounded_box": bm.box(h=200, b=100, t=6, ro=12, ri=6),
    "tube": bm.tube(d=150, t=5),
    "sloping_channel": bm.channel(h=200, b=75, tw=8.5, tf=11.5, r=11.5, r_toe=6, slope=0.08),
    "toed_angle": bm.angle(h=100, b=100, t=10, r=12, r_toe=6),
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

ELASTIC, HEAVY = bm.Material(E=210e3, nu=0.3), bm.Material(E=210e3, nu=0.3, rho=7.85e-9)
ON_TOP = dict(at="top", on="wall")
JOBS["moving"] = job(
    length=6000,
    case="ULS",
    offset=500,
    material=HEAVY,
    section=bm.i_section(h=300, b=150, tw=7, tf=11),
    supports=[
        bm.Fork(x=0, ux="fixed", rigid=True),
        bm.Support(x="end", at="bottom", on="wall", length=200, width=120, uy="fixed", uz="fixed", rx="fixed"),
    ],
    loads=[
        bm.Load(case="crane", x=[0, 2000], Fz=-5e4, length=150, width=50, **ON_TOP),
        bm.Load(case="dead", x=0, Fx=1000, rigid=True),
        bm.LineLoad(case="dead", qz=(0, -2), width=100, **ON_TOP),
        bm.Gravity(case="dead", g=(0, 0, -9810)),
        bm.Pressure(case="wind", strip="web", p=0.001),
    ],
    cases={"crane": {"move": {"span": [-2000, 6000], "step": 250}}},
    combinations={"ULS": {"dead": 1.35, "crane": 1.5}, "storm": {"dead": 1, "wind": 1.5}},
    envelopes={"design": ["ULS", "storm"]},
    shell=dict(divisions={"web": 8}, divisions_x=40, pattern="triangles"),
    beam=dict(shear=True),
    analysis=dict(type="buckling", kind="global", constant=["dead"]),
    report=dict(project="Workshop", job_number="26-104", revision="A"),
)
JOBS["stepped"] = job(
    length=6000,
    align="top",
    material=HEAVY,
    section=bm.i_section(h=400, b=180, tw=10, tf=14),
    segments=[bm.Segment(span=(4000, "end"), section={"tf": 20}, section_end={"h": 500}, align="top")],
    plates=[bm.Plate(name="shelf", start=(0, 100), end=(80, 100), t=8, span=(1000, 2000))],
    copes=[bm.Cope(x=0, side="top", length=150, depth=50, radius=10)],
    openings=[bm.HexagonalOpening(strip="web", x=3000, length=240, height=200, flat=120, offset=10)],
    analysis=dict(type="vibration", preload=True),
)
HALF = bm.channel(h=200, b=70, t=4)
JOBS["curved"] = job(
    length=6000,
    radius=-20000,
    material=ELASTIC,
    section=bm.built_up([bm.Part(section=HALF, offset=(35, 0)), bm.Part(section=HALF, offset=(-35, 0), angle=180)]),
)
JOBS["collapse"] = job(
    length=3000,
    material=bm.Material(E=210e3, nu=0.3, fy=355, fu=490, hardening="cold_formed", n=8, strips={"web": {"fy": 275}}),
    section=bm.channel(h=200, b=70, t=2, lip=20, lip_angle=50),
    residual_stresses=bm.ResidualStresses(strips={"web": [(0, 50), (0.5, -50), (1, 50)]}),
    analysis=dict(type="collapse", geometry="nonlinear", strain_limit=0.1, amplitudes={"local": 1}),
)
JOBS["plastic"] = job(
    length=3000,
    material=bm.Material(E=210e3, nu=0.3, curve=[(235, 0), (360, 0.1)]),
    section=bm.i_section(h=300, b=125, tw=10.8, tf=16.2, r=10.8, r_toe=6.5, slope=0.14),
    residual_stresses=bm.ResidualStresses(pattern="rolled", peak=70),
    imperfections=[bm.ModeImperfection(kind="local", amplitude=1)],
    analysis=dict(type="nonlinear", material="plastic"),
)
JOBS["signature"] = job(
    length=3000,
    material=ELASTIC,
    section=bm.zed(h=200, b=70, t=2, lip=20, lip_angle=50),
    analysis=dict(type="signature", x=1500),
)
JOBS["own_axis"] = job(
    material=bm.Material(E=1e6, nu=0),
    mesh=bm.Mesh(
        file=Path(__file__).parent / "format_1/models/plate.msh",
        thickness=0.1,
        axis=[(0, 0, 0), (2, 0, 0)],
        up=(0, 1, 0),
        groups=["plate"],
    ),
)
I300, I200 = bm.i_section(h=300, b=150, tw=7, tf=11), bm.i_section(h=200, b=100, tw=6, tf=10)
JOBS["hybrid"] = job(
    length=3000,
    material=bm.Material(
        E=210e3,
        nu=0.3,
        fy=355,
        hardening=2100,
        strips={
            "web": {"curve": [(235, 0), (360, 0.1)]},
            "top_flange": {"hardening": "hot_rolled", "fu": 490},
            "bottom_flange": {"hardening": "stainless", "fu": 600, "n": 6},
        },
    ),
    section=I300,
    residual_stresses=bm.ResidualStresses(pattern="welded", peak=200),
    shell=dict(pattern="free_quads"),
    analysis=dict(type="collapse", amplitudes={"global": 3, "distortional": 0}),
)
JOBS["haunch"] = job(
    length=3000,
    align="bottom",
    material=ELASTIC,
    section=I300,
    segments=[bm.Segment(span=(2000, "end"), section_end={"h": 400}, align="centre")],
    copes=[bm.Cope(x="end", side="bottom", length=150, depth=50)],
    supports=[bm.Fixed(x=0, on="section")],
    loads=[bm.Load(x=1000, Fz=-1000, on="section")],
    shell=dict(pattern="free_triangles", divisions=2),
    beam=dict(shear=False),
)
S235 = bm.Material(E=210e3, G=81e3, fy=235)
JOBS["crane"] = job(
    length=2000,
    material=S235,
    section=I200,
    segments=[bm.Segment(span=(0, 1000), section={"h": 240}, section_end={"h": 200})],
    supports=CLAMP,
    loads=[bm.Load(case="dead", x="end", Fz=-1e3), bm.Load(case="wheel", x=0, Fz=-1e4)],
    cases={"wheel": {"move": {"span": [1000, 2000], "step": 500}}},
    combinations={"permanent": {"dead": 1.35}, "ULS": {"dead": 1.35, "wheel": 1.5}},
    envelopes={"design": ["permanent", "ULS"]},
    shell=dict(pattern="grid", divisions=2, divisions_x=8),
    output=dict(x=[0]),
)
JOBS["strut"] = job(
    length=2000,
    material=S235,
    section=I200,
    supports=[bm.Fork(x=0, ux="fixed"), bm.Fork(x="end")],
    loads=[bm.Load(x="end", Fx=-1e5)],
    shell=dict(divisions=2, divisions_x=8),
    analysis=dict(type="collapse", geometry="linear"),
    output=dict(x=[1000]),
)

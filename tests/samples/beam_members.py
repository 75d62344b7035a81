"""Steel members for the tests of the beam."""

import bimoment as bm
from samples.members import I400, STEEL

LENGTH = 6000.0
CHANNEL = bm.channel(h=200, b=75, t=4)
CLAMPED = (bm.Fixed(x=0),)
# An unequal channel with one lip: no axis of symmetry, and every Wagner constant at work.
LOPSIDED = bm.strips(
    strips=[
        bm.Strip(name="lip", start=(90, 70), end=(90, 100), t=4),
        bm.Strip(name="top", start=(90, 100), end=(0, 100), t=4),
        bm.Strip(name="web", start=(0, 100), end=(0, -100), t=5),
        bm.Strip(name="bottom", start=(0, -100), end=(50, -100), t=6),
    ]
)


def beam(supports, loads=(), section=I400, length=LENGTH, options=None, **details):
    """A beam model. `options` are those of `BeamModel`, and `details` those of `Member`."""
    member = bm.Member(section=section, material=STEEL, length=length, supports=supports, loads=loads, **details)
    return bm.BeamModel(member, **options or {})

"""Catalogue sections: spellings, published constants, the table itself, and unknown names."""

import math
import re
from importlib.resources import files

import pytest
from pytest import approx

import bimoment as bm
from bimoment.units import UNITS

SPELLINGS = {
    "IPE 300": ["ipe300", " IPE-300 ", "IPE\u00a0300.0"],
    "HEB 200": ["HE 200 B", "HEB200", "HE200B", "he-b 200"],
    "W10x49": ["W 10 X 49", "w10×49"],
    "W6x8.5": ["W6X8.5"],
    "W250x73": ["W 250 x 73", "W250x250x73"],
    "W310x38.7": ["W310x39"],
    "UB 305x165x40": ["305x165x40 UB", "305 × 165 UB 40", "UKB305*165*40"],
    "RHS 200x100x5": ["rhs200x100x5.0", "HFRHS 200x100x5", "hot-finished RHS 200x100x5", "RHS 200x100x5 HF"],
    "RHS 200x100x5 CF": ["CFRHS 200x100x5", "cold-formed RHS 200x100x5", "RHS 200x100x5, cold formed"],
    "SHS 100x100x6.3": ["SHS 100x6.3"],
    "CHS 168.3x5": ["168.3 x 5 chs"],
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(name):
    assert bm.catalogue(name=name).name == name
    assert {bm.catalogue(spelling) for spelling in SPELLINGS[name]} == {bm.catalogue(name)}


@pytest.mark.parametrize(
    ("name", "units", "published"),
    [
        ("IPE 300", "kN-cm", (53.81, 8356, 603.8, 19.9)),
        ("HEB 200", "kN-cm", (78.08, 5696, 2003, 59.3)),
        ("UC 254x254x73", "kN-cm", (93.1, 11400, 3910, 57.6)),
        ("UB 610x229x101", "kN-cm", (129, 75800, 2910, 77.0)),
        ("W10x49", "kip-in", (14.4, 272, 93.4, 1.39)),
        ("RHS 200x100x10", "kN-cm", (54.9, 2664, 869, 2156)),
        ("RHS 200x100x5 CF", "kN-cm", (28.4, 1459, 497, 1206)),
        ("CHS 168.3x5", "kN-cm", (25.7, 856, 856, 1712)),
    ],
)
def test_published_constants(name, units, published):
    section = bm.catalogue(name, units)
    assert (section.A, section.Iy, section.Iz) == approx(published[:3], rel=0.01)
    assert approx(published[3], rel=0.02) == section.J


@pytest.mark.parametrize(("t", "ro", "ri"), [(6, 12, 6), (8, 20, 12), (10, 25, 15), (12.5, 37.5, 25)])
def test_cold_formed_corners(t, ro, ri):
    assert dict(bm.catalogue(f"SHS 200x{t} CF").sizes) == {"h": 200, "b": 200, "t": t, "ro": ro, "ri": ri}


@pytest.mark.parametrize("units", UNITS)
def test_units_scale_the_section(units):
    section, millimetres = bm.catalogue("UPE 200", units), UNITS[units].millimetres
    assert (section.units, section.shape) == (units, "channel")
    assert section.J * millimetres**4 == approx(bm.catalogue("UPE 200").J, rel=1e-4)


def test_every_area_gives_the_mass_in_its_name():
    table = (files("bimoment.section") / "rolled_sections.csv").read_text()
    named = re.findall(r"^((?:U[BC] |W)[\dx]+x([\d.]+)),(mm|in)", table, re.MULTILINE)
    assert len(named) > 800
    for name, mass, unit in named:
        section = bm.catalogue(name)
        h, b, tw, tf, r = dict(section.sizes).values()
        area = 2 * b * tf + (h - 2 * tf) * tw + (4 - math.pi) * r**2
        assert section.name == name
        assert area * 7.85e-3 == approx(float(mass) * (1.48816 if unit == "in" else 1), rel=0.025), name


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("IPE 310", "'IPE 300'"),
        ("IEP 300", "'IPE 300'"),
        ("HE 210 M", "'HEM 2[02]0'"),
        ("HE 200 AA", "'HEA 200'"),
        ("W10x50", "'W10x49'"),
        ("W6x8", "'W6x8.5'"),
        ("W250x100x73", "'W250x73'"),
        ("UB 305x165x41", "'UB 305x165x4[06]'"),
        ("UPN 200", "sloping flanges.*'UPE 200'"),
        ("RHS 200x100", "RHS 200x100x5"),
        ("SHS 100x80x5", "SHS 100x100x5"),
        ("HFRHS 200x100x5 CF", "not in the catalogue"),
        ("RHS 200x100x60", "cannot be made"),
        ("CHS 100x0", "cannot be made"),
        ("CHS 168,3x5", r"168\.3"),
        ("", "Choose from"),
        ("9" * 400, "not a name"),
        (300, "not text"),
    ],
)
def test_unknown_names(name, words):
    with pytest.raises(bm.InputError, match=words) as refusal:
        bm.catalogue(name)
    assert refusal.value.key == "name"


def test_unknown_units():
    with pytest.raises(bm.InputError, match="units"):
        bm.catalogue("IPE 300", "mm")

"""A disc has the digits that were asked for, or a note says why not."""

import importlib
import pickle
from fractions import Fraction

import mpmath
import pytest

import certres
from certres import work
from certres.input import limits
from certres.kernel.arithmetic.exact import MOST_BITS
from certres.planning import guide
from certres.search import widths
from certres.search.determinant import sharp
from tests.support import made_up

WELL = certres.Problem("-4", support=(-1, 1), re=(-0.4, 0.4), im=(1.1, 1.9))


def test_thousands_of_digits_are_reached_and_printed():
    certificate = certres.certify(WELL.replace(potential="-10", re=(3, 4), im=(-2, -1), digits=6100), jobs=1)
    (pole,) = certificate.poles
    assert pole.disc.radius <= Fraction(1, 10**6100) and not certificate.notes
    with mpmath.workdps(6150):
        z = mpmath.mpc(*(mpmath.mpf(x.numerator) / x.denominator for x in (pole.disc.re, pole.disc.im)))
        inner = mpmath.sqrt(z * z + 10)
        residual = min(abs(inner * mpmath.tan(inner) + 1j * z), abs(inner * mpmath.cot(inner) - 1j * z))
        assert residual < mpmath.mpf(10) ** -6098
    for text in str(certificate), certificate.to_csv(), certificate.to_latex(), certificate.to_json():
        assert len(text) > 12_000
    assert pickle.loads(pickle.dumps(certificate)).poles == certificate.poles


def test_the_limit_of_bits_allows_the_limit_of_digits():
    assert 2**MOST_BITS > 10 ** (limits.DIGITS + 3000)


def cause(problem):
    certificate = certres.certify(problem, jobs=1)
    report = str(certificate)
    assert report.count("wider than") == certificate.to_json().count("wider than") == 1
    return " ".join(report.split()).partition("digits asked for: ")[2]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"error": 1e-4}, "uncertain"),
        ({"potential": "-a", "parameters": {"a": (3.99, 4.01)}, "dimension": 2, "radius": 1}, "uncertain"),
        ({"method": "resolvent"}, "1/n, so try the method `auto`"),
        ({"method": "spectral", "dimension": 2, "radius": 1}, "spectral method stopped because"),
    ],
)
def test_a_wide_disc_names_its_cause(changes, words):
    assert words in cause(WELL.replace(**changes))


@pytest.mark.parametrize(
    ("potential", "dimension", "method", "helps"),
    [
        ("x1", 3, "resolvent", True),
        ("r", 4, "resolvent", True),
        ("x1", 4, "resolvent", False),
        ("x1", 4, "auto", False),
        ("x1", 3, "both", False),
    ],
)
def test_auto_is_advised_only_where_it_would_bring_another_method(potential, dimension, method, helps, monkeypatch):
    posed = made_up.problem(potential, dimension, method=method)
    findings = made_up.cleared(posed, made_up.enclosure(1, "-0.5", "0.1", method="resolvent"))
    monkeypatch.setattr(importlib.import_module("certres.certify"), "_search", lambda *_: findings)
    assert ("`auto`" in cause(posed)) == helps


def test_the_limit_of_bits_is_used_in_full_and_named(monkeypatch):
    for module in (guide, sharp, widths):
        monkeypatch.setattr(module, "MOST_BITS", 640)
    assert "limit of 640 bits" in cause(WELL.replace(digits=300))


def test_a_stopped_search_is_named(monkeypatch):
    monkeypatch.setattr(sharp.SharpSearch, "refine", lambda _: work.setting.current.get().stop.set())
    assert "stopped early" in cause(WELL.replace(digits=300))

"""The templates can be read, and leave arithmetic to results/ and the filters."""

from datetime import date

import jinja2
from jinja2 import nodes

from ksite.wording.render import Renderer
from tests.support import ROOT

TEMPLATES = [p for p in (ROOT / "templates").rglob("*.*") if p.parent.name != "init"]
ARITHMETIC = (nodes.Sub, nodes.Mul, nodes.Div, nodes.FloorDiv, nodes.Mod, nodes.Pow)


def test_lines_are_short():
    long = [
        f"{path.name}:{number}"
        for path in TEMPLATES
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if len(line) > 120
    ]
    assert TEMPLATES and not long


def test_no_template_calculates():
    """A plus may join lists, but adds no number."""
    environment, found = jinja2.Environment(extensions=["jinja2.ext.i18n"]), []
    environment.newstyle_gettext = True
    for path in TEMPLATES:
        tree = environment.parse(path.read_text(encoding="utf-8"))
        sums = [
            each
            for each in tree.find_all(nodes.Add)
            if isinstance(each.left, nodes.Const) or isinstance(each.right, nodes.Const)
        ]
        rounding = [each for each in tree.find_all(nodes.Filter) if each.name == "round"]
        found += [f"{path.name}:{n.lineno}" for n in (*tree.find_all(ARITHMETIC), *sums, *rounding)]
    assert not found


def test_an_excess_does_not_repeat_a_limit_of_1(tmp_path):
    (tmp_path / "templates").mkdir()
    source = '{% import "parts/verdict.j2" as v %}{{ v.excess(week, day, "cases", true, none) }}'
    (tmp_path / "templates/one.txt").write_text(source)
    for high, end in [(1, "1 or none was expected."), (2, "1 or none was expected, and up to 2.")]:
        week = {"observed": 3, "at_least": False, "expected": 0.2, "high": high}
        assert Renderer(tmp_path)("one.txt", week=week, day=date(2026, 1, 3)).strip().endswith(end)

"""Long runs of <args> are folded and scanned in bulk, and must read as they do one at a time."""

import random

import pytest

from cspsolver.errors import CspError
from cspsolver.model.generic import Group
from cspsolver.xcsp import folding, source
from cspsolver.xcsp.reader import parse
from cspsolver.xcsp.v3 import constraints

VARIABLES = """<variables> <var id="v"> 0..3 </var> <array id="x" size="[12]"> 0..3 </array>
<array id="xy" size="[2][3]"> 0..3 </array>
<array id="h" size="[4]"> <domain for="h[0] h[2..3]"> 0 1 </domain> </array> </variables>"""
TEMPLATES = [
    "<intension> le(add(%0,%1),%2) </intension>",
    "<intension> ne(%0,%1) </intension>",
    "<intension> le(add(%...),v) </intension>",
    "<extension> <list> %... </list> <supports> (0,1,2) </supports> </extension>",
    "<allDifferent> %... </allDifferent>",
]
NAMES = ["v", "x[0]", "x[11]", "x[07]", "xy[1][2]", "xy[0][1]", "h[0]", "h[3]"]
NUMBERS = ["0", "7", "-12", "007", "9" * 18]
ODD_WORDS = [
    *["x[12]", "x[-1]", "x[]", "x[0..1]", "x", "x[1][1]", "xy[1]", "v[0]", "h[1]", "w", "x[1]2", "x[1", "x[1]x[2]"],
    *["+3", "-", "1-2", "1..2", "2x2", "1" * 19, "9" * 19, "add(v,1)", "%0", ";", "&#49;", "\u00e9", "", "v v", "<a/>"],
]
ODD_ROWS = [
    '<args id="c"> v v v </args>',
    "<args/>",
    "<!-- <args> v </args> -->",
    "stray",
    "<arg/>",
    "<args><![CDATA[ v v v ]]></args>",
]


def random_text(rng):
    kinds = [rng.choice([NAMES, NAMES, NUMBERS]) for _ in range(3)]
    rows = [[rng.choice(words) for words in kinds] for _ in range(rng.randint(10, 90))]
    for _ in range(rng.choice([0, 0, 1])):
        rng.choice(rows)[rng.randrange(3)] = rng.choice(ODD_WORDS + NAMES + NUMBERS)
    lines = [f"<args>{rng.choice(['', ' '])}{rng.choice([' ', '  ', chr(9)]).join(row)} </args>" for row in rows]
    if rng.random() < 0.2:
        lines.insert(rng.randrange(len(lines)), rng.choice(ODD_ROWS))
    body = "".join(line + rng.choice(["\n", "\n  ", "", "\r\n", "\r", "\n\n"]) for line in lines)
    around = rng.choice(["<group>{}{}</group>"] * 8 + ["<block><!-- {} -->{}</block>", "{}<!-- {} -->"])
    content = around.format(rng.choice(TEMPLATES), body) + "\n<intension> ne(v,0) </intension>"
    return f'<instance format="XCSP3" type="CSP">{VARIABLES}<constraints>{content}</constraints></instance>'


def outcome(text):
    try:
        instance = parse(text)
    except CspError as error:
        return type(error), str(error), error.line
    members = [(member.kind, member.line, repr(member.operands())) for member in instance.members()]
    wholes = [
        (whole.line, [instance.labels.of(whole, k) for k in range(len(whole.arguments))])
        for whole in instance.constraints
        if isinstance(whole, Group)
    ]
    return members, wholes, instance.notes


@pytest.mark.parametrize("block", [source.BLOCK, 1000])
def test_folded_rows_read_as_single_ones_do(block, monkeypatch):
    monkeypatch.setattr(source, "BLOCK", block)
    scans, scanned = [], constraints._scanned
    monkeypatch.setattr(constraints, "_scanned", lambda *args: scans.append(scanned(*args)) or scans[-1])
    for seed in range(500):
        text = random_text(random.Random(seed))
        found = outcome(text)
        with monkeypatch.context() as patch:
            patch.setattr(folding.Folder, "fold", lambda self, block: block)
            assert found == outcome(text), seed
    assert None in scans and sum(rows is not None for rows in scans) > 100


def test_rows_far_down_a_file_have_their_lines():
    rows = "<args> x[0] x[1] </args>\n" * 70_000
    group = f"<group><intension> ne(%0,%1) </intension>\n{rows}</group>"
    text = f'<instance format="XCSP3" type="CSP">{VARIABLES}<constraints>{group}</constraints></instance>'
    (whole,) = parse(text).constraints
    assert list(whole.lines) == list(range(4, 70_004))

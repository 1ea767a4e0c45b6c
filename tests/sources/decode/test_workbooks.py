"""Workbooks of every kind give the same counts, and a faulty cell is never an empty one."""

import io
import zipfile

import pytest

from ksite.errors import InputError
from tests.sources.decode.test_saved_forms import assert_clean, sheet, workbook
from tests.sources.reading import series
from tests.support import CASES


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def edited_workbook(old, new, values=(1, 2, 3)):
    with zipfile.ZipFile(io.BytesIO(workbook(Data=sheet(values)))) as book:
        return zipped({name: book.read(name).replace(old, new) for name in book.namelist()})


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext", "manifest")
    )
    table = f'<table:table table:name="Data">{rows}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def ods_table(middle="<table:table-cell/>"):
    def text(words, more=""):
        start = f'<table:table-cell office:value-type="string"{more}>'
        return f"{start}<text:p>{words}</text:p></table:table-cell>"

    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    day = '<table:table-cell office:value-type="date" office:date-value="2025-01-{}"/>'.format
    if middle.startswith("#"):
        middle = text(middle, ' office:string-value="" calcext:value-type="error"')
    rows = [text("date") + text("region") + text("cases")]
    cells = (number(1200), middle, number(340))
    rows += [day(13 + n) + text("Zürich") + cell for n, cell in enumerate(cells)]
    return ods("".join(f"<table:table-row>{row}</table:table-row>" for row in rows))


def strict():
    """Strict Open XML has other namespaces, and writes dates as text."""
    changes = {
        b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
        b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
    }
    changes |= {b't="n"><v>%d<' % (45670 + n): b't="d"><v>2025-01-%d<' % (13 + n) for n in range(3)}
    with zipfile.ZipFile(io.BytesIO(workbook(Data=sheet([1200, None, 340])))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    for old, new in changes.items():
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


@pytest.mark.parametrize("make", [ods_table, strict, (CASES / "zurich.xls").read_bytes])
def test_other_kinds_of_workbook(read, make):
    assert_clean(read(make()))


@pytest.mark.parametrize(
    "content", [workbook(Data=sheet([5, "#REF!", 7])), ods_table("#REF!")], ids=["xlsx", "ods"]
)
def test_an_error_in_a_cell_is_named_and_is_no_zero(read, content):
    dataset = read(content, absent="zero")
    assert series(dataset, "Zürich")[1] is None
    assert "column 'cases': '#REF!'" in dataset.warnings[0]


def test_a_formula_gives_its_saved_result(read):
    content = edited_workbook(b"</f><v />", b"</f><v>9</v>", [8, "=C4+1", 3])
    assert series(read(content), "Zürich") == [8, 9, 3]
    blank = edited_workbook(b'"C5">', b'"C5" t="str">', [8, '=""', 3])
    assert series(read(blank), "Zürich") == [8, None, 3]


def with_far_cell(rows):
    return [*rows, *[[]] * 400, [None] * 16_000 + ["far"]]


def test_only_the_chosen_sheet_must_be_sound(read):
    content = workbook(Notes=with_far_cell([["=1+1"]]), Data=sheet([1200, None, 340]))
    assert_clean(read(content))
    assert_clean(read(content, sheet="Data"))
    assert "'Notes' have no dates" in read(content, sheet="*").warnings[0]
    with pytest.raises(InputError, match=r"no sheet 'Date'\. It has 'Notes', 'Data'"):
        read(content, sheet="Date")


def test_a_sheet_of_data_that_is_too_large_is_never_passed_over(read):
    data = with_far_cell(sheet([1200, None, 340]))
    with pytest.raises(InputError, match=r"stray cell.*--sheet"):
        read(workbook(Notes=[["About"]], Data=data))
    content = workbook(Old=sheet([1, 2, 3]), Data=data)
    with pytest.raises(InputError, match="has the sheets 'Old', 'Data'"):
        read(content)
    with pytest.raises(InputError, match="stray cell"):
        read(content, sheet="*")

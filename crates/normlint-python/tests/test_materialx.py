"""Holds the fixture documents, and what a fix makes of them, against MaterialX's own library."""

import shutil

import MaterialX as mx
import pytest

import normlint
from conftest import FIXTURES

DOCUMENTS = FIXTURES / "materialx"


@pytest.fixture(scope="module")
def library():
    document = mx.createDocument()
    mx.loadLibraries(mx.getDefaultDataLibraryFolders(), mx.getDefaultDataSearchPath(), document)
    return document


@pytest.fixture
def documents(cubes):
    return shutil.copytree(DOCUMENTS, cubes.parent / "materialx")


def valid(path, library):
    document = mx.createDocument()
    mx.readFromXmlFile(document, str(path))
    document.setDataLibrary(library)
    is_valid, message = document.validate()
    assert is_valid, message
    nodes = [element for element in document.traverseTree() if isinstance(element, mx.Node)]
    assert nodes
    assert all(node.getNodeDef() for node in nodes)
    return document


def spoil(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


@pytest.mark.parametrize("name", sorted(path.name for path in DOCUMENTS.glob("*.mtlx")))
def test_each_fixture_is_valid_and_right(name, library):
    valid(DOCUMENTS / name, library)
    assert normlint.check(DOCUMENTS / name).findings == ()


@pytest.mark.parametrize(
    ("scale", "fixed"),
    [
        ('<input name="scale" type="vector2" value="1, 1" />', (1, -1)),
        ('<input name="scale" type="float" value="0.5" />', (0.5, -0.5)),
        ("", (1, -1)),
    ],
)
def test_a_turned_knob_is_valid(documents, library, scale, fixed):
    path = documents / "oak_1_39.mtlx"
    spoil(path, '<input name="scale" type="vector2" value="1, -1" />', scale)
    report = normlint.fix(path)
    assert [finding.rule for finding in report.fixed] == ["handedness-mismatch"]
    document = valid(path, library)
    node = document.getDescendant("Bumps/decode")
    assert node.getNodeDef().getName() == "ND_normalmap_vector2"
    assert tuple(node.getInputValue("scale")) == fixed


def test_a_document_of_1_38_gets_new_pixels_and_stays_valid(documents, library):
    path = documents / "oak_1_38.mtlx"
    spoil(path, "opengl.png", "directx.png")
    before = path.read_text()
    assert normlint.fix(path).written == ()
    report = normlint.fix(path, unsafe_fixes=True)
    assert report.summary.coverage.verified == 1
    assert [name.rsplit("/", 1)[-1] for name in report.replaced] == ["directx.png"]
    assert path.read_text() == before.replace("directx.png", "directx_fixed.png")
    valid(path, library)

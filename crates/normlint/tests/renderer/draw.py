"""Draws the normal that a document's surface gets, with MaterialX's GLSL renderer."""

import ctypes
import tempfile
from pathlib import Path

import MaterialX as mx
import numpy as np
from graph import Graph
from MaterialX import PyMaterialXGenGlsl as glsl
from MaterialX import PyMaterialXGenShader as generation
from MaterialX import PyMaterialXRender as render
from MaterialX import PyMaterialXRenderGlsl as render_glsl
from network import SURFACE
from relief import block_means, unit

# Large enough that an image tiled three times is not minified.
FRAME = 384
# Pixels a side that make one sample. `heighttonormal` differentiates across pairs of pixels.
BLOCK = 6
SAMPLES = FRAME // BLOCK

QUAD = """\
v -1 -1 0
v 1 -1 0
v 1 1 0
v -1 1 0
vt 0 0
vt 1 0
vt 1 1
vt 0 1
vn 0 0 1
f 1/1/1 2/2/1 3/3/1
f 1/1/1 3/3/1 4/4/1
"""
# The quad's tangent, bitangent and normal in the world. Along the world's axes, a tangent-space vector
# would pass for a world-space one.
FRAME_AXES = np.array([[2, 2, -1], [-1, 2, 2], [2, -1, 2]]) / 3


class InvalidDocumentError(Exception):
    """MaterialX does not accept the document."""


def matrix44(rotation):
    matrix = np.eye(4)
    matrix[:3, :3] = rotation
    return mx.Matrix44(*matrix.ravel())


class Renderer:
    def __init__(self):
        self.library = mx.createDocument()
        mx.loadLibraries(mx.getDefaultDataLibraryFolders(), mx.getDefaultDataSearchPath(), self.library)
        self.generator = glsl.GlslShaderGenerator.create()
        self.colors = generation.DefaultColorManagementSystem.create(self.generator.getTarget())
        self.colors.loadLibrary(self.library)
        self.generator.setColorManagementSystem(self.colors)

        # A float frame buffer is neither clamped nor sRGB-encoded.
        self.renderer = render_glsl.GlslRenderer.create(FRAME, FRAME, render.BaseType.FLOAT)
        self.renderer.initialize()
        self.images = render_glsl.GLTextureHandler.create(render.StbImageLoader.create())
        self.renderer.setImageHandler(self.images)
        self.renderer.setLightHandler(render.LightHandler.create())
        with tempfile.TemporaryDirectory() as folder:
            quad = Path(folder, "quad.obj")
            quad.write_text(QUAD)
            self.renderer.getGeometryHandler().loadGeometry(mx.FilePath(str(quad)), False)
        camera = self.renderer.getCamera()
        camera.setWorldMatrix(matrix44(FRAME_AXES))
        camera.setViewMatrix(matrix44(FRAME_AXES.T))
        camera.setProjectionMatrix(matrix44(np.eye(3)))

    def read(self, path: Path):
        document = mx.createDocument()
        try:
            mx.readFromXmlFile(document, str(path))
        except mx.ExceptionParseError as error:
            raise InvalidDocumentError(str(error)) from error
        document.setDataLibrary(self.library)
        valid, message = document.validate()
        if not valid:
            raise InvalidDocumentError(message.strip())
        return document

    def generate(self, element):
        context = generation.GenContext(self.generator)
        context.registerSourceCodeSearchPath(mx.getDefaultDataSearchPath())
        options = context.getOptions()
        options.targetColorSpaceOverride = "lin_rec709"
        # Images are uploaded top row first, and V points up.
        options.fileTextureVerticalFlip = True
        try:
            return self.generator.generate("probe", element, context)
        except (mx.Exception, LookupError, RuntimeError) as error:
            raise InvalidDocumentError(str(error)) from error

    def check_material(self, path: Path):
        """Generates the shader of the whole material, which drawing the normal does not."""
        document = self.read(path)
        for material in document.getMaterialNodes():
            self.generate(material)

    def draw(self, path: Path, port: str):
        """A grid of unit normals, bottom row first, in the quad's tangent space."""
        document = self.read(path)
        shader = self.generate(add_probe(document, port))
        # Every case uses the same file names.
        self.images.clearImageCache()
        self.images.setSearchPath(mx.FileSearchPath(str(path.parent)))
        self.renderer.createProgram(shader)
        self.renderer.render()
        image = self.renderer.captureImage(None)
        channels = image.getChannelCount()
        buffer = (ctypes.c_float * (FRAME * FRAME * channels)).from_address(image.getResourceBuffer())
        pixels = np.nan_to_num(np.array(buffer).reshape(FRAME, FRAME, channels)[..., :3])
        return unit(block_means(pixels, BLOCK) @ FRAME_AXES.T)


def add_probe(document, port):
    """Adds an output that gives the world-space normal with which the surface shades."""
    # MaterialX confuses nodes of one name, even if they are in different graphs.
    graph, surface = Graph(document, prefix="probe_"), document.getNode(SURFACE)
    normal = graph.add("dot", "vector3")
    if surface.getInput(port):
        normal.node.addInput("in", "vector3").copyContentFrom(surface.getInput(port))
    if surface.getCategory() == "UsdPreviewSurface":
        # The start of that surface's own node graph.
        normal = graph.add("multiply", "vector3", in1=normal, in2=0.5)
        normal = graph.add("normalmap", "vector3", in_=graph.add("add", "vector3", in1=normal, in2=0.5))
    output = document.addOutput("probe", "vector3")
    graph.connect(output, normal)
    return output

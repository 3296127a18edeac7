"""Small layers around the fixtures' textures."""

import struct
import zlib

from pxr import Sdf, Usd

OPENGL = "float4 inputs:scale = (2, 2, 2, 1)\nfloat4 inputs:bias = (-1, -1, -1, 0)"
DIRECTX = "float4 inputs:scale = (2, -2, 2, 1)\nfloat4 inputs:bias = (-1, 1, -1, 0)"
DIRECTX_SCALE = (2, -2, 2, 1)
# The one that is declared wrongly in cubes_broken.usda.
BROKEN = "/Cubes/DirectX/Material/NormalMap"


def material(file="./directx.png", decode=OPENGL, *, name="Mat", interface="", surface="", more=""):
    """By default, a DirectX map that is declared as OpenGL."""
    return f"""
    def Material "{name}" {{
        {interface}
        token outputs:surface.connect = <Surface.outputs:surface>
        def Shader "Surface" {{
            uniform token info:id = "UsdPreviewSurface"
            normal3f inputs:normal.connect = <../Tex.outputs:rgb>
            token outputs:surface
            {surface}
        }}
        def Shader "Tex" {{
            uniform token info:id = "UsdUVTexture"
            {f"asset inputs:file = @{file}@" if file else ""}
            {decode}
            token inputs:sourceColorSpace = "raw"
            float2 inputs:st.connect = <../Uv.outputs:result>
            float3 outputs:rgb
        }}
        def Shader "Uv" {{
            uniform token info:id = "UsdPrimvarReader_float2"
            string inputs:varname = "st"
            float2 outputs:result
        }}
        {more}
    }}
    """


def mesh(primvar="st", binding="rel material:binding = </Mat>"):
    return f"""
    def Mesh "Quad" (prepend apiSchemas = ["MaterialBindingAPI"]) {{
        point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
        texCoord2f[] primvars:{primvar} = [(0, 0), (1, 0), (0, 1)] (interpolation = "vertex")
        {binding}
    }}
    """


def write(path, text):
    path.write_text(f"#usda 1.0\n{text}\n")
    return str(path)


def stage_of(folder, text, load=Usd.Stage.LoadAll):
    return Usd.Stage.Open(Sdf.Layer.FindOrOpen(write(folder / "scene.usda", text)), load)


def scale(stage, shader):
    return stage.GetAttributeAtPath(f"{shader}.inputs:scale").Get(Usd.TimeCode.EarliestTime())


def png(size, normal_at):
    """An 8-bit map of the normals at each (u, v)."""

    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    def row(y):
        normals = (normal_at((x + 0.5) / size, 1 - (y + 0.5) / size) for x in range(size))
        return b"\0" + bytes(round(127.5 + 127.5 * part) for normal in normals for part in normal)

    header = b"IHDR" + struct.pack(">IIBBBBB", size, size, 8, 2, 0, 0, 0)
    pixels = b"IDAT" + zlib.compress(b"".join(map(row, range(size))))
    return b"\x89PNG\r\n\x1a\n" + chunk(header) + chunk(pixels) + chunk(b"IEND")

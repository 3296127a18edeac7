"""Turns one baked prop into assets with a known fault, or with none."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

Array = NDArray[np.float64]

NORMALS = ["flat", "smooth", "hard", "weighted"]
# A mesh with other normals counts as changed if they are this many degrees off, on average.
MIN_DEGREES = 8
# The same for other triangles.
MIN_SPLIT_DEGREES = 2
WRONG_SHARE = 0.3
TURNS = {
    "green": [[1, 0], [0, -1]],
    "red": [[-1, 0], [0, 1]],
    "half": [[-1, 0], [0, -1]],
    "quarter": [[0, 1], [-1, 0]],
    "exchanged": [[0, 1], [1, 0]],
}
ASSET = """#usda 1.0
def Mesh "Prop" (references = @../{mesh}.usda@</Prop>; prepend apiSchemas = ["MaterialBindingAPI"]) {{
    rel material:binding = </Prop/Material>
    def Material "Material" {{
        token outputs:surface.connect = </Prop/Material/Surface.outputs:surface>
        def Shader "Surface" {{
            uniform token info:id = "UsdPreviewSurface"
            normal3f inputs:normal.connect = </Prop/Material/Map.outputs:rgb>
            token outputs:surface
        }}
        def Shader "Map" {{
            uniform token info:id = "UsdUVTexture"
            asset inputs:file = @./{image}@
            token inputs:sourceColorSpace = "raw"
            float4 inputs:scale = (2, 2, 2, 1)
            float4 inputs:bias = (-1, -1, -1, 0)
            float2 inputs:st.connect = </Prop/Material/Uv.outputs:result>
            float3 outputs:rgb
        }}
        def Shader "Uv" {{
            uniform token info:id = "UsdPrimvarReader_float2"
            string inputs:varname = "st"
            float2 outputs:result
        }}
    }}
}}
"""


@dataclass
class Trial:
    # The row of the table that it counts in, and what tells it from the others of that row.
    row: str
    label: str
    mesh: str
    vectors: Array
    image: str = "map.png"

    def write(self, folder: Path) -> None:
        folder.mkdir()
        levels = np.rint((self.vectors + 1) * 127.5).clip(0, 255).astype(np.uint8)
        Image.fromarray(levels).save(folder / self.image, compress_level=1, quality=85)
        (folder / "asset.usda").write_text(ASSET.format(mesh=self.mesh, image=self.image))


def read_vectors(path: Path) -> Array:
    return np.asarray(Image.open(path).convert("RGB")) / 127.5 - 1


def degrees_between(a: Array, b: Array) -> Array:
    cosines = (a * b).sum(-1) / np.linalg.norm(a, axis=-1) / np.linalg.norm(b, axis=-1)
    return np.degrees(np.arccos(cosines.clip(-1, 1)))


def turned(vectors: Array, turn: str) -> Array:
    return np.concatenate([vectors[..., :2] @ np.transpose(TURNS[turn]), vectors[..., 2:]], axis=-1)


def of_heights(heights: Array) -> Array:
    right, down = ((np.roll(heights, -1, axis) - np.roll(heights, 1, axis)) / 2 for axis in (1, 0))
    vectors = np.dstack([-right, down, np.ones_like(heights)])
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


class Prop:
    def __init__(self, folder: Path) -> None:
        self.arrays = dict(np.load(folder / "mesh.npz"))
        self.baked_for = str(self.arrays["baked_for"])
        self.truth = read_vectors(folder / "map.png")
        self.split = read_vectors(folder / "split.png")
        self.random = np.random.default_rng(list(folder.name.encode()))
        self.faces = np.split(np.arange(len(self.arrays["indices"])), np.cumsum(self.arrays["counts"])[:-1])
        # The island that each texel lies in, counted from 1.
        canvas, side = Image.new("I", self.truth.shape[:2]), len(self.truth)
        for face, island in zip(self.faces, self.arrays["islands"], strict=True):
            outline = [(u * side - 0.5, (1 - v) * side - 0.5) for u, v in self.arrays["uvs"][face]]
            ImageDraw.Draw(canvas).polygon(outline, fill=int(island) + 1)
        self.islands = np.asarray(canvas)

    def meshes(self) -> Iterator[tuple[str, str]]:
        """The name and the layer of each form of the mesh."""
        for normals in NORMALS:
            yield normals, self.layer(self.faces, normals)
        yield "lost", self.layer(self.faces, None)
        for name, halves in [("split", [[0, 1, 3], [1, 2, 3]]), ("same-split", [[0, 1, 2], [0, 2, 3]])]:
            triangles = [part for face in self.faces for part in (face[halves] if len(face) == 4 else [face])]
            yield name, self.layer(triangles, self.baked_for)

    def layer(self, faces: list[NDArray[np.int_]], normals: str | None) -> str:
        corners = np.concatenate(faces)

        def listed(values: Array) -> str:
            return str([tuple(value) for value in values.round(6).tolist()])

        varying = '(interpolation = "faceVarying")'
        lines = [
            f"int[] faceVertexCounts = {[len(face) for face in faces]}",
            f"int[] faceVertexIndices = {self.arrays['indices'][corners].tolist()}",
            f"point3f[] points = {listed(self.arrays['points'])}",
            f"texCoord2f[] primvars:st = {listed(self.arrays['uvs'][corners])} {varying}",
        ]
        if normals:
            lines.append(f"normal3f[] normals = {listed(self.arrays[normals][corners])} {varying}")
            lines.append('uniform token subdivisionScheme = "none"')
        return '#usda 1.0\ndef Mesh "Prop" {\n' + "\n".join(lines) + "\n}\n"

    def trials(self) -> Iterator[Trial]:
        own, truth = self.baked_for, self.truth
        yield Trial("right", "png", own, truth)
        yield Trial("right", "jpeg", own, truth, "map.jpg")
        yield Trial("right", "triangulated", "same-split", truth)
        grain = self.noise(6, 0.15)
        layered = truth / truth[..., 2:].clip(0.1) + grain / grain[..., 2:] - (0, 0, 1)
        yield Trial("right", "grain", own, layered / np.linalg.norm(layered, axis=-1, keepdims=True))
        for name, vectors in [("noise", self.noise(30, 0.3)), ("tiles", self.tiles())]:
            for normals in ["flat", "smooth"]:
                yield Trial("tiling", f"{name}-{normals}", normals, vectors)
        for turn in ["green", "red", "half"]:
            yield Trial(f"whole {turn}", turn, own, turned(truth, turn))
        for turn in TURNS:
            wrong = self.some_islands()[..., None]
            yield Trial("islands", turn, own, np.where(wrong, turned(truth, turn), truth))
        yield Trial("jpeg islands", "green", own, np.where(wrong, turned(truth, "green"), truth), "map.jpg")
        for mesh, normals in [*((name, name) for name in NORMALS), ("lost", "smooth")]:
            if mesh != own:
                is_changed = self.degrees_off(normals) >= MIN_DEGREES
                yield Trial("other normals" if is_changed else "slight change", mesh, mesh, truth)
        if own != "flat" and 4 in self.arrays["counts"]:
            is_changed = degrees_between(self.split, truth)[self.islands > 0].mean() >= MIN_SPLIT_DEGREES
            yield Trial("other triangles" if is_changed else "slight change", "split", "split", truth)

    def degrees_off(self, normals: str) -> float:
        """Halfway from each corner to the middle of its face, weighted by the face's area."""
        angles, areas = [], []
        for face in self.faces[:: len(self.faces) // 1000 + 1]:
            a, b = (self.arrays[name][face] for name in (normals, self.baked_for))
            angles.append(degrees_between(a + a.mean(0), b + b.mean(0)).mean())
            points = self.arrays["points"][self.arrays["indices"][face]]
            areas.append(np.linalg.norm(np.cross(points, np.roll(points, 1, 0)).sum(0)))
        return float(np.average(angles, weights=areas))

    def some_islands(self) -> NDArray[np.bool_]:
        """The texels of random islands that cover up to `WRONG_SHARE` of those in use, with their padding."""
        sizes = np.bincount(self.islands.ravel())
        chosen, room = [], WRONG_SHARE * sizes[1:].sum()
        for island in self.random.permutation(len(sizes) - 1) + 1:
            if sizes[island] <= room:
                chosen.append(island)
                room -= sizes[island]
        grown = self.islands
        for axis, step in [(0, 1), (1, 1), (0, -1), (1, -1)] * 16:
            grown = np.where(grown == 0, np.roll(grown, step, axis), grown)
        return np.isin(grown, chosen)

    def noise(self, wavelength: float, slope: float) -> Array:
        side = len(self.truth)
        frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(side)] * 2))
        spectrum = np.fft.fft2(self.random.normal(size=(side, side)))
        heights = np.fft.ifft2(spectrum * np.exp(-((frequency * wavelength) ** 2))).real
        return of_heights(heights * slope / np.gradient(heights)[0].std())

    def tiles(self) -> Array:
        """Square tiles with beveled edges, which can line up with the edges of a mesh."""
        along = np.arange(len(self.truth)) % 32
        ramp = np.minimum(along, 32 - along).clip(0, 3) * 0.8
        return of_heights(np.minimum.outer(ramp, ramp))

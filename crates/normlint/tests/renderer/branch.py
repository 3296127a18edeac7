"""One image with its placement and decode: a whole network, or one side of a mix or a switch."""

from dataclasses import replace
from enum import Enum
from pathlib import Path
from random import Random

import decode
import numpy as np
from graph import Graph, Link, Value
from placement import BORDER, SWAP, Placement, clockwise_angle, off_axis
from relief import Encoding, Relief

NO_TRANSFORM = ["lin_rec709", "lin_rec709", "none"]
TRANSFORMS = ["srgb_texture", "srgb_texture", "g22_rec709", "g18_rec709", "acescg", "srgb_displayp3"]

READERS = [
    *[("image", "vector3"), ("image", "color3"), ("tiledimage", "vector3")] * 2,
    ("image", "color4"),
    ("image", "vector4"),
    ("tiledimage", "color3"),
    ("gltf_image", "vector3"),
    ("gltf_image", "color3"),
    *[("UsdUVTexture", "multioutput")] * 2,
]


class Space(Enum):
    """What a port takes."""

    ENCODED = "tangent space in 0..1"
    SIGNED = "tangent space in -1..1"
    WORLD = "world space"


class Branch:
    """What the two kinds of branch share."""

    def __init__(self, random: Random, graph: Graph, folder: Path, name: str):
        self.random, self.graph, self.folder = random, graph, folder
        self.file = f"{name}.png"
        self.relief = Relief(random)
        self.recipe: list[str] = []
        # Faults other than those of `net`, which no other choice can cancel.
        self.faults: list[str] = []
        # From the true X and Y to those that the network gives.
        self.net = np.eye(2)
        # What is left of `net` in a right network: a turn of a few degrees, if any.
        self.accepted_turn = np.eye(2)
        self.strength = 1.0
        self.share_of_flat = 0.0

    def place(self, reader: str, even: bool = False):
        self.reader = reader
        self.placement = Placement.from_random(self.random, reader, even)
        self.coordinates = None
        if self.placement.steps or self.random.random() < 0.3:
            self.coordinates = self.placement.write(self.graph)
        self.recipe.append(f"placement {self.placement}")

    def read(self, reader: str, output_type: str, file: Value, **inputs) -> Link:
        inputs["st" if reader == "UsdUVTexture" else "texcoord"] = self.coordinates
        return self.graph.add(reader, output_type, file=file, **self.placement.reader_inputs, **inputs)

    def read_heights(self, file: str) -> Link:
        self.relief.save_heights(self.folder / file)
        if self.reader == "UsdUVTexture":
            return Link(
                self.read(self.reader, "multioutput", Value("filename", file, "none")).node, "float", "r"
            )
        reader = "gltf_image" if self.reader == "gltf_normalmap" else self.reader
        return self.read(reader, "float", Value("filename", file))

    @property
    def is_right(self) -> bool:
        unmirrored = np.linalg.det(self.net) > 0
        return not self.faults and unmirrored and abs(clockwise_angle(self.net)) < BORDER[0]

    def normals_on_mesh(self, uv):
        """The relief's unit normals, as it lies on the mesh."""
        normals = self.relief.normals(self.placement.apply(uv))
        return np.concatenate([normals[..., :2] @ self.placement.turn, normals[..., 2:]], axis=-1)

    def true_vectors(self, uv):
        """In tangent space, as strong as the author asked for, and not normalized."""
        vectors = self.normals_on_mesh(uv) * (self.strength, self.strength, 1)
        return vectors * (1 - self.share_of_flat) + np.array([0, 0, self.share_of_flat])


class HeightBranch(Branch):
    """A height map through `heighttonormal` or `bump`."""

    def build(self, space: Space, wrong: bool) -> Link:
        random, graph = self.random, self.graph
        # These nodes take the true derivative, which is the orthogonal factor's only without shear.
        self.place(random.choice(["image", "tiledimage"]), even=True)
        heights = self.read_heights(self.file)
        scale = round(16 * np.ptp(self.relief.heights) / self.placement.stretch[0], 2)
        if space is Space.WORLD and not wrong and random.random() < 0.5:
            # `bump` scales the normal, and leaves the slope of its own `heighttonormal` at 1/16.
            self.recipe.append(f"bump(scale={scale})")
            return graph.add("bump", "vector3", height=heights, scale=scale)

        self.recipe.append(f"heighttonormal(scale={scale})")
        encoded = graph.add("heighttonormal", "vector3", in_=heights, scale=scale)
        if wrong:
            self.net = np.diag([1, -1])
            self.recipe.append("green reversed")
        sign = self.net[1, 1]
        if space is Space.WORLD:
            return graph.add("normalmap", "vector3", in_=encoded, scale=(1, sign) if wrong else None)
        scale, bias = to_space(space, np.array([2, 2 * sign, 2]), np.array([-1, -sign, -1]))
        return decode.scale_and_bias(random, graph, encoded, scale, bias)


class MapBranch(Branch):
    """A normal map."""

    def build(self, space: Space, wrong: bool, inherited: str, beside_heights: bool, alone: bool) -> Link:
        """`inherited` is the enclosing color space. A branch that is not `alone` is blended."""
        random = self.random
        self.inherited = inherited
        self.is_whole_node = space is Space.WORLD and random.random() < 0.12
        reader, self.type = ("gltf_normalmap", "vector3") if self.is_whole_node else random.choice(READERS)
        self.place(reader)
        if off_axis(self.placement.turn) < BORDER[0]:
            self.accepted_turn = np.round(self.placement.turn.T) @ self.placement.turn

        faults = self.choose_faults(beside_heights) if wrong else set()
        stored, declared = self.choose_encodings(faults, beside_heights)
        self.relief.save_normals(self.folder / self.file, stored)
        file = self.choose_color_space(stored, faults)
        self.recipe.append(f"{reader} {self.type}, stored {stored}")

        if self.is_whole_node:
            self.net = self.placement.turn @ np.diag(stored.signs)
            return self.read(reader, self.type, file)

        self.recipe.append(f"decoded as {replace(declared, curve='linear')}")
        matrix = self.choose_compensation(space, faults) @ np.diag(declared.signs)
        if "exchanged channels" in faults:
            matrix = matrix @ SWAP
        self.net = matrix @ np.diag(stored.signs) @ self.placement.turn
        self.faults += sorted(faults & {"off center", "inverted Z"})
        return self.write_decode(file, space, matrix, declared.unsigned_z, alone)

    def choose_faults(self, beside_heights):
        kinds = ["handedness"] * 4 + ["uncompensated"] * 6 + ["color space"] * 3
        kinds += ["Z range", "Z range", "curve", "curve", "off center", "inverted Z", "exchanged channels"]
        if beside_heights:
            kinds += ["red reversed", "both reversed"] * 6
        faults = set(self.random.sample(kinds, self.random.choice([1, 1, 1, 2])))
        # With another fault of sign, an exchange comes to a quarter turn that the pixels cannot orient.
        return {"exchanged channels"} if "exchanged channels" in faults else faults

    def choose_encodings(self, faults, beside_heights):
        random = self.random
        signs = [(1, 1), (1, 1), (1, -1)] + [(-1, 1), (-1, -1)] * beside_heights
        stored = Encoding(random.choice(signs), random.random() < 0.15)
        if self.is_whole_node:
            stored = Encoding((1, -1 if "handedness" in faults else 1), "Z range" in faults)
        if "curve" in faults:
            stored.curve = random.choice(["sRGB", "linearized"])
            self.faults.append("curve")
        elif self.follows_color_space and "color space" not in faults and random.random() < 0.2:
            stored.curve = "sRGB"

        signs = np.array(stored.signs)
        for fault, flip in [("handedness", (1, -1)), ("red reversed", (-1, 1)), ("both reversed", (-1, -1))]:
            if fault in faults:
                signs *= flip
        if "Z range" in faults:
            self.faults.append("Z range")
        return stored, Encoding(tuple(signs.tolist()), stored.unsigned_z != ("Z range" in faults))

    @property
    def follows_color_space(self):
        return self.type.startswith("color") or self.reader == "UsdUVTexture"

    def choose_color_space(self, stored, faults) -> Value:
        random = self.random
        if not self.follows_color_space:
            # A vector is never transformed, whatever its file is said to be.
            space = random.choice(["", "", "", "srgb_texture", "none"])
        elif "color space" in faults and "curve" not in faults:
            space = "" if self.inherited in TRANSFORMS else random.choice(TRANSFORMS)
            self.faults.append("color space")
        elif stored.curve == "sRGB" and "curve" not in faults:
            space = "" if self.inherited == "srgb_texture" else "srgb_texture"
        else:
            space = random.choice(NO_TRANSFORM + [""] * 3 * (self.inherited not in TRANSFORMS))
        self.is_transformed = self.follows_color_space and (space or self.inherited) in TRANSFORMS
        if space:
            self.recipe.append(f"file in {space}")
        return Value("filename", self.file, space)

    def choose_compensation(self, space, faults):
        """The matrix by which the author makes up for the placement."""
        undo = self.placement.turn.T
        if faults & {"uncompensated", "exchanged channels"}:
            return np.eye(2)
        if off_axis(undo) < BORDER[0]:
            undo = np.round(undo)
        elif space is not Space.WORLD:
            return np.eye(2)
        if not np.allclose(undo, np.eye(2)):
            self.recipe.append("compensated")
        return undo

    def write_decode(self, file, space, matrix, unsigned_z, alone) -> Link:
        """Shares `matrix` and a strength out among the arithmetic and the inputs of `normalmap`."""
        random, graph = self.random, self.graph
        to_world = {}
        if space is Space.WORLD and (off_axis(matrix) > 0.01 or random.random() < 0.2):
            to_world, matrix = decode.tangent_inputs(random, graph, matrix), np.eye(2)
        exchanged = abs(matrix[0, 1]) > 0.5
        if alone or space is Space.WORLD:
            self.strength = random.choice([1, 1, 1, 0.6, 1.5])
        factors = np.round(matrix.sum(axis=1)) * self.strength
        if space is Space.WORLD and random.random() < 0.65:
            if np.any(factors != 1):
                to_world["scale"] = factors[0] if factors[0] == factors[1] else factors
            factors = np.ones(2)
        if exchanged:
            factors = factors[::-1]

        scale = np.array([*(2 * factors), 1 if unsigned_z else 2])
        bias = np.array([*-factors, 0 if unsigned_z else -1])
        if "off center" in self.faults:
            bias[random.randrange(2)] += random.choice([-0.4, 0.3])
        if "inverted Z" in self.faults:
            scale[2], bias[2] = -scale[2], -bias[2]

        goal = Space.ENCODED if space is Space.WORLD else space
        normalize = alone and random.random() < 0.15
        current = Space.SIGNED if normalize else goal
        value = self.read_scaled(file, *to_space(current, scale, bias))
        if exchanged:
            value = decode.exchange_red_and_green(random, graph, value)
        if random.random() < 0.12:
            self.share_of_flat = 0.25
            flat = (0, 0, 1) if current is Space.SIGNED else (0.5, 0.5, 1)
            value = graph.add("mix", "vector3", fg=value, bg=flat, mix=1 - self.share_of_flat)
        if normalize:
            value = graph.add("normalize", "vector3", in_=value)
            value = decode.scale_and_bias(random, graph, value, *to_space(goal, np.ones(3), np.zeros(3)))
        if self.strength != 1:
            self.recipe.append(f"strength {self.strength}")
        return graph.add("normalmap", "vector3", in_=value, **to_world) if space is Space.WORLD else value

    def read_scaled(self, file, scale, bias) -> Link:
        random, graph = self.random, self.graph
        if self.reader != "UsdUVTexture":
            texel = self.read(self.reader, self.type, file)
        else:
            inputs = {}
            # MaterialX transforms the color after scale and bias, and USD before them. Neither is assumed.
            if not self.is_transformed and random.random() < 0.7:
                # These are colors too, and would be transformed from the space that they inherit.
                own = "lin_rec709" if self.inherited in TRANSFORMS else ""
                inputs = {
                    "scale": Value("color4", [*scale, 1], own),
                    "bias": Value("color4", [*bias, 0], own),
                }
            texel = Link(self.read(self.reader, self.type, file, **inputs).node, "color3", "rgb")
            if inputs:
                return graph.add("convert", "vector3", in_=texel)
        if texel.type != "vector3":
            texel = graph.add("convert", "vector3", in_=texel)
        # A gamut can take a texel past 1, where a clamp would make the decode no longer affine.
        if not self.is_transformed and random.random() < 0.25:
            texel = decode.pass_through(random, graph, texel)
        return decode.scale_and_bias(random, graph, texel, scale, bias)


def to_space(space: Space, scale, bias):
    """Takes a scale and bias that give -1..1 to those that give `space`."""
    return (scale, bias) if space is Space.SIGNED else (scale / 2, bias / 2 + 0.5)

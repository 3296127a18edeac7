"""Random placements: the nodes that move an image's coordinates, and the affine map that they come to.

The maps restate the node graphs of MaterialX's library. A slip in one would show as a network that was
built to be right and is drawn wrong, which stops the run.
"""

from dataclasses import dataclass, field
from random import Random

import numpy as np
from graph import Graph, Link, Value

SWAP = np.array([[0, 1], [1, 0]])
TURNS = [0, 0, 0, 3, -5, 30, -45, 90, 90, -90, 120, 180, 180, 270]
# normlint accepts turns of up to 10 degrees. None is generated near that border.
BORDER = (7.5, 12.5)
# Under 1 the quad shows only a part of the image, and far over it the renderer blurs the image.
STRETCH = (0.99, 3.01)


def clockwise(degrees):
    sin, cos = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])


def clockwise_angle(orthogonal):
    """How far a matrix turns the X axis."""
    return np.degrees(np.arctan2(-orthogonal[1, 0], orthogonal[0, 0]))


def off_axis(orthogonal):
    """Degrees from the nearest multiple of a quarter turn."""
    return abs((clockwise_angle(orthogonal) + 45) % 90 - 45)


def affine(linear=((1, 0), (0, 1)), offset=(0, 0)):
    return np.block([[np.array(linear), np.reshape(offset, (2, 1))], [np.array([0, 0, 1])]])


def scaled(factors):
    return affine(np.diag(np.broadcast_to(factors, 2)))


def moved(offset):
    return affine(offset=offset)


def place2d(pivot, scale, rotate, offset, order):
    steps = [scaled(1 / np.array(scale)), affine(clockwise(rotate)), moved(-np.array(offset))]
    first, second, third = reversed(steps) if order else steps
    return moved(pivot) @ third @ second @ first @ moved(-np.array(pivot))


def factors(random):
    size = random.choice([(1, 1), (1, 1), (1, 1), (2, 2), (2, 1), (1.25, 2)])
    signs = random.choice([(1, 1), (1, 1), (1, -1), (1, -1), (-1, 1), (-1, -1)])
    return np.multiply(size, signs)


def shift(random):
    return np.array(random.choice([(0, 0), (0.5, 0.5), (0.25, -0.4), (0, 1)]))


def describe(name, inputs):
    def show(value):
        value = value.value if isinstance(value, Value) else value
        return ",".join(f"{number:g}" for number in np.ravel(value))

    return f"{name}({' '.join(f'{key}={show(value)}' for key, value in inputs.items())})"


def coordinate_step(random):
    """A node's category, the input that takes the coordinates, the other inputs, and the node's map."""
    k, turn, by, pivot = factors(random), random.choice(TURNS), shift(random), shift(random)
    order = random.randrange(2)
    place = {"pivot": pivot, "scale": 1 / k, "rotate": turn, "offset": by}
    place["operationorder"] = Value("integer", order)
    usd = {"scale": k, "rotation": turn, "translation": by}
    return random.choice(
        [
            *[("place2d", "texcoord", place, place2d(pivot, 1 / k, turn, by, order))] * 4,
            *[("rotate2d", "in_", {"amount": turn}, affine(clockwise(turn)))] * 2,
            *[("UsdTransform2d", "in_", usd, affine(clockwise(-turn), by) @ scaled(k))] * 2,
            ("add", "in1", {"in2": by}, moved(by)),
            ("subtract", "in1", {"in2": by}, moved(-by)),
            ("subtract", "in2", {"in1": (1, 1)}, moved((1, 1)) @ scaled(-1)),
            ("multiply", "in1", {"in2": k}, scaled(k)),
            ("multiply", "in2", {"in1": k}, scaled(k)),
            ("multiply", "in1", {"in2": k[0]}, scaled(k[0])),
            ("divide", "in1", {"in2": 1 / k}, scaled(k)),
            ("invert", "in_", {}, moved((1, 1)) @ scaled(-1)),
            ("remap", "in_", {"outlow": by, "outhigh": by + k}, moved(by) @ scaled(k)),
            ("exchange u and v", "", {}, affine(SWAP)),
            ("1 - v", "", {}, moved((0, 1)) @ scaled((1, -1))),
        ]
    )


def reader_step(random, reader):
    """The inputs by which a reader moves its own coordinates, and their map."""
    k, turn, by = factors(random), random.choice(TURNS), shift(random)
    if reader == "tiledimage":
        inputs = {"uvtiling": k, "uvoffset": by}
        if random.random() < 0.3:
            image, tile = np.array([0.5, 0.5]), factors(random) / 2
            inputs |= {"realworldimagesize": image, "realworldtilesize": tile}
            return inputs, scaled(tile / image) @ moved(-by) @ scaled(k)
        return inputs, moved(-by) @ scaled(k)
    if reader.startswith("gltf"):
        order = random.randrange(2)
        inputs = {"scale": k, "rotate": turn, "offset": by, "operationorder": Value("integer", order)}
        return inputs, place2d((0, 1), 1 / k, -turn, by * (-1, 1), order)
    return {}, affine()


@dataclass
class Placement:
    steps: list = field(default_factory=list)
    reader_inputs: dict = field(default_factory=dict)
    matrix: np.ndarray = field(default_factory=affine)

    @classmethod
    def from_random(cls, random: Random, reader: str, even: bool):
        """With `even`, both axes are stretched alike."""
        while True:
            placement = cls([coordinate_step(random) for _ in range(random.choice([0, 0, 1, 1, 1, 2, 3]))])
            own = affine()
            if random.random() < 0.7:
                placement.reader_inputs, own = reader_step(random, reader)
            for matrix in [*(step[-1] for step in placement.steps), own]:
                placement.matrix = matrix @ placement.matrix
            most, least = placement.stretch
            in_range = STRETCH[0] < least and most < STRETCH[1] and (not even or np.isclose(most, least))
            if in_range and not BORDER[0] < off_axis(placement.turn) < BORDER[1]:
                return placement

    @property
    def stretch(self):
        return np.linalg.svd(self.matrix[:2, :2], compute_uv=False)

    @property
    def turn(self):
        """The orthogonal factor, which may mirror. Its transpose takes the image's slopes to the mesh."""
        left, _, right = np.linalg.svd(self.matrix[:2, :2])
        return left @ right

    def apply(self, uv):
        return uv @ self.matrix[:2, :2].T + self.matrix[:2, 2]

    def write(self, graph: Graph) -> Link:
        uv = graph.add("texcoord", "vector2")
        for name, port, inputs, _ in self.steps:
            if port:
                uv = graph.add(name, "vector2", **{port: uv}, **inputs)
            else:
                u, v = graph.split(uv, "separate")
                parts = [u, graph.add("subtract", "float", in1=1, in2=v)] if name == "1 - v" else [v, u]
                uv = graph.combine(parts)
        return uv

    def __str__(self):
        parts = [describe(name, inputs) if port else name for name, port, inputs, _ in self.steps]
        if self.reader_inputs:
            parts.append(describe("reader", self.reader_inputs))
        return " > ".join(parts) or "none"

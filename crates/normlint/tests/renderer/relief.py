"""A smooth, tileable relief whose slopes are known exactly, and the images that store it."""

from dataclasses import dataclass
from pathlib import Path
from random import Random

import numpy as np
from PIL import Image

SIDE = 128
WAVES = 16
# Root mean square. Steep enough that a wrong Z range does not look like another strength.
SLOPE = 0.85

CURVES = {
    "linear": lambda c: c,
    "sRGB": lambda c: np.where(c < 0.0031308, 12.92 * c, 1.055 * c ** (1 / 2.4) - 0.055),
    "linearized": lambda c: np.where(c < 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4),
}


@dataclass
class Encoding:
    """What an image's channels hold, or what a network takes them to hold."""

    signs: tuple[int, int] = (1, 1)
    unsigned_z: bool = False
    curve: str = "linear"

    def __str__(self):
        names = {(1, 1): "OpenGL", (1, -1): "DirectX", (-1, 1): "red reversed", (-1, -1): "both reversed"}
        z = " Z in 0..1" if self.unsigned_z else ""
        return names[self.signs] + z + ("" if self.curve == "linear" else f" {self.curve}")


def unit(vectors):
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def cell_centers(side):
    """The UVs of a grid's cells, with the bottom row first."""
    steps = (np.arange(side) + 0.5) / side
    return np.stack(np.meshgrid(steps, steps), axis=-1)


def block_means(vectors, block):
    side = len(vectors) // block
    return vectors.reshape(side, block, side, block, -1).mean(axis=(1, 3), dtype=float)


class Relief:
    """A sum of waves. Their phases are random, so no turn or mirror image of the relief equals it."""

    def __init__(self, random: Random):
        cycles = [(u, v) for u in range(-5, 6) for v in range(6) if 4 <= u * u + v * v <= 26 and (v or u > 0)]
        self.frequencies = 2 * np.pi * np.array(random.sample(cycles, WAVES))
        self.phases = np.array([random.uniform(0, 2 * np.pi) for _ in range(WAVES)])
        self.amplitudes = SLOPE * np.sqrt(2 / WAVES) / np.linalg.norm(self.frequencies, axis=1)
        self.heights = np.sin(cell_centers(SIDE) @ self.frequencies.T + self.phases) @ self.amplitudes

    def normals(self, uv):
        slopes = (np.cos(uv @ self.frequencies.T + self.phases) * self.amplitudes) @ self.frequencies
        return unit(np.concatenate([-slopes, np.ones_like(slopes[..., :1])], axis=-1))

    def save_normals(self, path: Path, encoding: Encoding):
        normals = self.normals(cell_centers(SIDE))
        texels = normals * (*encoding.signs, 1) / 2 + 0.5
        if encoding.unsigned_z:
            texels[..., 2] = normals[..., 2]
        save(path, CURVES[encoding.curve](texels))

    def save_heights(self, path: Path):
        save(path, (self.heights - self.heights.min()) / np.ptp(self.heights))


def save(path, texels):
    Image.fromarray(np.round(texels[::-1] * 255).astype(np.uint8)).save(path)

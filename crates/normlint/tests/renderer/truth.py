"""How far drawn normals are from the true ones."""

import numpy as np
from draw import SAMPLES
from network import Network
from relief import block_means, cell_centers, unit

# Mean angles in degrees. Eight bits and bilinear filtering put a right network up to about 0.7 off.
TRUE_WITHIN = 1.0
# A fault that comes to less could be taken for that error, so its network is not used.
WRONG_FROM = 1.5

# True normals a side that are averaged into one sample, as the drawn pixels are.
BLOCK = 3


def mean_angle(first, second):
    return float(np.degrees(np.arccos(np.clip((first * second).sum(axis=-1), -1, 1))).mean())


def steepness(normals):
    return np.median(np.linalg.norm(normals[..., :2], axis=-1) / np.maximum(abs(normals[..., 2]), 1e-6))


class Truth:
    def __init__(self, network: Network):
        uv = cell_centers(SAMPLES * BLOCK)
        self.exact, self.turned = (
            unit(block_means(network.true_normals(uv, accepted), BLOCK)) for accepted in [False, True]
        )

    def degrees(self, drawn, accept_turns=False):
        """The mean angle from the normals that the author meant."""
        return mean_angle(drawn, self.turned if accept_turns else self.exact)

    def degrees_off(self, drawn):
        """The least mean angle, allowing for another strength and for a turn that normlint accepts."""
        angles = []
        for normals in [self.exact, self.turned]:
            # Bounded, so that a relief that has been flattened does not pass for a weak one.
            strength = np.clip(steepness(drawn) / steepness(normals), 1 / 4, 4)
            angles += [mean_angle(drawn, normals), mean_angle(drawn, unit(normals * (strength, strength, 1)))]
        return min(angles)

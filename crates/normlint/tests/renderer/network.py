"""A random document: one or two branches, a surface and a material."""

from pathlib import Path
from random import Random

import MaterialX as mx
import numpy as np
from branch import TRANSFORMS, HeightBranch, MapBranch, Space
from graph import Graph, Link, Value
from relief import unit

DOCUMENT = "doc.mtlx"
# The node that takes the normal. The renderer finds it by this name after a fix, too.
SURFACE = "surface"
TRANSLATION = "standard_surface_to_UsdPreviewSurface"
SURFACES = [
    *[("standard_surface", "normal", Space.WORLD)] * 3,
    ("standard_surface", "coat_normal", Space.WORLD),
    *[("open_pbr_surface", "geometry_normal", Space.WORLD)] * 2,
    *[("gltf_pbr", "normal", Space.WORLD)] * 2,
    ("LamaDiffuse", "normal", Space.WORLD),
    *[("UsdPreviewSurface", "normal", Space.SIGNED)] * 2,
    (TRANSLATION, "normal", Space.ENCODED),
]


class Network:
    """Writes a document and its images into a folder, and knows the normals that they stand for."""

    def __init__(self, random: Random, folder: Path, wrong: bool):
        self.random, self.folder = random, folder
        self.document = mx.createDocument()
        self.top = Graph(self.document)
        self.graph = Graph(self.document.addNodeGraph("maps")) if random.random() < 0.6 else self.top
        category, self.port, takes = random.choice(SURFACES)
        self.recipe = [f"{category}.{self.port}"]
        self.inherited = self.choose_color_space()

        self.gives = takes
        if wrong and random.random() < 0.08:
            self.gives, wrong = random.choice([space for space in Space if space is not takes]), False
            self.recipe.append(f"given {self.gives.value}")
        self.in_wrong_space = self.gives is not takes

        self.displacement = None
        shape = random.choices([self.one_map, self.two_maps, self.heights], [78, 15, 7])[0]
        self.write_material(category, shape(wrong))
        self.remove_unused_nodes()
        mx.writeToXmlFile(self.document, str(folder / DOCUMENT))

        for branch in self.branches:
            self.recipe.append(f"{branch.file}: {'; '.join(branch.recipe + branch.faults)}")
        self.recipe.append(f"nodes: {' '.join(node.getCategory() for node in self.graph.element.getNodes())}")

    def choose_color_space(self):
        random = self.random
        self.document.setColorSpace("lin_rec709")
        if random.random() < 0.75:
            return "lin_rec709"
        space = random.choice([*TRANSFORMS, "none"])
        element = random.choice([self.document, self.graph.element])
        element.setColorSpace(space)
        self.recipe.append(f"{element.getCategory()} in {space}")
        return space

    def one_map(self, wrong):
        branch = MapBranch(self.random, self.graph, self.folder, "first")
        beside_heights = self.random.random() < 0.15
        normal = branch.build(self.gives, wrong, self.inherited, beside_heights, alone=True)
        if beside_heights:
            heights = branch.read_heights("height.png")
            self.displacement = self.top.add("displacement", "displacementshader", displacement=heights)
            self.recipe.append("heights on displacement")
        self.branches, self.weights, self.blends_unit_vectors = [branch], [1], False
        return normal

    def heights(self, wrong):
        branch = HeightBranch(self.random, self.graph, self.folder, "first")
        self.branches, self.weights, self.blends_unit_vectors = [branch], [1], False
        return branch.build(self.gives, wrong)

    def two_maps(self, wrong):
        random, graph = self.random, self.graph
        space = self.gives
        if space is Space.WORLD and random.random() < 0.5:
            space = Space.ENCODED
        self.blends_unit_vectors = space is Space.WORLD
        self.branches = [MapBranch(random, graph, self.folder, name) for name in ["first", "second"]]

        is_switch = random.random() < 0.4
        share = random.choice([0, 1] if is_switch else [0.3, 0.5, 0.5, 0.7, 0, 1])
        self.weights = [1 - share, share]
        faulty = random.choice([(True, False), (False, True), (True, True)]) if wrong else (False, False)
        first, second = (
            # A map that is switched off may be as wrong as it likes.
            branch.build(
                space, fault or (weight == 0 and random.random() < 0.5), self.inherited, False, False
            )
            for branch, fault, weight in zip(self.branches, faulty, self.weights, strict=True)
        )
        self.recipe.append(f"{'switch' if is_switch else 'mix'} at {share} in {space.value}")
        if is_switch:
            which = Value(random.choice(["float", "integer"]), share)
            normal = graph.add("switch", "vector3", in1=first, in2=second, which=which)
        else:
            normal = graph.add("mix", "vector3", bg=first, fg=second, mix=share)
        if space is not self.gives:
            return graph.add("normalmap", "vector3", in_=normal)
        if space is Space.WORLD and random.random() < 0.5:
            return graph.add("normalize", "vector3", in_=normal)
        return normal

    def write_material(self, category, normal):
        top = self.top
        if category == TRANSLATION:
            translation = top.add(category, "multioutput", normal=normal)
            category, normal = "UsdPreviewSurface", Link(translation.node, "vector3", "normal_out")
        inputs = {self.port: normal} | ({"coat": 1} if self.port == "coat_normal" else {})
        surface = top.add(category, "BSDF" if category == "LamaDiffuse" else "surfaceshader", **inputs)
        surface.node.setName(SURFACE)
        if surface.type == "BSDF":
            surface = top.add("surface", "surfaceshader", bsdf=surface)
        top.add("surfacematerial", "material", surfaceshader=surface, displacementshader=self.displacement)

    def remove_unused_nodes(self):
        for node in self.graph.element.getNodes():
            if node.getCategory() in {"normal", "tangent", "bitangent"} and not node.getDownstreamPorts():
                self.graph.element.removeNode(node.getName())

    @property
    def shown(self):
        """The branches that are not switched off."""
        return [branch for branch, weight in zip(self.branches, self.weights, strict=True) if weight]

    @property
    def is_right(self):
        """By construction. The drawing has to bear it out."""
        return not self.in_wrong_space and all(branch.is_right for branch in self.shown)

    def true_normals(self, uv, with_accepted_turns=False):
        """In the mesh's tangent space. A turn that normlint accepts can be taken as meant."""
        total = np.zeros((*uv.shape[:-1], 3))
        for branch, weight in zip(self.branches, self.weights, strict=True):
            vectors = branch.true_vectors(uv)
            if with_accepted_turns:
                vectors[..., :2] = vectors[..., :2] @ branch.accepted_turn.T
            total += weight * (unit(vectors) if self.blends_unit_vectors else vectors)
        return unit(total)

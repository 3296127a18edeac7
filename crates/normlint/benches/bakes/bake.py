"""Bakes the props with Cycles. Each gets a folder with `map.png` and the arrays of its mesh."""

import math
from pathlib import Path
from random import Random

import bpy
import numpy as np
from bpy_extras.mesh_utils import mesh_linked_uv_islands
from models import KINDS, Object, apply, copy, select

NORMALS = ["flat", "smooth", "hard", "weighted"]
HARD_ANGLE = math.radians(45)


def shaded(low: Object, normals: str) -> Object:
    model = copy(low)
    if normals == "flat":
        model.data.shade_flat()
    else:
        model.data.shade_smooth()
    if normals == "hard":
        model.data.set_sharp_from_angle(angle=HARD_ANGLE)
    if normals == "weighted":
        apply(model, "WEIGHTED_NORMAL")
    return model


def unwrap(low: Object, random: Random) -> None:
    select(low)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.uv.smart_project(angle_limit=math.radians(random.choice([40, 55, 66])))
    bpy.ops.uv.select_all(action="SELECT")
    bpy.ops.uv.pack_islands(
        rotate_method=random.choice(["CARDINAL", "ANY"]), shape_method="AABB", margin=0.02
    )
    bpy.ops.object.mode_set(mode="OBJECT")


def bake(high: Object, low: Object, random: Random, path: Path) -> None:
    side = random.choice([256, 512, 512, 1024])
    image = bpy.data.images.new("Map", side, side, is_data=True)
    material = bpy.data.materials.new("Material")
    material.node_tree.nodes.active = material.node_tree.nodes.new("ShaderNodeTexImage")
    material.node_tree.nodes.active.image = image
    low.data.materials.clear()
    low.data.materials.append(material)
    bpy.context.scene.render.engine, bpy.context.scene.cycles.samples = "CYCLES", 2
    select(high, low)
    bpy.ops.object.bake(
        type="NORMAL",
        use_selected_to_active=True,
        use_cage=random.random() < 0.5,
        cage_extrusion=0.08,
        margin=random.choice([2, 4, 16]),
        margin_type=random.choice(["EXTEND", "ADJACENT_FACES"]),
    )
    image.file_format = "PNG"
    image.save(filepath=str(path))


def save_mesh(low: Object, baked_for: str, path: Path) -> None:
    mesh = low.data
    islands = np.zeros(len(mesh.polygons), int)
    for number, faces in enumerate(mesh_linked_uv_islands(mesh)):
        islands[faces] = number
    np.savez(
        path,
        points=[vertex.co for vertex in mesh.vertices],
        counts=[face.loop_total for face in mesh.polygons],
        indices=[corner.vertex_index for corner in mesh.loops],
        uvs=[corner.uv for corner in mesh.uv_layers.active.data],
        islands=islands,
        baked_for=baked_for,
        **{name: [normal.vector for normal in shaded(low, name).data.corner_normals] for name in NORMALS},
    )


def bake_all(folder: Path, seed: int, copies: int) -> None:
    """Skips the props that an earlier run left in `folder`."""
    for kind, styles in KINDS.items():
        for normals, number in ((normals, number) for normals in styles for number in range(copies)):
            prop = folder / f"{kind.__name__}-{normals}-{number}"
            if (prop / "mesh.npz").exists():
                continue
            prop.mkdir(parents=True, exist_ok=True)
            random = Random(f"{seed} {prop.name}")
            bpy.ops.wm.read_factory_settings(use_empty=True)
            low, high = kind(random)
            unwrap(low, random)
            model, settings = shaded(low, normals), random.random()
            bake(high, model, Random(settings), prop / "map.png")
            # The same surface on the other triangles shows how much they matter.
            apply(model, "TRIANGULATE", quad_method="FIXED_ALTERNATE", keep_custom_normals=True)
            bake(high, model, Random(settings), prop / "split.png")
            save_mesh(low, normals, prop / "mesh.npz")

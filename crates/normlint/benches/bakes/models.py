"""Random low-polygon props, each with the high-polygon surface that is baked onto it."""

import math
from collections.abc import Callable
from itertools import pairwise
from random import Random
from typing import Any

import bpy  # isort: skip (bmesh exists only once bpy is loaded)
import bmesh
from mathutils import Matrix, Vector

# Blender's module ships no types.
Object = Any


def select(*objects: Object) -> None:
    """Makes the last one active."""
    for other in bpy.context.scene.objects:
        other.select_set(other in objects)
    bpy.context.view_layer.objects.active = objects[-1]


def apply(model: Object, kind: str, **settings: object) -> None:
    modifier = model.modifiers.new(kind, kind)
    for name, value in settings.items():
        setattr(modifier, name, value)
    select(model)
    bpy.ops.object.modifier_apply(modifier=modifier.name)


def copy(model: Object) -> Object:
    twin = bpy.data.objects.new(model.name, model.data.copy())
    bpy.context.collection.objects.link(twin)
    return twin


def from_bmesh(mesh: Any) -> Object:
    bmesh.ops.recalc_face_normals(mesh, faces=mesh.faces)
    model = bpy.data.objects.new("Low", bpy.data.meshes.new("Low"))
    mesh.to_mesh(model.data)
    bpy.context.collection.objects.link(model)
    return model


def roughen(high: Object, size: float, depth: float) -> None:
    noise = bpy.data.textures.new("Noise", "CLOUDS")
    noise.noise_scale, noise.noise_depth = size, 1
    apply(high, "DISPLACE", texture=noise, strength=depth, texture_coords="GLOBAL")


def machined(low: Object, random: Random) -> Object:
    """The low mesh with round edges, and mostly with rivets or dents."""
    high = copy(low)
    high.data.shade_smooth()
    width = random.uniform(0.02, 0.08)
    apply(high, "BEVEL", width=width, segments=5, angle_limit=math.radians(40), harden_normals=True)
    detail = random.choice(["rivets", "rivets", "dents", "none"])
    if detail == "dents":
        apply(high, "REMESH", mode="VOXEL", voxel_size=0.02, use_smooth_shade=True)
        apply(high, "SMOOTH", iterations=4)
        roughen(high, 0.25, 0.025)
    if detail == "rivets":
        faces = list(low.data.polygons)
        parts = [high]
        for face in random.choices(faces, [face.area for face in faces], k=30):
            corner = low.data.vertices[random.choice(list(face.vertices))].co
            center = face.center.lerp(corner, random.uniform(0, 0.7)) - face.normal * 0.04
            bpy.ops.mesh.primitive_uv_sphere_add(segments=16, ring_count=12, radius=0.08, location=center)
            bpy.context.object.data.shade_smooth()
            parts.append(bpy.context.object)
        select(*reversed(parts))
        bpy.ops.object.join()
    return high


def sculpted(low: Object, random: Random, levels: int) -> Object:
    """The low mesh subdivided and roughened. The low mesh is then laid onto it."""
    high = copy(low)
    high.data.shade_smooth()
    apply(high, "SUBSURF", levels=levels)
    roughen(high, random.uniform(0.08, 0.3), random.choice([0.005, 0.02, 0.04]))
    apply(low, "SHRINKWRAP", target=high)
    return high


def blocks(random: Random, steps: int) -> Object:
    mesh = bmesh.new()
    sides = Matrix.Diagonal([*(random.uniform(0.8, 1.8) for _ in range(3)), 1])
    bmesh.ops.create_cube(mesh, size=1, matrix=sides)
    for face in random.sample(list(mesh.faces), steps):
        face.normal_update()
        bmesh.ops.inset_individual(mesh, faces=[face], thickness=0.2)
        bmesh.ops.inset_individual(mesh, faces=[face], thickness=0.05, depth=random.uniform(0.15, 0.5))
    return from_bmesh(mesh)


def lathe(random: Random, rings: int) -> Object:
    mesh, sides = bmesh.new(), random.choice([8, 12, 16, 24])
    circle = [
        Vector((math.cos(math.tau * i / sides), math.sin(math.tau * i / sides), 0)) for i in range(sides)
    ]
    profile = [
        (random.uniform(0.5, 0.8), Vector((0, 0, 2 * ring / (rings - 1) - 1))) for ring in range(rings)
    ]
    loops = [[mesh.verts.new(point * radius + middle) for point in circle] for radius, middle in profile]
    for below, above in pairwise(loops):
        for i in range(sides):
            mesh.faces.new([below[i - 1], below[i], above[i], above[i - 1]])
    caps = [mesh.faces.new(loops[0]), mesh.faces.new(loops[-1])]
    bmesh.ops.poke(mesh, faces=caps)
    return from_bmesh(mesh)


def boulder(random: Random, subdivisions: int) -> Object:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=subdivisions)
    low = bpy.context.object
    low.location.x = random.uniform(0, 100)
    roughen(low, 0.9, 0.6)
    low.location.x = 0
    return low


def case(random: Random) -> tuple[Object, Object]:
    low = blocks(random, 0)
    return low, machined(low, random)


def machine(random: Random) -> tuple[Object, Object]:
    low = blocks(random, 3)
    return low, machined(low, random)


def chamfered(random: Random) -> tuple[Object, Object]:
    low = blocks(random, 1)
    high = machined(low, random)
    apply(low, "BEVEL", width=0.05, segments=1)
    return low, high


def drum(random: Random) -> tuple[Object, Object]:
    low = lathe(random, 4)
    return low, machined(low, random)


def vase(random: Random) -> tuple[Object, Object]:
    low = lathe(random, 7)
    return low, sculpted(low, random, 4)


def rock(random: Random) -> tuple[Object, Object]:
    low = boulder(random, 3)
    return low, sculpted(low, random, 3)


def scan(random: Random) -> tuple[Object, Object]:
    low = boulder(random, 6)
    return low, sculpted(low, random, 1)


def head(random: Random) -> tuple[Object, Object]:
    bpy.ops.mesh.primitive_monkey_add()
    low = bpy.context.object
    return low, sculpted(low, random, 3)


def ring(random: Random) -> tuple[Object, Object]:
    bpy.ops.mesh.primitive_torus_add(major_segments=16, minor_segments=8, minor_radius=0.4)
    low = bpy.context.object
    return low, sculpted(low, random, 4)


# Each kind of prop, with the normals that artists give it.
KINDS: dict[Callable[[Random], tuple[Object, Object]], list[str]] = {
    case: ["flat", "smooth"],
    machine: ["flat", "smooth"],
    chamfered: ["smooth", "weighted", "flat"],
    drum: ["hard", "smooth"],
    vase: ["hard", "smooth"],
    rock: ["smooth", "flat"],
    scan: ["smooth"],
    head: ["smooth", "hard"],
    ring: ["smooth", "flat"],
}

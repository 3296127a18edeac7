"""The many ways in which a network can spell one decode."""

from random import Random

import numpy as np
from graph import Graph, Link
from placement import clockwise_angle


def scale_and_bias(random: Random, graph: Graph, source: Link, scale, bias) -> Link:
    """`source * scale + bias`."""
    scale, bias = np.broadcast_to(scale, 3), np.broadcast_to(bias, 3)
    if np.allclose(scale, 1) and np.allclose(bias, 0):
        return source

    # A node takes floats for all of its constants or for none.
    as_floats = np.ptp(scale) == np.ptp(bias) == 0 and random.random() < 0.5

    def node(category, **inputs):
        for name, value in inputs.items():
            if isinstance(value, np.ndarray) and as_floats:
                inputs[name] = value[0]
            elif isinstance(value, np.ndarray) and random.random() < 0.15:
                inputs[name] = graph.add("constant", "vector3", value=value)
        return graph.add(category, "vector3", **inputs)

    match random.choice(["multiply", "subtract", "divide", "invert", "remap", "range", "channels"]):
        case "multiply":
            return node("add", in1=node("multiply", in1=source, in2=scale), in2=bias)
        case "subtract":
            return node("multiply", in1=node("subtract", in1=source, in2=-bias / scale), in2=scale)
        case "divide":
            return node("subtract", in1=node("divide", in1=source, in2=1 / scale), in2=-bias)
        case "invert":
            return node("invert", in_=node("multiply", in1=source, in2=-scale), amount=bias)
        case "remap":
            return node("remap", in_=source, outlow=bias, outhigh=scale + bias)
        case "range":
            return node("range", in_=source, inlow=-bias / scale, inhigh=(1 - bias) / scale)
    parts = graph.split(source, random.choice(["separate", "extract"]))
    return graph.combine([one_channel(graph, *each) for each in zip(parts, scale, bias, strict=True)])


def one_channel(graph, source, scale, bias):
    if (scale, bias) == (1, 0):
        return source
    if (scale, bias) == (-1, 1):
        return graph.add("invert", "float", in_=source)
    return graph.add("add", "float", in1=graph.add("multiply", "float", in1=source, in2=scale), in2=bias)


def exchange_red_and_green(random: Random, graph: Graph, source: Link) -> Link:
    red, green, blue = graph.split(source, random.choice(["separate", "extract"]))
    return graph.combine([green, red, blue])


def pass_through(random: Random, graph: Graph, texel: Link) -> Link:
    """Nodes that leave a texel in 0..1 as it is."""
    match random.choice(["dot", "clamp", "convert", "range"]):
        case "dot":
            return graph.add("dot", "vector3", in_=texel)
        case "clamp":
            return graph.add("clamp", "vector3", in_=texel)
        case "range":
            return graph.add("range", "vector3", in_=texel, doclamp=True)
    return graph.add("convert", "vector3", in_=graph.add("convert", "vector4", in_=texel))


def tangent_inputs(random: Random, graph: Graph, orthogonal) -> dict[str, Link]:
    """The inputs that make `normalmap` apply an orthogonal matrix to X and Y."""
    normal, tangent, bitangent = (
        graph.add(name, "vector3", space="world") for name in ["normal", "tangent", "bitangent"]
    )
    angle = round(clockwise_angle(orthogonal), 4)
    mirrored = np.linalg.det(orthogonal) < 0

    def reverse(vector):
        return graph.add("multiply", "vector3", in1=vector, in2=random.choice([-1, (-1, -1, -1)]))

    def rotate(vector):
        return graph.add("rotate3d", "vector3", in_=vector, amount=angle, axis=normal) if angle else vector

    if angle % 90 == 0 and random.random() < 0.6:
        axes = [tangent, bitangent]
        x, y = (
            axes[np.argmax(abs(column))] if column.sum() > 0 else reverse(axes[np.argmax(abs(column))])
            for column in orthogonal.T
        )
    elif random.random() < 0.5:
        x = rotate(tangent)
        first, second = (x, normal) if mirrored else (normal, x)
        y = graph.add("crossproduct", "vector3", in1=first, in2=second)
    else:
        x, y = rotate(tangent), reverse(rotate(bitangent)) if mirrored else rotate(bitangent)
    return {"tangent": x, "bitangent": y}

"""Writes MaterialX nodes, one call each."""

from dataclasses import dataclass

import MaterialX as mx
import numpy as np


@dataclass
class Link:
    """An output of a node."""

    node: mx.Node
    type: str
    output: str = ""


@dataclass
class Value:
    """A constant whose type its Python type does not show."""

    type: str
    value: object
    colorspace: str = ""


def typed(value):
    if isinstance(value, Value):
        return value
    if isinstance(value, bool):
        return Value("boolean", str(value).lower())
    if isinstance(value, str):
        return Value("string", value)
    return Value("float" if np.ndim(value) == 0 else f"vector{len(value)}", value)


class Graph:
    """A node graph, or the top level of a document."""

    def __init__(self, element, prefix=""):
        self.element, self.prefix = element, prefix

    def add(self, category, output_type, /, **inputs) -> Link:
        """Adds a node. An input named `in` is written `in_`, and one that is None is left out."""
        node_name = self.element.createValidChildName(f"{self.prefix}{category}1")
        node = self.element.addNode(category, node_name, output_type)
        for name, source in inputs.items():
            if isinstance(source, Link):
                self.connect(node.addInput(name.rstrip("_"), source.type), source)
            elif source is not None:
                set_value(node.addInput(name.rstrip("_"), typed(source).type), typed(source))
        return Link(node, output_type)

    def connect(self, port, source: Link):
        parent = source.node.getParent()
        if parent.getNamePath() == self.element.getNamePath():
            port.setNodeName(source.node.getName())
            if source.output:
                port.setOutputString(source.output)
        else:
            output = parent.addOutput(parent.createValidChildName("out"), source.type)
            Graph(parent).connect(output, source)
            port.setNodeGraphString(parent.getName())
            port.setOutputString(output.getName())

    def split(self, source: Link, by: str) -> list[Link]:
        """The components of a vector, by `separate` or by `extract`."""
        count = int(source.type[-1])
        if by == "extract":
            return [self.add("extract", "float", in_=source, index=Value("integer", i)) for i in range(count)]
        node = self.add(f"separate{count}", "multioutput", in_=source).node
        return [Link(node, "float", f"out{axis}") for axis in "xyz"[:count]]

    def combine(self, parts) -> Link:
        inputs = {f"in{i + 1}": part for i, part in enumerate(parts)}
        return self.add(f"combine{len(parts)}", f"vector{len(parts)}", **inputs)


def set_value(port, constant: Value):
    text = constant.value
    if not isinstance(text, str):
        text = ", ".join(f"{number + 0:.7g}" for number in np.ravel(text))
    port.setValueString(text)
    if constant.colorspace:
        port.setColorSpace(constant.colorspace)

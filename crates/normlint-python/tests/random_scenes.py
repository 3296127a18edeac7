"""Seeded scenes that mix every kind of composition arc but relocates.

All layers draw on the same few prim names, so that arcs meet and implied classes have opinions.
Each spec prepends a target of its own to the relationship `order`, which so shows the whole strength order.
"""

import random
from dataclasses import dataclass, field
from pathlib import Path

ROOTS = ["A", "B", "C", "K", "L"]
CLASSES = ["K", "L", "z"]
CHILDREN = ["x", "y", "z"]
SETS = ["u", "v"]
VARIANTS = ["p", "q"]
ARCS = ["references", "payload", "inherits", "specializes"]
# Lists of arcs on a child of a root prim. A root prim has twice as many. Arcs multiply, so a little more
# gives scenes that OpenUSD takes minutes to open.
ARC_RATE = 0.24
STACKS = 3
DEPTH = 3

Names = tuple[str, ...]


@dataclass
class Spec:
    """A prim, a variant or a layer. Its usda is `opening (metadata) {body, children}`."""

    opening: str
    metadata: list[str] = field(default_factory=list)
    body: list[str] = field(default_factory=list)
    children: list["Spec"] = field(default_factory=list)

    def header(self) -> str:
        return self.opening + (" (\n" + "\n".join(self.metadata) + "\n)" if self.metadata else "")

    def contents(self) -> str:
        return "\n".join([*self.body, *(f"{c.header()} {{\n{c.contents()}\n}}" for c in self.children)])


def spell(names: Names) -> str:
    return "/" + "/".join(names)


class Generator:
    def __init__(self, seed: int, has_hidden_cycles: bool = False):
        self.random = random.Random(seed)
        self.count = 0
        self.default_prims = self.random.choices(ROOTS[:3], k=STACKS)
        # Scenes differ in what they are rich in.
        weights = {kind: self.random.choice([1, 3, 6]) for kind in ARCS}
        # OpenUSD misses some cycles that pass through a specialize, and may never finish.
        self.has_cycles = self.chance(0.2) or has_hidden_cycles
        if self.has_cycles and not has_hidden_cycles:
            weights["specializes"] = 0
        self.rates = {kind: ARC_RATE * weight / sum(weights.values()) for kind, weight in weights.items()}
        self.rates |= {kind: self.random.choice([0.03, 0.08, 0.15]) for kind in ["variants", "instanceable"]}

    def chance(self, rate: float) -> bool:
        return self.random.random() < rate

    def any_prim(self, roots: list[str]) -> Names:
        depth = self.random.choice([0, 0, 0, 1, 1, 2])
        return (self.random.choice(roots), *self.random.choices(CHILDREN, k=depth))

    def local_prim(self, here: Names) -> Names:
        """A prim later in the layer, since arcs that all point one way make no cycle."""
        options = []
        if later := ROOTS[ROOTS.index(here[0]) + 1 :]:
            options += [self.any_prim(later), self.any_prim(later)]
        for depth in range(1, len(here)):
            for sibling in CHILDREN[CHILDREN.index(here[depth]) + 1 :]:
                options.append((*here[:depth], sibling, *self.random.choices(CHILDREN, k=self.chance(0.2))))
        if self.has_cycles and self.chance(0.05):
            return self.any_prim(ROOTS)
        return self.random.choice(options or [("Absent",)])

    def target(self, kind: str, stack: int, here: Names) -> str:
        if kind in ("inherits", "specializes") or stack == STACKS - 1 or self.chance(0.25):
            return f"<{spell(self.local_prim(here))}>"
        other = self.random.randrange(stack + 1, STACKS)
        # A class is implied in this layer stack too, so these arcs also keep to the order of the roots.
        roots = ROOTS if self.has_cycles else ROOTS[ROOTS.index(here[0]) + 1 :]
        prim = self.any_prim(roots) if roots and self.chance(0.7) else here[:1]
        is_default = prim == (self.default_prims[other],)
        return f"@./stack{other}.usda@" + ("" if is_default else f"<{spell(prim)}>")

    def list_edit(self) -> str:
        return self.random.choice(["", "prepend ", "prepend ", "prepend ", "append ", "append ", "delete "])

    def fill(self, spec: Spec, stack: int, here: Names, nesting: int) -> Spec:
        """Gives a prim or a variant its contents. `nesting` counts the variants around it."""
        self.count += 1
        spec.body += [f"prepend rel order = <{spell(here)}.s{self.count}>"]
        if self.chance(0.5):
            spec.body += [f"int value = {self.count}"]
        if self.chance(0.15):
            spec.body += [f"{self.list_edit()}rel link = <{spell(self.any_prim([*ROOTS, here[0]]))}>"]
        weight = 2 if len(here) == 1 else 1 / (len(here) - 1)
        for kind in ARCS:
            if self.chance(self.rates[kind] * weight):
                targets = {self.target(kind, stack, here): None for _ in range(self.random.choice([1, 1, 2]))}
                spec.metadata.append(f"{self.list_edit()}{kind} = [{', '.join(targets)}]")
        if self.chance(self.rates["instanceable"] / 2):
            spec.metadata.append(f"instanceable = {self.random.choice(['true', 'true', 'false'])}")
        if self.chance(0.03):
            spec.metadata.append(f"active = {self.random.choice(['true', 'false'])}")
        has_sets = nesting < 2 and self.chance(self.rates["variants"] * weight)
        if has_sets:
            self.add_variant_sets(spec, stack, here, nesting)
        selected = [name for name in SETS if self.chance(0.6 if has_sets else 0.15)]
        if selected:
            choices = (f'string {name} = "{self.random.choice([*VARIANTS * 5, ""])}"' for name in selected)
            spec.metadata.append(f"variants = {{ {'; '.join(choices)} }}")
        if len(here) < DEPTH:
            self.add_prims(spec, stack, here, nesting)
        return spec

    def add_variant_sets(self, spec: Spec, stack: int, here: Names, nesting: int) -> None:
        names = self.random.sample(SETS, self.random.choice([1, 1, 2]))
        quoted = ", ".join(f'"{name}"' for name in names)
        spec.metadata.append(f"{self.list_edit()}variantSets = [{quoted}]")
        for name in names:
            variants = [self.fill(Spec(f'"{variant}"'), stack, here, nesting + 1) for variant in VARIANTS]
            spec.children.append(Spec(f'variantSet "{name}" =', children=variants))

    def add_prims(self, parent: Spec, stack: int, here: Names, nesting: int) -> None:
        names = CHILDREN if here else ROOTS
        for name in self.random.sample(names, len(names)):
            if self.chance([0.8, 0.55, 0.3][len(here)] / (nesting + 1)):
                keyword = self.random.choice(["class" if name in CLASSES else "def", "def", "over"])
                kind = self.random.choice(["", "", "Xform ", "Scope "])
                prim = Spec(f'{keyword} {kind}"{name}"')
                parent.children.append(self.fill(prim, stack, (*here, name), nesting))

    def layers(self) -> dict[str, Spec]:
        layers = {}
        for stack in range(STACKS):
            sublayers = [f"sub{stack}_{n}.usda" for n in range(self.random.choice([0, 0, 1, 2]))]
            for name in [f"stack{stack}.usda", *sublayers]:
                layers[name] = Spec("")
                self.add_prims(layers[name], stack, (), 0)
            layers[f"stack{stack}.usda"].metadata += [
                f'defaultPrim = "{self.default_prims[stack]}"',
                f"subLayers = [{', '.join(f'@./{name}@' for name in sublayers)}]",
            ]
        return layers


def write(layers: dict[str, Spec], folder: Path) -> Path:
    """Returns the root layer."""
    for name, layer in layers.items():
        (folder / name).write_text(f"#usda 1.0\n{layer.header()}\n{layer.contents()}\n")
    return folder / "stack0.usda"

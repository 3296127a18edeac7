"""Checks a stage that is open in OpenUSD, for both validator plugins.

`snapshot` writes the stage's composed shading as one small layer, the Rust rules check it and read its
textures through `files`, and `review` leads their findings back to the stage. For fixes the Rust side gets
the stage's `layers`, plans as the command does, and `repair` writes what it says.
"""

from .repair import Repair, RepairError
from .review import FAILURE, Issue, review

__all__ = ["FAILURE", "Issue", "Repair", "RepairError", "review"]

"""Judges a stage that is open in OpenUSD, for both validator plugins.

`snapshot` writes the stage's composed shading as one small layer, the Rust rules check it and read its
textures through `files`, and `review` leads their findings back to the stage, where `repair` writes fixes.
"""

from .repair import Repair, RepairError
from .review import FAILURE, Issue, review

__all__ = ["FAILURE", "Issue", "Repair", "RepairError", "review"]

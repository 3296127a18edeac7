"""Textures, as the host's asset resolver finds them."""

from __future__ import annotations

import os

from pxr import Ar, Sdf, Usd, UsdShade


class Files:
    """Serves the Rust side, which calls `exists` and `read` from threads of its own."""

    def __init__(self, stage: Usd.Stage) -> None:
        self._context = stage.GetPathResolverContext()
        self._resolved: dict[str, str] = {}

    def name(self, asset: Sdf.AssetPath, layer: Sdf.Layer) -> str:
        """A name for a path that `layer` authored, which means the same wherever it is written."""
        if asset.resolvedPath:
            return self._found(asset.resolvedPath)
        path = asset.evaluatedPath or asset.path
        if not path:
            return ""
        with Ar.ResolverContextBinder(self._context):
            if UsdShade.UdimUtils.IsUdimIdentifier(path):
                tiles = UsdShade.UdimUtils.ResolveUdimTilePaths(path, layer)
                if tiles:
                    pattern = _entries_as_files(UsdShade.UdimUtils.ResolveUdimPath(path, layer))
                    self._resolved |= {pattern.replace("<UDIM>", tile): file for file, tile in tiles}
                    return pattern
            anchored = str(Sdf.ComputeAssetPathRelativeToLayer(layer, path))
            resolved = str(Ar.GetResolver().Resolve(anchored))
        return self._found(resolved) if resolved else anchored

    def exists(self, name: str) -> bool:
        """The paths in an MDL module are not on the stage, and so are first met here."""
        if name not in self._resolved and os.path.isabs(name):
            with Ar.ResolverContextBinder(self._context):
                if resolved := str(Ar.GetResolver().Resolve(name)):
                    self._resolved[name] = resolved
        return name in self._resolved

    def read(self, name: str) -> bytes:
        with Ar.ResolverContextBinder(self._context):
            asset = Ar.GetResolver().OpenAsset(Ar.ResolvedPath(self._resolved[name]))
        if not asset:
            raise OSError("the asset resolver cannot open it")
        with asset:
            return bytes(asset.GetBuffer()) if asset.GetSize() else b""

    def _found(self, resolved: str) -> str:
        name = _entries_as_files(resolved)
        self._resolved[name] = resolved
        return name


def _entries_as_files(path: str) -> str:
    """Spells `a.usdz[n.png]` as `a.usdz/n.png`, which is how the patterns of a configuration see it."""
    package, entry = Ar.SplitPackageRelativePathOuter(path)
    return f"{package}/{_entries_as_files(entry)}" if entry else path

# One run sees every changed file, since a texture and the assets that use it must be checked together.
# pre-commit passes no deleted file, so the hooks always run, and ask Git for those.
- id: normlint
  name: normlint
  description: Check the normal maps of the USD assets that are, or use, a changed, renamed or deleted file
  entry: normlint check --changed --deleted
  language: python
  files: &files (?i)\.(usd|usda|usdc|usdz|mtlx|gltf|glb|bin|mdl|png|jpg|jpeg|tga|exr|tif|tiff|bmp|webp|hdr|avif|ktx2|dds)$|(^|/)normlint\.toml$
  types: []
  types_or: [file, symlink]
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
  require_serial: true

- id: normlint-fix
  name: normlint (fix)
  description: The same, and correct scale, bias and color space where the measurement is certain
  entry: normlint check --changed --deleted --fix
  language: python
  files: *files
  types: []
  types_or: [file, symlink]
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
  require_serial: true

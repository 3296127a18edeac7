# One run sees every changed file, since a texture and the assets that use it must be judged together.
- id: normlint
  name: normlint
  description: Check the normal maps of the USD assets that are, or use, a changed file
  entry: normlint check --changed
  language: python
  files: &files (?i)\.(usd[acz]?|mtlx|mdl|png|jpe?g|tga|exr|tiff?|bmp|webp|hdr|avif|ktx2|dds)$|(^|/)normlint\.toml$
  require_serial: true

- id: normlint-fix
  name: normlint (fix)
  description: The same, and correct scale, bias and colour space where the measurement is certain
  entry: normlint check --changed --fix
  language: python
  files: *files
  require_serial: true

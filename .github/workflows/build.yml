# Builds wheels and binaries, and keeps them as artifacts of the run. It publishes nothing.
name: Build

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: build-${{ github.ref }}

jobs:
  build:
    name: ${{ matrix.target }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      RUSTUP_TOOLCHAIN: "1.95"
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - name: Install the tools
        run: |
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target "$TARGET" --no-self-update
          python -m pip install "maturin[zig]>=1.9.4,<2"
      - name: Build and try the binary
        run: |
          cargo build --locked --release --package normlint --target "$TARGET"
          program=normlint
          if [[ $RUNNER_OS == Windows ]]; then program=normlint.exe; fi
          "target/$TARGET/release/$program" check fixtures/cubes/cubes.usdz
          mkdir dist
          tar -czf "dist/normlint-$TARGET.tar.gz" LICENSE -C "target/$TARGET/release" "$program"
      - name: Build and try the wheel
        run: |
          options=(--release --target "$TARGET" --out dist)
          # Zig links against an older glibc than the runner's.
          if [[ $RUNNER_OS == Linux ]]; then options+=(--zig --compatibility manylinux2014); fi
          maturin build "${options[@]}"
          python -m pip install --no-index --find-links dist normlint
          python -m normlint check fixtures/cubes/cubes.usdz
      - uses: actions/upload-artifact@v7
        with:
          name: normlint-${{ matrix.target }}
          path: dist
          if-no-files-found: error

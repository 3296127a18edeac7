name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    name: Lint and test
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    env:
      RUSTUP_TOOLCHAIN: "1.95"
      # The runner's image has it, and installing Chromium would take root.
      CHROMIUM: /usr/bin/google-chrome
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          # The API is compared with those of the released commits.
          fetch-depth: 0
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt --no-self-update
      - run: bash .ci/run

  action:
    name: Try the action
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, macos-15, windows-2025]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: Check a sound asset
        uses: ./
        with:
          paths: fixtures/cubes/cubes.usdz
      - name: Check a faulty asset
        id: faulty
        continue-on-error: true
        uses: ./
        with:
          paths: fixtures/cubes/cubes_broken.usdz
          format: concise
          output: report.txt
      - name: See that it failed for its fault
        shell: bash
        env:
          OUTCOME: ${{ steps.faulty.outcome }}
        run: |
          test "$OUTCOME" = failure
          grep handedness-mismatch report.txt

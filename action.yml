name: normlint
description: Check the normal maps of USD assets, by measuring their pixels
branding:
  icon: sun
  color: purple

inputs:
  paths:
    description: Assets or folders to check, one on each line
    default: .
  format:
    description: The form of the report, such as github, text, sarif or html
    default: github
  output:
    description: A file to write the report to, instead of the log
    default: ""
  arguments:
    description: More arguments for `normlint check`, one on each line, such as --strict or --baseline=known.json
    default: ""
  working-directory:
    description: The folder to run in
    default: .

runs:
  using: composite
  steps:
    # A tag or a branch can move, so the key is a hash of the sources.
    - name: Identify the sources
      id: sources
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        hash=$(find .cargo Cargo.toml Cargo.lock crates -type f -print0 | LC_ALL=C sort -z | xargs -0 cat | git hash-object --stdin)
        echo "hash=$hash" >>"$GITHUB_OUTPUT"

    - name: Restore the program
      id: program
      uses: actions/cache/restore@v6
      with:
        path: ${{ runner.temp }}/normlint
        key: normlint-${{ runner.os }}-${{ runner.arch }}-${{ steps.sources.outputs.hash }}

    - name: Build the program
      if: steps.program.outputs.cache-hit != 'true'
      shell: bash
      env:
        RUSTUP_TOOLCHAIN: "1.95"
      run: |
        # Away from the repository under test, whose Cargo configuration must not apply.
        cd "$GITHUB_ACTION_PATH"
        rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
        cargo install --locked --path crates/normlint --root "$RUNNER_TEMP/normlint"

    # Saved before the check, since a job that fails saves nothing at its end.
    - name: Save the program
      if: steps.program.outputs.cache-hit != 'true'
      uses: actions/cache/save@v6
      with:
        path: ${{ runner.temp }}/normlint
        key: ${{ steps.program.outputs.cache-primary-key }}

    # Inputs reach the script through the environment, so that no shell reads them as code.
    - name: Check
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_FORMAT: ${{ inputs.format }}
        INPUT_OUTPUT: ${{ inputs.output }}
        INPUT_ARGUMENTS: ${{ inputs.arguments }}
      run: bash "$GITHUB_ACTION_PATH/.github/action/check.sh" "$RUNNER_TEMP/normlint/bin/normlint"

#!/usr/bin/env bash
# Runs the program that the first argument names, with the action's inputs from the environment.
set -euo pipefail

command=("$1" check "--format=${INPUT_FORMAT:-github}")

# Each line that is not empty is one argument, exactly as it is written.
add_lines() {
  local line
  while IFS= read -r line; do
    line=${line%$'\r'}
    if [[ -n $line ]]; then command+=("$line"); fi
  done <<<"$1"
}

if [[ -n ${INPUT_OUTPUT:-} ]]; then command+=("--output=$INPUT_OUTPUT"); fi
add_lines "${INPUT_ARGUMENTS:-}"
command+=(--)
add_lines "${INPUT_PATHS:-}"
exec "${command[@]}"

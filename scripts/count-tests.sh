#!/usr/bin/env bash
# Prints the totals of the JUnit files that `meson test` wrote.
set -euo pipefail

count() { cat "${@:2}" | { grep -oE "<($1)[ />]" || true; } | wc -l; }

cases=$(count testcase "$@")
failed=$(cat "$@" | tr -d '\n' | sed 's/<testcase /\n&/g' | grep -cE '<(failure|error)[ />]' || true)
skipped=$(count skipped "$@")
echo "$((cases - failed - skipped)) passed, $failed failed, $skipped skipped"

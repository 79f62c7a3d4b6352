#!/usr/bin/env bash
# tidy.sh BUILD_DIRECTORY [FILE...]: runs clang-tidy on those files, or on all that the build compiles.
set -euo pipefail

build=$1
shift
if (($# > 0)); then
  printf '%s\n' "$@"
else
  sed -n 's|^ *"file": "\(.*\)",\?$|\1|p' "$build/compile_commands.json" | grep -v '_h\.cpp$' | sed "/^\//!s|^|$build/|" | sort -u
fi >"$build/tidy-files.txt"

# One instruction set is enough to check the vector kernels, and is five times quicker than all.
one_target=(--extra-arg=-DHWY_COMPILE_ONLY_STATIC)
[[ $(uname -m) == x86_64 ]] && one_target+=(--extra-arg=-march=icelake-server)

xargs -a "$build/tidy-files.txt" -P "$(nproc)" -n 1 clang-tidy-16 -p "$build" --quiet "${one_target[@]}" \
  --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-error 2>&1 | { grep -v 'warnings\? generated\.$' || true; }

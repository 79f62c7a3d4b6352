#!/usr/bin/env bash
# fuzz.sh BUILD_DIRECTORY SECONDS [TARGET...]: fuzzes those parsers, or all, for that long each.
set -euo pipefail

build=$1
seconds=$2
fuzzer=$build/tests/fuzz/fuzzer
targets=("${@:3}")
((${#targets[@]} > 0)) || mapfile -t targets < <("$fuzzer")

status=0
for target in "${targets[@]}"; do
  corpus=$build/corpus/$target
  mkdir -p "$corpus"
  if SDI_FUZZ_TARGET=$target SDI_FUZZ_SEEDS=$corpus UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 \
    "$fuzzer" -max_total_time="$seconds" -timeout=20 -rss_limit_mb=2048 -artifact_prefix="$build/$target-" "$corpus" 2>"$build/$target.log"; then
    echo "$target: $(tail -n 1 "$build/$target.log")"
  else
    echo "$target FAILED: see $build/$target.log. Once it is fixed, put the input in tests/fuzz/corpus."
    status=1
  fi
done
exit $status

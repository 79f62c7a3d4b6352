#!/usr/bin/env bash
# fuzz.sh BUILD_DIRECTORY SECONDS [TARGET...]: fuzzes those parsers, or all, for that long each.
set -euo pipefail

build=$1
seconds=$2
fuzzer=$build/tests/fuzz/fuzzer
targets=("${@:3}")
((${#targets[@]} > 0)) || mapfile -t targets < <("$fuzzer")
((${#targets[@]} > 0)) || { echo "$fuzzer lists no targets." >&2; exit 1; }

status=0
for target in "${targets[@]}"; do
  corpus=$build/corpus/$target
  mkdir -p "$corpus"
  # GStreamer's libraries have no frame pointers, and leaks.supp needs their stacks.
  unwinds_fast=1
  [[ $target != sdp ]] || unwinds_fast=0
  # The entropic schedule costs more than a small parser does.
  if SDI_FUZZ_TARGET=$target SDI_FUZZ_SEEDS=$corpus UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 \
    ASAN_OPTIONS=fast_unwind_on_malloc=$unwinds_fast LSAN_OPTIONS=print_suppressions=0:suppressions=$(dirname "$0")/../tests/support/leaks.supp \
    "$fuzzer" -entropic=0 -max_total_time="$seconds" -timeout=20 -rss_limit_mb=2048 -artifact_prefix="$build/$target-" "$corpus" 2>"$build/$target.log"; then
    echo "$target: $(tail -n 1 "$build/$target.log")"
  else
    echo "$target FAILED: see $build/$target.log. Once it is fixed, put the input in tests/fuzz/corpus."
    status=1
  fi
done
exit $status

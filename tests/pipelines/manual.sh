#!/usr/bin/env bash
# Runs the pipelines in the README and the manual: the sh blocks of each page in order, in one folder.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"
project=$(realpath "$(dirname "$0")/../..")
export EXAMPLES=$project/docs/examples

# Blocks that build or install are left to ./dev.
commands_in() {
  awk '/^```sh$/ { block = ""; inside = 1; next }
       /^```/ { if (inside && block ~ /gst-launch|sdi-probe/) printf "%s", block; inside = 0 }
       inside { block = block $0 "\n" }' "$1" | sed -E 's/auto(video|audio)sink/fakesink/g'
}

run_page() {
  commands_in "$1" >page.sh
  if grep -q clip.mp4 page.sh; then
    ffmpeg -v error -f lavfi -i testsrc2=s=1280x720:r=25:d=0.2 -f lavfi -i sine=r=48000:d=0.2 -preset ultrafast -pix_fmt yuv420p clip.mp4
  fi
  timeout 200 bash -e -o pipefail page.sh
}

for page in "$project"/README.md "$project"/docs/*.md; do
  [[ -n $(commands_in "$page") ]] || continue
  eval "test_$(basename "$page" .md | tr - _)() { run_page $(printf %q "$page"); }"
done

run_tests

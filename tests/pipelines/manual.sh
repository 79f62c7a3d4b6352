#!/usr/bin/env bash
# Runs the README and the manual: each page's blocks in order, in one folder. An sh block must succeed, and a console
# block must print what it shows.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"
# shellcheck source=tests/pipelines/feeds.sh
source "$(dirname "$0")/feeds.sh"
manual=$project/docs
export EXAMPLES=$manual/examples

# Blocks that build or install are left to ./dev.
commands_in() {
  awk '/^```(sh|console)$/ { kind = substr($0, 4); block = ""; next }
       /^```/ { if (kind && block ~ /gst-launch|sdi-probe/) printf "%s%s", block, kind == "console" ? "END\n" : ""; kind = "" }
       kind == "console" && /^\$ / { block = block "diff -u - <(" substr($0, 3) ") <<\\END\n"; next }
       kind == "sh" { gsub(/auto(video|audio)sink/, "fakesink") }
       kind { block = block $0 "\n" }' "$1"
}

run_page() {
  commands_in "$1" >page.sh
  if grep -q clip.mp4 page.sh; then
    ffmpeg -v error -f lavfi -i testsrc2=s=1280x720:r=25:d=0.2 -f lavfi -i sine=r=48000:d=0.2 -preset ultrafast -pix_fmt yuv420p clip.mp4
  fi
  if grep -q feed.sdi page.sh; then
    make_feed feed.sdi 1080i5994 2
    make_feed feed-60p.sdi 720p5994 4
  fi
  timeout 200 bash -e -o pipefail page.sh
}

for page in "$manual"/../README.md "$manual"/*.md "$manual"/elements/*.md; do
  [[ -n $(commands_in "$page") ]] || continue
  eval "test_$(basename "$page" .md | tr - _)() { run_page $(printf %q "$page"); }"
done

test_links_lead_to_pages_and_headings() {
  local page link target
  for page in "$manual"/../README.md "$manual"/*.md; do
    while read -r link; do
      target=$(dirname "$page")/${link%%#*}
      [[ $link != '#'* ]] || target=$page
      [[ -e $target ]] || { echo "$page: $link"; return 1; }
      [[ $link != *'#'* ]] || expect_in "$(sed -n 's/^#\+ //p' "$target" | tr 'A-Z ' a-z- | tr -cd 'a-z0-9\n-')" "^${link#*#}\$"
    done < <(grep -oP '\]\(\K(?!http)[^)]+' "$page")
  done
}

run_tests

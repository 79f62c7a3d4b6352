#!/usr/bin/env bash
# element-reference.sh DIRECTORY: writes one page for each element of the plugins on GST_PLUGIN_PATH.
# Each page keeps the pipeline that it has in the manual.
# shellcheck disable=SC2016 # The backquotes are Markdown.
set -euo pipefail

out=$1
manual=$(dirname "$0")/../docs/elements
mkdir -p "$out"
export GST_INSPECT_NO_COLORS=1 LC_ALL=C.UTF-8

# Leaves out what depends on the machine, and the properties that every GstObject has.
page_body() {
  gst-inspect-1.0 "$1" | sed 's/ *$//' | awk '
    /^Pad Templates:|^Element Properties:/ { keep = 1 }
    /^(Element has|Clocking|Pads:|URI handling|Children:)/ { keep = 0 }
    /^  [a-z][a-z-]* *:/ { common = ($1 == "name" || $1 == "parent") }
    keep && !common && NF > 0'
}

{
  printf '# Elements\n\n`./dev reference` generates these pages from the built plugins, but for their pipelines.\n\n| Element | Purpose |\n|---|---|\n'
  gst-inspect-1.0 | awk -F': +' '($1 == "sdi" || $1 == "j182" || $1 == "st2110") && $2 !~ /\// { print $2 }' | sort | while read -r element; do
    purpose=$(gst-inspect-1.0 "$element" | sed -n '0,/^  Description */s/^  Description *//p')
    printf '| [`%s`](%s.md) | %s |\n' "$element" "$element" "$purpose"
    pipeline=$(sed -n '/^```sh$/,/^```$/p' "$manual/$element.md")
    [[ $pipeline == *"$element"* ]] || { echo "Put a pipeline with $element in an sh block of its page." >&2; exit 1; }
    printf '# %s\n\n%s.\n\n%s\n\n```text\n%s\n```\n' "$element" "$purpose" "$pipeline" "$(page_body "$element")" >"$out/$element.md"
  done
} >"$out/README.md"

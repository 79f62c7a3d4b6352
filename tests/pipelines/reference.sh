#!/usr/bin/env bash
# The manual's element reference is that of the built plugins.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

test_element_reference_is_current() {
  version=$(gst-inspect-1.0 --version)
  [[ $version == *'GStreamer 1.22.'* ]] || skip "The reference is made with GStreamer 1.22, and other versions print other text."
  "$project/scripts/element-reference.sh" elements
  diff -ru "$project/docs/elements" elements || { echo "Run ./dev reference."; return 1; }
}

run_tests

#!/usr/bin/env bash
# The plugins and the library export what they mean to, and no more.
# shellcheck source=tests/pipelines/tap.sh
source "$(dirname "$0")/tap.sh"

exports_of() { nm -D --defined-only --demangle "$1" | cut -d ' ' -f 3-; }

test_a_plugin_exports_only_its_entry_points() {
  for name in sdi j182 st2110; do
    diff <(exports_of "$SDI_BUILD_DIR/gst/$name/libgst$name.so") <(printf 'gst_plugin_%s_%s\n' $name get_desc $name register)
  done
}

library_exports() { for name in core capture; do exports_of "$SDI_BUILD_DIR/src/libgst-sdi-$name.so"; done; }

test_the_libraries_export_only_their_public_names() {
  exports=$(library_exports)
  expect_in "$exports" '^sdi::Receiver::push'
  if grep -vE '^((typeinfo|typeinfo name|vtable) for )?sdi::' <<<"$exports" || grep -E '::State::|Framer|kernels' <<<"$exports"; then return 1; fi
}

test_the_libraries_have_every_public_name() {
  exports=$(library_exports)
  names=$(grep -rhoP '^\s*(class SDI_API \K\w+|SDI_API .*?\K\w+(?=\())' "$project/src")
  expect_in "$names" '^Receiver$'
  for name in $names; do expect_in "$exports" "sdi::(\w+::)*$name\b"; done
}

test_the_core_library_needs_no_glib() {
  libraries=$(ldd "$SDI_BUILD_DIR/src/libgst-sdi-core.so")
  if grep -E '^\s*lib(glib|gst|cairo|json|zip)' <<<"$libraries"; then return 1; fi
}

run_tests

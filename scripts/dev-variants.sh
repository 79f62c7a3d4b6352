# shellcheck shell=bash disable=SC2154
# The commands of ./dev that build the project in some other way, and test it there.

# GStreamer's own programs cannot load an instrumented plugin, so the `programs` suite is left out.
dev_sanitize() {
  local targets=(product tests/elements/element-tests tests/fuzz/fuzz-replay) suites=(--suite elements --suite fuzz)
  if [[ ${1:-} == --quick ]]; then shift; else targets+=(core-suite) suites+=(--suite core); fi
  install_missing "${build_packages[@]}" "${media_packages[@]}" "${test_packages[@]}"
  configure build-sanitize -Dtests=enabled -Db_sanitize=address,undefined -Db_lundef=false -Doptimization=1 "$@"
  compile build-sanitize "${targets[@]}"
  run_built_tests build-sanitize "${suites[@]}" --timeout-multiplier 4
}

dev_threads() {
  install_missing "${build_packages[@]}" "${media_packages[@]}" "${test_packages[@]}" "${clang_packages[@]}"
  CXX=clang++-16 configure build-threads -Dtests=enabled -Db_sanitize=thread -Db_lundef=false -Doptimization=1 -Dcpp_args=-g1 "$@"
  compile build-threads product tests/elements/element-tests
  run_built_tests build-threads --suite elements
}

dev_clang() {
  install_missing "${build_packages[@]}" "${media_packages[@]}" "${test_packages[@]}" "${clang_packages[@]}"
  CXX=clang++-16 configure build-clang -Dtests=enabled -Dwerror=true "$@"
  run_tests build-clang
}

dev_fuzz() {
  install_missing "${build_packages[@]}" "${test_packages[@]}" "${clang_packages[@]}"
  CXX=clang++-16 configure build-fuzz -Dtests=enabled -Dfuzzer=true -Db_sanitize=address,undefined -Db_lundef=false -Doptimization=1 -Dcpp_args=-g1
  compile build-fuzz tests/fuzz/fuzzer
  scripts/fuzz.sh build-fuzz "${1:-120}" "${@:2}"
}

dev_arm() {
  install_missing meson ninja-build pkg-config g++-aarch64-linux-gnu qemu-user xz-utils
  local package libraries=()
  for package in "${build_packages[@]}" "${test_packages[@]}"; do [[ $package == lib*-dev ]] && libraries+=("$package"); done
  scripts/arm-sysroot.sh build-arm/sysroot "${libraries[@]}"
  configure build-arm --cross-file build-arm/sysroot/cross.ini -Dtests=enabled -Dwerror=true "$@"
  compile build-arm core-suite
  run_built_tests build-arm --suite core --timeout-multiplier 5
}

dev_latest() {
  require_micromamba
  install_missing "${build_packages[@]}" "${test_packages[@]}"
  local prefix=$PWD/build-latest/gstreamer
  [[ -d $prefix ]] || micromamba create -qy -p "$prefix" -c conda-forge "${latest_packages[@]}"
  export PATH=$prefix/bin:$PATH PKG_CONFIG_PATH=$prefix/lib/pkgconfig:$prefix/share/pkgconfig
  gst-inspect-1.0 --version
  # The prefix's iconv.h hides the C library's, so its libiconv must be linked too.
  configure build-latest -Dtests=enabled -Dwerror=true "-Dcpp_link_args=-Wl,-rpath,$prefix/lib -L$prefix/lib -liconv" "$@"
  run_tests build-latest
}

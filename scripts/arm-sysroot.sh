#!/usr/bin/env bash
# arm-sysroot.sh DIRECTORY PACKAGE...: unpacks Debian's arm64 packages there, and writes a Meson cross file for
# them. The machine's own package database is left alone.
set -euo pipefail

directory=$(realpath -m "$1")
shift
root=$directory/root

if [[ ! -f $directory/cross.ini ]]; then
  mkdir -p "$root" "$directory"/apt/{lists,archives}/partial
  : >"$directory/apt/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State::Lists="$directory/apt/lists" -o Dir::State::status="$directory/apt/status" -o Dir::Cache="$directory/apt")
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends "$@"
  # The cross compiler has its own C library headers, and the two sets must not mix.
  rm -f "$directory"/apt/archives/libc6-dev_*.deb
  for package in "$directory"/apt/archives/{lib,zlib}*.deb; do dpkg-deb -x "$package" "$root"; done
  for package in "$directory"/apt/archives/*-dev_*.deb; do dpkg-deb -x "$package" "$root"; done
  rm -r "$directory/apt"
  # Absolute links would lead out of the sysroot.
  find "$root" -type l -lname '/*' | while read -r link; do ln -sfn "$root$(readlink "$link")" "$link"; done
fi

libraries=$root/usr/lib/aarch64-linux-gnu
cat >"$directory/cross.ini" <<END
[binaries]
cpp = 'aarch64-linux-gnu-g++'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-aarch64', '-L', '$root']

[properties]
sys_root = '$root'
pkg_config_libdir = ['$libraries/pkgconfig', '$root/usr/share/pkgconfig']

[built-in options]
cpp_args = ['-idirafter', '$root/usr/include']
cpp_link_args = [ '-L$libraries', '-Wl,-rpath-link,$libraries:$root/lib/aarch64-linux-gnu']

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END

# shellcheck shell=bash disable=SC2034
# The Debian 12 packages that ./dev needs.

build_packages=(
  g++ meson ninja-build pkg-config
  libcairo2-dev libfmt-dev libjsoncpp-dev libzip-dev
  libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev
  libhwy-dev
)
media_packages=(
  gstreamer1.0-libav gstreamer1.0-plugins-bad gstreamer1.0-plugins-base gstreamer1.0-plugins-good gstreamer1.0-tools
)
test_packages=(
  ffmpeg hacktv
  gstreamer1.0-plugins-base-apps gstreamer1.0-plugins-ugly
  libavcodec-dev libbenchmark-dev libgmock-dev libgtest-dev
  gir1.2-gst-plugins-base-1.0 python3-gi
  iproute2 iverilog make sigrok-cli verilator
  xz-utils
)
lint_packages=(clang-format-16 clang-tidy-16 mypy shellcheck)
clang_packages=(clang-16 libclang-rt-16-dev llvm-16)
# From conda-forge.
latest_packages=(gstreamer gst-plugins-base gst-plugins-good gst-plugins-bad gst-plugins-ugly gst-libav expat zlib)

require_micromamba() {
  command -v micromamba >/dev/null && return
  echo "This needs micromamba, to install from conda-forge: https://mamba.readthedocs.io" >&2
  return 1
}

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. The build needs the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing missing packages: ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

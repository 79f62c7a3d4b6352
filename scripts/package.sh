#!/usr/bin/env bash
# Builds the Debian packages from the files that git tracks, into build-package/.
set -euo pipefail

version=$(sed -n "s/^ *version: '\([0-9.]*\)',$/\1/p" meson.build)
source=build-package/gst-sdi-$version
rm -rf build-package
mkdir -p "$source"
git ls-files -z | xargs -0 cp --parents -t "$source"
cp -r packaging/debian "$source"

cat >"$source/debian/changelog" <<END
gst-sdi ($version) unstable; urgency=medium

  * Built from commit $(git rev-parse --short HEAD).

 -- $(sed -n 's/^Maintainer: //p' packaging/debian/control)  $(git log -1 --format=%cD)
END
(cd "$source" && DEB_BUILD_OPTIONS="noautodbgsym parallel=$(nproc)" DEB_CXXFLAGS_STRIP='-g -O2' dpkg-buildpackage --build=binary --no-sign)
ls build-package/*.deb

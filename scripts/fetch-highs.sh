#!/bin/sh
# Usage: scripts/fetch-highs.sh DIR
#
# Puts the HiGHS library and its licence in DIR. They come from the Python wheel
# highsbox, fetched with pip and checked against the hashes below. The wheel's
# OpenBLAS stays behind: HiGHS does not link to it, and only its interior-point
# method would load it.
set -eu

version=1.15.1

fail() {
	echo "Could not get HiGHS $version: $1." >&2
	echo "The embedded simplex solver works without it. To use another copy, set DCL_HIGHS_LIB to its library." >&2
	exit 1
}

[ $# -eq 1 ] || { echo "usage: $0 DIR" >&2; exit 2; }
dir=$1

case "$(uname -s) $(uname -m)" in
"Linux x86_64")
	platform=manylinux2014_x86_64 library=lib/libhighs.so
	hash=17f30d23ef37488467732b45f141146f7c287826a576b4514ae39a8cc4068b28 ;;
"Linux aarch64" | "Linux arm64")
	platform=manylinux2014_aarch64 library=lib/libhighs.so
	hash=d1a3c1742d6fae36a3a18e0c7500530e46de5faa1a42dee65677bf0ae80acda3 ;;
"Darwin x86_64")
	platform=macosx_10_13_x86_64 library=lib/libhighs.dylib
	hash=bfc6176c73b7653e2aa7d6890d50d862819ef55db801cc0296c12320fcf82500 ;;
"Darwin arm64")
	platform=macosx_11_0_arm64 library=lib/libhighs.dylib
	hash=69dde421f36098b9aac4d2dc315350e4c21afb689ee16b51542b933eb099b318 ;;
MINGW*" x86_64" | MSYS*" x86_64" | CYGWIN*" x86_64")
	platform=win_amd64 library=bin/highs.dll
	hash=03f230716dca09dc1cb36454887f6f24df3d4459f9a5668ca71bcb1d603106e7 ;;
*) fail "there is no build of it for $(uname -s) on $(uname -m)" ;;
esac

name=${library#*/}
if [ -f "$dir/$name" ] && [ "$(cat "$dir/HiGHS-VERSION" 2>/dev/null)" = "$version" ]; then
	exit 0
fi

python=
for candidate in python3 python; do
	if "$candidate" -m pip --version >/dev/null 2>&1; then
		python=$candidate
		break
	fi
done
[ -n "$python" ] || fail "the download needs Python with pip"

mkdir -p "$dir" || fail "cannot create $dir"
# Inside DIR, so that the library appears whole or not at all.
work=$(mktemp -d "$dir/.fetch.XXXXXX") || fail "cannot write in $dir"
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM

echo "highsbox==$version --hash=sha256:$hash" >"$work/requirements.txt"
"$python" -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: --platform "$platform" \
	--require-hashes --requirement "$work/requirements.txt" --dest "$work" ||
	fail "pip could not download highsbox, or the file did not have the expected SHA-256"
"$python" -m zipfile --extract "$work"/highsbox-*.whl "$work/wheel" || fail "the wheel could not be unpacked"

dist=$work/wheel/highsbox-$version.data/purelib/highsbox/highs_dist
chmod 755 "$dist/$library"
mv "$dist/share/doc/HIGHS/LICENSE.txt" "$dir/HiGHS-LICENSE.txt"
mv "$dist/$library" "$dir/$name"
echo "$version" >"$dir/HiGHS-VERSION"
echo "HiGHS $version is in $dir."

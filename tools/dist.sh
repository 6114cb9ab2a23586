#!/usr/bin/env bash
# Writes an archive for each platform, the module's source with the built UI, and their checksums to dist/.
# Usage: tools/dist.sh VERSION OS/ARCH...   (`make dist` builds the UI first)
set -euo pipefail
cd "$(dirname "$0")/.."

version=$1
shift
go=${GO:-go}
bundle=extension/dashboardextension/web/dist

fail() {
  echo "dist: $*" >&2
  exit 1
}

[ -f "$bundle/index.html" ] || fail "the UI is not built: run make dist"
git ls-files --error-unmatch go.mod >/dev/null 2>&1 || fail "run this in a git checkout, which says what belongs in an archive"
known=$("$go" tool dist list)
for platform in "$@"; do
  grep -qxF -- "$platform" <<<"$known" || fail "PLATFORMS has $platform: use pairs such as linux/amd64 (go tool dist list)"
  [[ $platform != windows/* ]] || command -v zip >/dev/null || fail "install zip, or leave $platform out of PLATFORMS"
done

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p dist

# copy_tracked FOLDER PATHSPEC... copies the files that git tracks, so that no data or key gets into an archive.
copy_tracked() {
  mkdir -p "$1"
  git ls-files -z -- "${@:2}" | tar --null -T - -cf - | tar -C "$1" -xf -
}

pack() {
  tar -C "$stage" --owner=0 --group=0 --numeric-owner -czf "dist/$1.tar.gz" "$1"
}

for platform in "$@"; do
  name=otelcol-genai_${version}_${platform/\//_}
  echo "dist/$name"
  copy_tracked "$stage/$name" README.md config.yaml docs deploy ':(glob)*/*/README.md' ':(glob)*/*/documentation.md' ':(glob)*/*/openapi.yaml' ':!examples'
  CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/} "$go" build -o "$stage/$name/" \
    -ldflags "-s -w ${STAMP:-}" ./cmd/otelcol-genai ./cmd/genaictl
  "$go" run ./tools/notices -platform "$platform" ./cmd/otelcol-genai ./cmd/genaictl >"$stage/$name/NOTICES.txt"
  if [[ $platform == windows/* ]]; then
    (cd "$stage" && zip -qrX "$name.zip" "$name")
    mv "$stage/$name.zip" dist/
  else
    pack "$name"
  fi
done

name=otelcol-genai_${version}_module
echo "dist/$name"
copy_tracked "$stage/$name" . ':!examples'
cp -R "$bundle/." "$stage/$name/$bundle"
pack "$name"

# Covers the archives of earlier runs too, so that platforms can be built one at a time.
cd dist
if command -v sha256sum >/dev/null; then sum=(sha256sum); else sum=(shasum -a 256); fi
"${sum[@]}" otelcol-genai_"$version"_* >SHA256SUMS

#!/bin/sh
# Runs `bun <arguments>`, fetching Bun from npm where the machine has none.
#   --install      run `bun install` first
#   BUN_VERSION    use exactly this version, whatever the machine has
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)

if [ -n "${BUN_VERSION:-}" ] || ! command -v bun >/dev/null 2>&1; then
  version=${BUN_VERSION:-$(cat "$root/.bun-version")}
  home="$root/.cache/bun-$version"
  if [ ! -x "$home/bin/bun" ]; then
    echo "Fetching Bun $version from npm" >&2
    mkdir -p "$home/bin"
    # The binary arrives in a platform package, so no install script has to run.
    npm install --prefix "$home" --no-save --no-package-lock --ignore-scripts --silent "bun@$version" >&2
    for binary in "$home"/node_modules/@oven/*/bin/bun; do
      if "$binary" --version >/dev/null 2>&1; then
        ln -sf "$binary" "$home/bin/bun"
        ln -sf "$binary" "$home/bin/bunx"
        break
      fi
    done
  fi
  PATH="$home/bin:$PATH"
  export PATH
  unset BUN_VERSION
fi

if [ "${1:-}" = --install ]; then
  shift
  bun install --cwd "$root" --silent
fi
exec bun "$@"

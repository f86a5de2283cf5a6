#!/usr/bin/env bash
# scripts/valkey.sh COMMAND…: runs the command with TAPEJSON_VALKEY naming a new, temporary server.
# It uses conda-forge's Valkey, which listens only on a Unix socket in a private folder.
set -euo pipefail

program=$(cd "$(dirname "$0")/.." &&
  npx tsx --print "require('./scripts/fetch.ts').condaOrInstalled('valkey-server', '9.1.0')")
folder=$(mktemp -d)
"$program" --port 0 --unixsocket "$folder/socket" --dir "$folder" --save '' >"$folder/log" &
server=$!
trap 'kill "$server" 2>/dev/null && wait "$server"; rm -rf "$folder"' EXIT

until [ -S "$folder/socket" ]; do
  if ! kill -0 "$server" 2>/dev/null; then
    cat "$folder/log" >&2
    exit 1
  fi
  sleep 0.05
done

TAPEJSON_VALKEY="$folder/socket" "$@"

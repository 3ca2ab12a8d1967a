#!/usr/bin/env bash
# Installs the committed package into empty projects, from a tarball and from git, and uses it as the README says.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
worker=
unset "${!SURREAL_@}"

finish() {
  [ -z "$worker" ] || kill "$worker"
  for project in "$scratch"/from-*; do (cd "$project" && npx --no surreal-commands store stop >/dev/null) || true; done
  rm -rf "$scratch"
}
trap finish EXIT

# The README's samples are named by their first line.
sample() { awk -v name="// $1" '$0 == name { on = 1 } on && /^```/ { exit } on' "$root/README.md"; }

use() {
  mkdir -p "$scratch/from-$1/commands" && cd "$scratch/from-$1"
  echo '{ "name": "trial", "type": "module" }' >package.json
  npm install --no-audit --no-fund --loglevel=error "$2" zod
  sample commands/text_utils.ts >commands/text_utils.ts
  sample submit.js >submit.js

  timeout 60 node submit.js >before.txt &
  local early=$!
  until npx --no surreal-commands store status >/dev/null; do kill -0 "$early" && sleep 0.2; done
  node_modules/.bin/surreal-commands-worker >worker.txt &
  worker=$!
  wait "$early"
  grep "result: 'HI'" before.txt
  timeout 60 node submit.js | grep "result: 'HI'"
  timeout 60 npx --no surreal-commands text_utils uppercase --text shell --wait | grep SHELL
  kill "$worker" && wait "$worker"
  worker=
  echo "The package works when installed from $1."
}

tarball=$(cd "$root" && npm pack --silent --pack-destination "$scratch" | tail -n 1)
use tarball "$scratch/$tarball"
use git "git+file://$root"

# What `run` and `full` share: it installs what the checks need, and defines `run_checks`.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export CI=true

npm ci

# What the suites beyond `npm test` need, as Debian's packages.
missing=()
for program in chromium redis-server tmux; do command -v "$program" >/dev/null || missing+=("$program"); done
command -v cc >/dev/null || missing+=(gcc libc6-dev)
python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
if [ ${#missing[@]} -gt 0 ]; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y "${missing[@]}"
fi

# A real server: the one named, or on the path, or else the 4.0 that lies beside the repository.
SURREAL_BIN=${SURREAL_BIN:-$(command -v surreal || bash ../shared/surrealdb/unpack)}
export SURREAL_BIN

logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

# Runs each check that the other lane has not taken, and prints its output in one piece.
lane() {
  local check log began
  for check in "$@"; do
    log="$logs/$(cksum <<<"$check" | cut -d' ' -f1)"
    mkdir "$log" 2>/dev/null || continue
    began=$SECONDS
    # The limit is only to end a hang.
    timeout --foreground 30m bash -c "$check" >"$log/output" 2>&1 ||
      printf '\n== FAILED: %s\n%s\n' "$check" "$(tail -n 80 "$log/output")" >>"$logs/failures"
    printf '\n== %s (%s s)\n%s\n' "$check" $((SECONDS - began)) "$(cat "$log/output")"
  done
}

# Those in `busy` keep both cores at work, so they run one after another. Those in `others` run beside them.
run_checks() {
  lane "${busy[@]}" "${others[@]}" &
  local first=$!
  lane "${others[@]}" "${busy[@]}" &
  wait $!
  wait $first
  if [ -e "$logs/failures" ]; then
    cat "$logs/failures"
    exit 1
  fi
  echo "All $((${#busy[@]} + ${#others[@]})) checks passed in $SECONDS s."
}

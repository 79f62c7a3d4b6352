# shellcheck shell=bash
# Runs each function named test_* of the script that sources this, in an empty folder, and reports in TAP.
# SDI_ONLY_TEST=NAME runs only those whose names begin with test_NAME.
# Any command that fails ends its test, except before && or || and in a $(...) that is an argument.

# shellcheck disable=SC2034 # For the scripts that source this.
project=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")

# skip REASON: ends the test.
skip() { echo "$1"; exit 77; }
need_program() { command -v "$1" >/dev/null || skip "$1 is not installed."; }

launch() { timeout 60 gst-launch-1.0 -q "$@"; }

# expect_in TEXT PATTERN
expect_in() { grep -qE -- "$2" <<<"$1" || { printf 'Expected /%s/ in:\n%s\n' "$2" "$1"; return 1; }; }

# expect_output STATUS PATTERN COMMAND...
expect_output() {
  local text status=0
  text=$("${@:3}" 2>&1) || status=$?
  [[ $status == "$1" ]] || { printf '%s ended with %s:\n%s\n' "${*:3}" "$status" "$text"; return 1; }
  expect_in "$text" "$2"
}

run_tests() {
  local name folder status number=0
  for name in $(compgen -A function "test_${SDI_ONLY_TEST:-}"); do
    folder=$(mktemp -d)
    (set -eo pipefail; shopt -s inherit_errexit; cd "$folder"; "$name") >"$folder/.log" 2>&1
    status=$?
    number=$((number + 1))
    case $status in
      0) echo "ok $number $name" ;;
      77) echo "ok $number $name # SKIP $(tail -n 1 "$folder/.log")" ;;
      *) echo "not ok $number $name" && sed 's/^/# /' "$folder/.log" ;;
    esac
    rm -rf "$folder"
  done
  echo "1..$number"
}

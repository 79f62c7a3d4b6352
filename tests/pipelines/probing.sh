# shellcheck shell=bash
# What the tests of sdi-probe share.

# probe STATUS ARGUMENT... leaves what was printed in $output. If that has a pipeline, it must play, with the same
# words; its pictures are left in played.raw.
probe() {
  local expected=$1 status=0 input=/dev/null
  shift
  rm -f played.raw played.sdi
  if [[ ${*: -1} == - ]]; then input=stdin.dat; cat >$input; fi
  output=$(timeout 60 sdi-probe "$@" <"$input" 2>&1) || status=$?
  [[ $status == "$expected" ]] || { printf 'sdi-probe %s ended with %s:\n%s\n' "$*" "$status" "$output"; return 1; }
  local command
  command=$(sed -n 's/^To view it: //p' <<<"$output")
  [[ -n $command ]] || return 0
  command=${command/ ! imagefreeze/}
  command=$(sed -E 's/ ! (sdiview|[a-z0-9]+dec|bt799demux) ! / ! tee name=t ! queue ! filesink location=played.sdi t. ! queue&/' <<<"$command")
  timeout 60 bash -c "${command/autovideosink/filesink location=played.raw}" <"$input" >played.log 2>&1 || { cat played.log; return 1; }
  [[ -s played.raw ]]
  [[ $command != *j182* && $command != *sdieye* ]] || return 0
  [[ $(checksums "$@" <"$input") == "$(checksums played.sdi)" ]] || { echo "The pipeline gives other words."; return 1; }
}

# checksums ARGUMENT...: those of the pictures. If there are none, the text is one that no other file gives.
checksums() { { sdi-probe --json "$@" || (($? == 1)); } | tr -d ' \n' | grep -oE '"picture_checksums":\["[^]]*' || echo "none in $*"; }

need_reference_data() { [[ -n ${SDI_REFERENCE_DATA:-} ]] || skip "The Meson option reference_data is not set."; }

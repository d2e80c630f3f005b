# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The replay of traces against the models. It needs exact guest time.
# User space. Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

REPLAY=/selftests/replay

test_a_bad_file_is_refused_with_its_line() {
	local line

	for line in '0.1 pc4680.0 in 0 ff' '0.000000000 pc4680.0 up 0 ff' '0.000000000 pc4680.9 in 0 ff' \
		'0.000000000 rtc-cauc01.0 in 2 ff' 'card 0.64:4011' 'card 4.0:4011' frobnicate; do
		printf '%s\n' 'databoard-trace 1' "$line" doctor >bad.trace
		refused 2 bad.trace:2: $REPLAY bad.trace
	done
	refused 2 'does not begin with' $REPLAY /dev/null
	printf '%s\n' 'databoard-trace 1' '0.000000000 pc4680.0 in 0 ff' >bad.trace
	refused 2 'cut short' $REPLAY bad.trace
}

test_the_demo_has_no_difference_and_a_changed_switch_is_named() {
	local said

	databoard trace "$DATABOARD_TOP/tools/vm/demo" >/dev/null
	said=$($REPLAY databoard.trace) || fail "$said"
	has "$said" ' 0 differences, 0 violations'
	has "$said" 'rack0/clock: first_update_late=0 fits:'

	databoard trace --force sh -c "modprobe databoard-sim &&
		databoard sim clock first_update_late=1 && $DATABOARD_TOP/tools/vm/demo" >/dev/null
	said=$($REPLAY databoard.trace) || same 1 $?
	has "$said" 'rack0/clock: port c read'
	same 'rack0/clock: first_update_late=1 fits' "$(grep -o '.*=[1-9][0-9]* fits[a-z ]*' <<<"$said")"
}

test_each_stored_trace_gives_what_is_stored_beside_it() {
	local trace

	for trace in "$DATABOARD_TOP"/selftests/replay/traces/*.trace; do
		$REPLAY "$trace" >said || same 1 $?
		diff "${trace%.trace}.txt" said
	done
}

run_tests "$@"

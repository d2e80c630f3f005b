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

# The main job: a clock with its alarm, inputs, a relay and interrupts
main_job() {
	local rtc

	modprobe databoard-sim
	rtc=$(rtc_name hd146818)
	hwclock -f "/dev/$rtc" --set --date '1986-09-01 12:00:00'
	hwclock -f "/dev/$rtc" --show
	hwclock -f "/dev/$rtc" --systohc
	rtcwake -d "$rtc" -u -m on -s 1
	databoard sim 4 inputs=0xfdfe
	databoard get 4
	databoard set 5 out3=1
	databoard sim 8 toggle_mask=0x100000000 toggle_ns=200000000 toggle_count=1000
	databoard watch --falling --count 3 --timeout 20s 8 int0
}

test_the_main_job_has_no_difference_and_a_changed_switch_is_named() {
	local said

	export -f main_job rtc_name
	databoard trace bash -ec main_job >/dev/null
	said=$($REPLAY databoard.trace) || fail "$said"
	has "$said" ' 0 differences, 0 violations'
	has "$said" 'rack0/clock: first_update_late=0 fits:'

	databoard trace --force bash -ec 'modprobe databoard-sim
		databoard sim clock first_update_late=1
		main_job' >/dev/null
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

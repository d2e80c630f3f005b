# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# databoard trace. Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

INSTANCE=/sys/kernel/tracing/instances/databoard

test_every_access_of_each_board_is_stored_with_the_cards_and_the_report() {
	local board

	databoard trace modprobe databoard-sim cards=5:4103:safe=1
	databoard trace -o set.trace set 5 out3=1
	has "$(<set.trace)" $'databoard-trace 1\ncommand set 5 out3=1\ncard 0.5:4103:safe=1\n'
	has "$(<set.trace)" $' pc4680.0 out 0 09\n'
	has "$(<set.trace)" $'\nstatus 0\ndoctor\ndataboard '

	rack_unload
	databoard trace --force sh -c "modprobe databoard-sim cards=5:4103 &&
		rmmod pc4680 rtc_cauc01 rtc_icm7170"
	for board in rack0:pc4680 cauc01:rtc-cauc01 icm7170:rtc-icm7170; do
		same "$(sim_get "${board%:*}/accesses")" \
			"$(grep -cE "^[0-9]+[.][0-9]{9} ${board#*:}.0 (in|out) " databoard.trace)"
	done
	[ ! -e $INSTANCE ]
}

test_it_passes_on_a_status_and_a_signal_and_names_each_fault() {
	rack_load cards=19:4014
	refused 2 'usage: databoard trace' databoard trace
	refused 1 'cannot run frobnicate' databoard trace frobnicate
	refused 7 'has 0 accesses' databoard trace sh -c 'exit 7'
	refused 1 'give --force' databoard trace motor 19 0=cw
	same 0x0 "$(sim_get rack0/19/outputs)"
	refused 1 'cannot write /dev/full' databoard trace --force -o /dev/full list

	databoard trace --force motor 19 0=cw --for 1h &
	await grep -qx 0x1 "$SIM/rack0/19/outputs"
	refused 1 'another trace is running' databoard trace -o other.trace list
	kill $!
	ends_with 143
	same 0x0 "$(sim_get rack0/19/outputs)"
	has "$(<databoard.trace)" $'status 143\ndoctor\n'
	[[ ! -e $INSTANCE && ! -e other.trace ]]
}

test_lost_accesses_are_an_error_and_such_a_trace_is_not_replayed() {
	rack_load cards=5:4103
	refused 1 'came too fast' databoard trace sh -c "echo 1 >$INSTANCE/buffer_size_kb
		kill -STOP \$PPID; for i in 1 2 3 4; do databoard scan; done; kill -CONT \$PPID"
	refused 2 'accesses were lost here' /selftests/replay databoard.trace
}

run_tests "$@"

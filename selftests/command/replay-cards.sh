# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The replay of traces of the motor and clock cards. It needs exact guest time.
# Long only. User space. Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

REPLAY=/selftests/replay

test_readings_of_the_motor_cards_are_named_together() {
	local said

	rack_load cards=16:4066,17:4066,18:4002
	cat >work <<-END
		databoard reset
		for axis in 16 17; do
			databoard move \$axis --home --to 9000 --rate 250
			databoard move \$axis --stop
			databoard move \$axis --to 50 --rate 250 --wait
		done
		databoard servo 18 go --wait &
		sleep 0.1
		databoard sim 18 events=1
		wait
	END
	databoard sim 16 p_moves=1 complete_is_brief=1
	databoard trace sh work
	said=$($REPLAY databoard.trace) || same 1 $?
	same $'rack0/16: complete_is_brief=1 fits\nrack0/16: p_moves=1 fits' \
		"$(grep -o '.*=[1-9][0-9]* fits[a-z ]*' <<<"$said")"
	has "$said" 'rack0/17: p_moves=0 fits:'
	has "$said" 'rack0/18: reset_raises_event=0 fits:'
	same 1 "$(grep -c 'reads differ$' <<<"$said")"
}

test_the_clock_cards_agree_once_they_are_set() {
	local said clock

	rack_load cards=0:4012 clocks=1
	cat >work <<-END
		for clock in 4012 cauc01 icm7170; do
			databoard clock --systohc --wait \$clock
			sleep 1.3
			databoard clock \$clock
		done
	END
	databoard trace sh work
	said=$($REPLAY databoard.trace) || fail "$said"
	for clock in 'rack0/0: zero_starts' 'cauc01: zero_starts' 'icm7170: bit_4_runs'; do
		has "$said" "$clock=0 fits:"
	done
}

run_tests "$@"

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# All that was released is still there, and what it stored still opens. interface.txt may
# gain lines, from lib/interface-dump, but none may go. Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/stored.sh
. "$DATABOARD_TOP/selftests/lib/stored.sh"

test_every_released_file_parameter_command_and_flag_is_there() {
	rack_load clocks=1
	"$DATABOARD_TOP/selftests/lib/interface-dump" >today
	same '' "$(LC_ALL=C comm -23 "$DATABOARD_TOP/selftests/install/interface.txt" today)"
}

test_recordings_have_the_form_that_was_released() {
	store_samples
	same_recordings_as_stored
}

test_a_released_state_file_gives_the_year() {
	rack_load cards=0:4012
	sim_set rack0/0/time "$(date -ud '2043-05-05 10:00' +%s)"
	cp "$STORED/base_year-4012" .
	STATE_DIRECTORY=$PWD databoard clock --restore 4012
	same 2043-05-05 "$(<"/sys/class/rtc/$(rtc_name 4012)/date")"
}

test_a_released_stepper_program_makes_its_moves() {
	rack_load cards=16:4066
	databoard program 16 "$STORED/program.txt" --wait
	same '75 25' "$(sim_get rack0/16/steps) $(sim_get rack0/16/position)"
}

test_the_clocks_ram_is_read_where_the_release_put_it() {
	local byte index=14

	rack_load cards=4:4011
	rmmod pc4680
	for byte in $(od -An -v -tu1 "$STORED/clock-ram"); do
		sim_set rack0/clock/index $((index++))
		sim_set rack0/clock/register "$byte"
	done
	modprobe pc4680
	hwclock -w -u -f "/dev/$(rtc_name hd146818)"
	cmp "$STORED/clock-ram" /sys/bus/nvmem/devices/databoard0-nvram/nvmem
}

run_tests "$@"

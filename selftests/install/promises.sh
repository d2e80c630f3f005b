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
	same_recordings_as_stored recording
}

test_a_released_plant_file_means_the_same_and_gives_the_same_recordings() {
	store_plant_samples
	diff "$STORED/plant.txt" plant.txt
	same_recordings_as_stored named
}

test_stored_sensors_and_totals_have_the_same_values() {
	export DATABOARD_CONF=$STORED/meters.conf DATABOARD_TOTALS=$PWD
	cp "$STORED/saved-totals" saved
	same 'water=49440 l
gas=50001234.57 m3 (may be wrong: nothing counted for a time, and the rack failed or was reset, and its input was read too late)
starts=41 (may be wrong: no saved total was found)
burner=1202.5000 h' "$(databoard totals --stored)"

	rack_load declare=0 cards=4:4011,5:4103,12:4115
	sim_set rack0/4/inputs 0x7fff
	sim_set rack0/12/in4_uv 2640000
	sim_set rack0/12/in5_uv 985000
	databoard apply >/dev/null
	same '4.998 30.03 49440 50001234.57 41 1202.5000' \
		"$(databoard get --value pressure outdoor water gas starts burner 2>/dev/null | xargs)"
}

test_released_state_files_give_a_clocks_drift_and_show_that_it_has_gone_back() {
	local seen now error

	rack_load cards=4:4011
	cp "$STORED"/{seen,adjtime}-hd146818 .
	export STATE_DIRECTORY=$PWD
	seen=$(<seen-hd146818) now=$(date +%s)
	# In ten days it has gained 20 seconds.
	sim_set rack0/clock/time $((seen + 864020))
	databoard clock --hctosys hd146818
	error=$(($(date +%s) - seen - 864000))
	date -us "@$now" >/dev/null
	[[ $error -ge -3 && $error -le 5 ]] || fail "the system's time is $error s off"

	sim_set rack0/clock/time $((seen - 3600))
	refused 1 'gone back' databoard clock --restore hd146818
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

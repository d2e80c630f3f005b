# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The plant file's names in the commands, in GPIO and in sysfs.
# Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

test_get_follows_each_signals_sense() {
	plant_load
	same 'door=off level=on lamp=off pump=off' "$(databoard get door,LEVEL lamp pump | xargs)"
	sim_set rack0/4/inputs 0xfffc
	same 'door=on level=off' "$(databoard get door level | xargs)"
	same '0 0' "$(databoard get 4 in0 in1)"
	same '{"door":{"value":"on","level":0}}' "$(databoard get --json door)"
	same 7 "$(databoard get | wc -l)"
	refused 2 "did you mean 'door'?" databoard get dor
	refused 2 'is an axis' databoard get table
}

test_an_analog_signal_has_its_unit_and_says_when_it_is_out_of_range() {
	plant_load
	sim_set rack0/12/in3_uv 2500000
	same 'boiler=60.00 degC' "$(databoard get boiler)"
	has "$(databoard analog boiler)" '60.00 degC'
	has "$(databoard top --count 1)" '60.00 degC'
	sim_set rack0/12/in3_uv 7000000
	same 'boiler=119.94 degC (out of range)' "$(databoard get boiler)"
	has "$(databoard get --json boiler)" '"unit":"degC","code":4095,"out_of_range":true'
}

test_set_switches_by_sense_and_all_or_nothing() {
	plant_load
	databoard set pump=on lamp=ON
	same '0x8 0xfffb' "$(pins 5) $(pins 1)"
	databoard set pump=toggle lamp=off
	same '0x0 0xffff' "$(pins 5) $(pins 1)"
	sim_set rack0/1/moved 0
	sim_set rack0/5/moved 0
	sleep 0.3
	refused 1 interlock databoard set lamp=on gate_up=on gate_down=on
	refused 1 'is an input' databoard set pump=on door=on
	refused 2 'did you mean' databoard set pump=on lamb=on
	refused 2 'on or off' databoard set pump=of
	refused 2 'could mean either' databoard set lamp=1
	refused 2 'twice' databoard set pump=on pump=off
	refused 2 'expected pump=on' databoard set pump
	refused 1 'off already' databoard set --pulse 10ms pump=off
	same '0x0 0x0' "$(sim_get rack0/1/moved) $(sim_get rack0/5/moved)"
	databoard set --pulse 100ms lamp=on
	sleep 0.2
	same '0x4 0xffff' "$(sim_get rack0/1/moved) $(pins 1)"
}

test_a_name_switches_nothing_until_its_card_runs_as_the_file_says() {
	plant_load
	echo 'interlock pump gate_up' >>plant.conf
	refused 1 "run 'databoard apply'" databoard set pump=on
	plant_copy
	sed -i 's/^card 1 .*/card 1 4103/' plant.conf
	refused 1 'another type' databoard set lamp=on
	same '0x0 0xffff' "$(pins 5) $(pins 1)"
}

test_a_faulty_file_does_not_stand_in_the_way_of_switching_off() {
	plant_load
	databoard set pump=on
	echo nonsense >>plant.conf
	refused 0 'plant.conf:20' databoard set pump=off
	same 0x0 "$(pins 5)"
	refused 1 'plant.conf:20' databoard set pump=on
	databoard set 5 out3=1
	same 0x8 "$(pins 5)"
}

test_wait_ends_at_once_or_at_the_level_and_only_then_with_0() {
	plant_load
	databoard wait --timeout 0 door=off level=on pump=off
	refused 1 'time was up' databoard wait door=on --timeout 50ms

	databoard wait door=on level=off &
	await listening
	sim_set rack0/4/inputs 0xfffe
	sleep 0.1
	kill -0 $!
	sim_set rack0/4/inputs 0xfffc
	ends_with 0

	databoard wait pump=on --timeout 60s &
	databoard set pump=on
	ends_with 0
	databoard wait 4 in0=1 &
	await listening
	databoard reset
	ends_with 1
	databoard wait door=off &
	await listening
	kill $!
	ends_with 143
}

# The level comes at every instant of the command's start, and never goes again.
test_wait_has_no_race() {
	local us

	plant_load
	sim_set rack0/4/toggle_mask 2
	for ((us = 500; us < 30000; us += 2300)); do
		sim_set rack0/4/inputs 0xffff
		sim_set rack0/4/toggle_ns $((us * 1000))
		sim_set rack0/4/toggle_count 1
		databoard wait level=off --timeout 60s
	done
}

test_watch_speaks_of_on_and_off_and_keeps_the_files_debounce() {
	plant_load
	databoard watch --rising --count 1 --json door >seen &
	await listening
	sim_set rack0/4/toggle_mask 1
	sim_set rack0/4/toggle_ns 2000000
	sim_set rack0/4/toggle_count 2
	sleep 0.2
	[ -z "${DATABOARD_TIMED:-}" ] || kill -0 $!
	sim_set rack0/4/inputs 0xfffe
	ends_with 0
	has "$(head -n1 seen)" '"type":"state","name":"door","value":"off"'
	has "$(tail -n1 seen)" '"type":"edge","name":"door","value":"on"'
}

test_gpio_lines_have_the_names_and_set_says_who_holds_one() {
	plant_load
	same '0 3 2' "$(gpiod find door) $(gpiod find pump) $(gpiod find databoard0.4-in2)"
	gpiod hold "$(chip 5)" 3=1 &
	await grep -q out3 "$BUS.5/holders"
	refused 1 "out3 (pump) is busy: gpioset (process $!) holds it" databoard set pump=off
	refused 1 "gpioset (process $!)" databoard set 5 0
	refused 1 "gpioset (process $!)" databoard set lamp=on pump=off
	kill $! && wait
	same '0x0 0xffff ' "$(pins 5) $(pins 1) $(<"$BUS.5/holders")"
}

test_the_kernel_takes_only_names_that_stay_text() {
	local name

	rack_load declare=0
	for name in in0.=a1 in0.1a in0. in0 in16.a out0.a in0.a:name=in0.b \
		in0.a-b "in0.$(printf 'a%.0s' {1..32})"; do
		! echo "4:4011:name=$name" 2>/dev/null >"$BUS/new_card" || fail "$name was taken"
	done
	echo 4:4011:name=in0.Door_2 >"$BUS/new_card"
	same 0 "$(gpiod find door_2)"
}

test_lines_read_as_text_in_sysfs() {
	rack_load cards=4:4011,5:4103,8:4085
	sim_set rack0/4/inputs 0x1234
	databoard set 5 0x0023
	same '0x1234 0x0023 0xfffffffff' "$(cat "$BUS.4/inputs" "$BUS.5/outputs" "$BUS.8/inputs" | xargs)"
	[[ ! -e $BUS.4/outputs && ! -e $BUS.5/inputs ]]
}

test_get_and_set_take_ranges_and_lists() {
	rack_load cards=4:4011,5:4103
	sim_set rack0/4/inputs 0x0105
	same '1 0 1 0 1' "$(databoard get 4 0-3,8)"
	same '1 0 1' "$(databoard get 4:in0-in2)"
	databoard set 5 0-2,8=1
	same 0x107 "$(pins 5)"
	refused 1 'has no line' databoard set 5 3-16=1
	refused 2 '' databoard set 5 5-3=1
	same 0x107 "$(pins 5)"
}

run_tests "$@"

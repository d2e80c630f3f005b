# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The daemons of tools/examples, and events on a network through a real MQTT broker.
# Machine: smp, Needs 64 bits, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

examples=$DATABOARD_TOP/tools/examples

relays_are() {
	[ "$(pins 5)" = "$1" ]
}

test_daemon_on_the_bare_ioctls_follows_an_input_and_fails_safe() {
	rack_load cards=4:4011,5:4103
	sim_set rack0/4/inputs 0xfffd
	/selftests/example-follow /dev/databoard0.4 1 /dev/databoard0.5 3 >said &
	await relays_are 0x8
	sim_set rack0/4/inputs 0xfffe
	await relays_are 0x0
	sim_set rack0/4/inputs 0xfffc
	await awk 'END { exit NR != 3 }' said
	same 'on off on 0x8' "$(xargs <said) $(pins 5)"
	kill -9 $!
	ends_with 137
	same 0x0 "$(pins 5)"

	/selftests/example-follow /dev/databoard0.4 1 /dev/databoard0.5 3 >said &
	await relays_are 0x8
	databoard reset
	ends_with 1
	same 0x0 "$(pins 5)"
}

boiler_is() {
	sim_set rack0/12/in3_uv $(($1 * 5000000 / 120))
}

test_thermostat_keeps_its_band_and_a_cut_wire_ends_it_with_the_pump_still_on() {
	plant_copy
	echo 'signal heater 5:out0' >>plant.conf
	plant_rack
	databoard apply >/dev/null
	databoard set pump=on
	boiler_is 50
	python3 "$examples/thermostat.py" 2>said &
	await relays_are 0x9
	boiler_is 60
	sleep 1
	same 0x9 "$(pins 5)"
	boiler_is 63
	await relays_are 0x8
	boiler_is 57
	await relays_are 0x9
	boiler_is -200
	ends_with 1
	has "$(<said)" OutOfRange
	same 0x8 "$(pins 5)"
}

has_lines() {
	[ "$(wc -l <"$2")" -ge "$1" ]
}

# flash DEGREES: one pulse on the 4085's int0, which takes one row
flash() {
	local lines

	lines=$(wc -l <rows)
	boiler_is "$1"
	sim_set rack0/8/inputs 0xeffffffff
	await has_lines $((lines + 1)) rows
	sim_set rack0/8/inputs 0xfffffffff
}

# acquires COMMAND...
acquires() {
	# The wait below must not see the rows of an earlier command.
	: >rows
	"$@" flash boiler door >rows &
	await has_lines 1 rows
	flash 30
	flash 90
	kill $!
	ends_with 143
	same 'time boiler door lost 30 0 0 90 0 0' \
		"$(awk 'NR > 1 { $1 = ""; $2 = int($2 + 0.5) } 1' rows | xargs)"
}

test_acquisition_daemons_take_a_scan_at_each_edge() {
	plant_copy
	printf 'card 8 4085\nsignal flash 8:int0\n' >>plant.conf
	ALSO=8:4085 plant_rack
	databoard apply >/dev/null
	acquires /selftests/example-acquire
	acquires python3 "$examples/acquire.py"
	refused 1 "'flush'" /selftests/example-acquire flush boiler
}

test_libgpiods_binding_finds_a_line_by_name() {
	plant_load
	# Debian 12's binding, on a later kernel that has dropped the calls which it makes
	if [ "$(gpiod version)" = 2 ] && python3 -c 'from gpiod import find_line' 2>/dev/null; then
		refused 1 'needs libgpiod 2' python3 "$examples/gpiod_by_name.py" door
		return
	fi
	python3 "$examples/gpiod_by_name.py" door >said &
	await grep -qx 'door 1' said
	sim_set rack0/4/inputs 0xfffe
	await grep -qx 'door 0' said
	refused 1 'no GPIO line is named dor' python3 "$examples/gpiod_by_name.py" dor
	kill $! && wait
}

start_broker() {
	printf 'listener 1883 127.0.0.1\nallow_anonymous true\nuser root\nlog_type all\n' >broker.conf
	mosquitto -c broker.conf 2>broker.log &
	await grep -q running broker.log
}

test_watch_reaches_a_subscriber_through_mosquitto() {
	plant_load
	start_broker
	mosquitto_sub -h 127.0.0.1 -t plant/events >heard &
	await grep -q SUBACK broker.log
	databoard watch --json --count 2 door | mosquitto_pub -h 127.0.0.1 -t plant/events -l &
	await grep -q '"type":"state","name":"door","value":"off"' heard
	sim_set rack0/4/inputs 0xfffe
	await grep -q '"type":"edge","name":"door","value":"on"' heard
	sim_set rack0/4/inputs 0xffff
	ends_with 0
	await grep -q '"type":"edge","name":"door","value":"off"' heard
}

# last TOPIC PAYLOAD: the subscriber's latest message on databoard/TOPIC begins so
last() {
	[[ $(grep "^databoard/$1 " heard | tail -n1) = "databoard/$1 $2"* ]]
}

# send NAME PAYLOAD [OPTION...]
send() {
	mosquitto_pub -h 127.0.0.1 -t "databoard/$1/set" -m "$2" "${@:3}"
}

ignored_twice() {
	[ "$(grep -c 'pump: a retained command is ignored' said)" = 2 ]
}

test_bridge_publishes_states_and_obeys_only_live_commands_for_offered_outputs() {
	local bridge

	plant_load
	boiler_is 60
	start_broker
	send pump ON --retain
	mosquitto_sub -h 127.0.0.1 -v -t 'databoard/#' >heard &
	python3 "$examples/mqtt_bridge.py" --host 127.0.0.1 --offer pump --every 0.5 2>said &
	bridge=$!
	await last status online
	await last door/state OFF
	await last boiler/state 60
	sim_set rack0/4/inputs 0xfffe
	await last door/state ON

	send pump ON --retain
	await ignored_twice
	send gate_up ON
	send pump maybe
	await grep -q "expected ON or OFF, not b'maybe'" said
	same 0x0 "$(pins 5)"
	send pump ON
	await last pump/state ON
	same 0x8 "$(pins 5)"
	send pump OFF
	await last pump/state OFF
	same 0x0 "$(pins 5)"
	boiler_is -200
	await last boiler/state None

	kill -9 $bridge
	await last status offline
	# The status, the command, and a state and a description of each of the 7 signals
	mosquitto_sub -h 127.0.0.1 -v -t '#' -C 16 -W 30 >retained
	grep -qx 'databoard/door/state ON' retained
	grep -qx 'databoard/status offline' retained
	same homeassistant/switch/databoard/pump/config "$(awk '/command_topic/ { print $1 }' retained)"
	has "$(grep switch/databoard/pump retained)" '"command_topic": "databoard/pump/set"'
	has "$(grep /sensor/databoard/boiler retained)" '"unit_of_measurement": "\u00b0C"'
	has "$(grep binary_sensor/databoard/door retained)" '"state_topic": "databoard/door/state"'
}

run_tests "$@"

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

# follows COMMAND...
follows() {
	rack_load cards=4:4011,5:4103
	sim_set rack0/4/inputs 0xfffd
	"$@" /dev/databoard0.4 1 /dev/databoard0.5 3 >said &
	await relays_are 0x8
	sim_set rack0/4/inputs 0xfffe
	await relays_are 0x0
	sim_set rack0/4/inputs 0xfffc
	await awk 'END { exit NR != 3 }' said
	same 'on off on 0x8' "$(xargs <said) $(pins 5)"
	kill -9 $!
	ends_with 137
	same 0x0 "$(pins 5)"

	"$@" /dev/databoard0.4 1 /dev/databoard0.5 3 >said &
	await relays_are 0x8
	databoard reset
	ends_with 1
	same 0x0 "$(pins 5)"
}

test_daemon_in_c_follows_an_input_and_fails_safe() {
	follows /selftests/example-follow
}

test_daemon_in_python_follows_an_input_and_fails_safe() {
	follows python3 "$examples/follow.py"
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

test_watch_reaches_a_subscriber_through_mosquitto() {
	plant_load
	printf 'listener 1883 127.0.0.1\nallow_anonymous true\nuser root\nlog_type all\n' >broker.conf
	mosquitto -c broker.conf 2>broker.log &
	await grep -q running broker.log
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

run_tests "$@"

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Sensors that can fail, and what get, wait and watch give to a script.
# Machine: timed, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

house_load() {
	export DATABOARD_CONF=$PWD/plant.conf DATABOARD_TOTALS=$PWD/totals
	cat >plant.conf <<-EOF
		card 4 4011 alive=in15
		card 5 4103
		card 12 4115
		signal heater 5:out0
		signal boiler 12:3 scale=0..5:0..120 valid=0.1..4.9 unit=degC
		signal pressure 12:4 scale=4..20mA:0..10 shunt=220 unit=bar
		signal outdoor 12:5 points=0.62:40,1.35:20,2.5:0,3.7:-20 unit=degC
		signal level 12:6 scale=1..5:0..100
		counter water 4:in1 debounce=20ms each=10 unit=l
	EOF
	rack_load declare=0 attach=0 cards=4:4011,5:4103,12:4115
	sim_set rack0/4/inputs 0x7fff
	sim_set rack0/attached 1
	databoard apply >/dev/null
}

# millivolts CHANNEL VALUE
millivolts() {
	sim_set "rack0/12/in$1_uv" $(($2 * 1000))
}

# reads NAME CHANNEL MILLIVOLTS=VALUE...: where the value "no" is one that is out of range
reads() {
	local pair

	for pair in "${@:3}"; do
		millivolts "$2" "${pair%=*}"
		same "$1 $pair" "$1 ${pair%=*}=$(databoard get --value "$1" 2>/dev/null || echo no)"
	done
}

pulse() {
	sim_set rack0/4/inputs 0x7ffd
	sleep 0.05
	sim_set rack0/4/inputs 0x7fff
	sleep 0.2
}

test_a_sensor_has_its_value_where_it_is_valid_and_none_elsewhere() {
	house_load
	reads pressure 4 0=no 785=no 792=-0.253 2640=4.998 4620=10.623 4630=no
	reads outdoor 5 610=no 620=40.00 985=30.03 2500=0.00 3100=-10.01 3710=no
	reads boiler 3 90=no 2500=60.00 4950=no
	reads level 6 0=no 500=-12.49
	millivolts 4 0
	same 'pressure=-2.500 bar (out of range)' "$(databoard get pressure)"
	refused 1 'pressure is out of range' databoard get --value level pressure
	same '' "$(databoard get --value level pressure 2>/dev/null)"
	same $'off\n0\n-12.49' "$(databoard get --value heater water level)"
}

test_wait_compares_values_and_never_takes_one_that_is_out_of_range() {
	house_load
	millivolts 3 2500
	databoard wait --timeout 0 'boiler>=60' 'boiler <= 60' heater=off
	refused 1 'time was up' databoard wait --timeout 0.1 'boiler>60'
	millivolts 3 4950
	refused 1 'boiler is out of range' databoard wait --timeout 0.1 'boiler>60'
	millivolts 3 0
	databoard wait --timeout 10 'boiler<60' 'water>=10' &
	pulse
	kill -0 $!
	millivolts 3 1000
	ends_with 0

	refused 2 "as in 'boiler>60'" databoard wait boiler=60
	refused 2 "as in 'boiler>60'" databoard wait boiler
	refused 2 'is on or off' databoard wait 'heater>0'
	refused 2 'comma' databoard wait 'boiler>60,5'
}

test_watch_has_every_change_of_an_output_and_values_beyond_their_deadband() {
	local level

	house_load
	millivolts 3 2500
	databoard watch --deadband boiler=1 heater boiler water >seen &
	await grep -qs water seen
	databoard set --pulse 100us heater=on
	for level in 2520 2550 0 50 2500; do
		millivolts 3 $level
		sleep 0.15
	done
	pulse
	sim_set rack0/cable 0
	sleep 0.2
	sim_set rack0/cable 1
	databoard reset
	sleep 0.2
	kill $!
	same 'state=off edge=on edge=off state=off' "$(sed -n 's/^[^ ]* \([a-z]*\) *heater/\1/p' seen | xargs)"
	same 'state 60.00,change 61.17,change 0.00 (out of range),change 60.00,state 60.00' \
		"$(sed -n 's/^[^ ]* \([a-z]*\) *boiler=\(.*\) degC/\1 \2/p' seen | paste -sd,)"
	same '0 l,10 l,10 l (may be wrong: the rack failed or was reset)' \
		"$(sed -n 's/.*water=//p' seen | paste -sd,)"

	has "$(databoard watch --json -t 0 boiler)" '"name":"boiler","value":60.00,"unit":"degC"'
	level=$(TZ=IST-5:30 databoard watch --time-of-day -t 0 heater)
	has "$level" '+05:30 state heater=off'
	[ $(($(date +%s) - $(date -d "${level%% *}" +%s))) -le 2 ] || fail "the time is $level"
	refused 2 'not among' databoard watch --deadband level=1 boiler
}

# As in the manual. Each pulse begins the time anew, so the relay must not drop in between.
test_a_repeated_pulse_is_a_watchdog_for_a_shell() {
	house_load
	millivolts 3 2000
	while sleep 0.2 && databoard wait 'boiler<60'; do
		databoard set --pulse 1s heater=on
	done &
	sleep 1.5
	same '1 1' "$(($(sim_get rack0/5/outputs))) $(sim_get rack0/5/output_edges)"
	millivolts 3 0
	sleep 1.1
	same '0 2' "$(($(sim_get rack0/5/outputs))) $(sim_get rack0/5/output_edges)"
}

run_tests "$@"

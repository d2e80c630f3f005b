# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Counters and running hours, as the command shows, sets and saves them.
# Machine: timed, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

GAP='(may be wrong: nothing counted for a time)'

meters_load() {
	export DATABOARD_CONF=$PWD/plant.conf DATABOARD_TOTALS=$PWD/totals
	cat >plant.conf <<-EOF
		card 4 4011 alive=in15
		card 5 4103
		signal heater 5:out0
		counter water 4:in1 debounce=20ms each=10 unit=l
		runtime burner 5:out0
	EOF
	rack_load declare=0 attach=0 cards=4:4011,5:4103
	sim_set rack0/4/inputs 0x7fff
	sim_set rack0/attached 1
	databoard apply >/dev/null
}

# pulses COUNT [LINE]
pulses() {
	sim_set rack0/4/toggle_mask $((1 << ${2:-1}))
	sim_set rack0/4/toggle_ns 25000000
	sim_set rack0/4/toggle_count $((2 * $1))
	sleep "$((50 * $1 + 100))e-3"
}

# boot: the kernel forgets all, and the counters start before their totals can be reached.
boot() {
	rmmod pc4680 databoard_digital
	DATABOARD_TOTALS=/nowhere databoard apply --boot >/dev/null
}

test_a_meter_and_running_hours_count_with_no_reader_and_can_be_set() {
	meters_load
	databoard set --pulse 1.8s heater=on
	pulses 40
	same $'heater=off\nwater=400 l\nburner=0.0005 h' "$(databoard get)"
	databoard set water=48210.5 burner=1200
	pulses 2
	same $'water=48230.5 l\nburner=1200.0000 h' "$(databoard totals)"
	same '{"water":{"value":48230.5,"unit":"l","may_be_wrong":false,"doubt":null}}' \
		"$(databoard get --json water)"
	has "$(databoard top)" '4:in1   water=48230.5 l'

	refused 2 'is not a number' databoard set water=on
	refused 2 'comma' databoard set water=48,210
	refused 2 'must be from 0' databoard set burner=1 water=-1
	refused 2 'in one step with outputs' databoard set water=0 heater=on
	refused 2 'cannot be pulsed' databoard set --pulse 1s burner=1
	same 0 $(($(sim_get rack0/5/outputs)))
	same $'water=48230.5 l\nburner=1200.0000 h' "$(databoard totals)"
}

test_a_total_outlives_a_reload_a_boot_and_a_power_cut_and_is_doubted_until_it_is_set() {
	meters_load
	pulses 3
	rmmod pc4680
	databoard apply >/dev/null
	pulses 1
	same "water=40 l $GAP" "$(databoard get water)"
	databoard set water=1000

	# The saver saves as it is stopped, and on its own before a power cut.
	databoard totals --every 1h &
	pulses 2
	kill $!
	ends_with 0
	boot
	databoard totals --every 1s &
	pulses 3
	sleep 1.1
	kill -9 $!
	pulses 1
	same "water=1060 l $GAP" "$(databoard get water)"
	boot
	pulses 2
	same "water=1070 l $GAP" "$(databoard get water)"
	databoard apply >/dev/null
	same "water=1070 l $GAP" "$(databoard get water)"
	databoard set water=1080
	same 'water=1080 l' "$(databoard get water)"
}

test_a_total_is_shown_and_doubted_while_its_rack_has_failed() {
	meters_load
	pulses 1
	sim_set rack0/cable 0
	sleep 0.05
	databoard set burner=5
	sim_set rack0/cable 1
	same 'water=10 l (may be wrong: the rack failed or was reset)' "$(databoard get water)"
	databoard reset
	pulses 1
	has "$(databoard get water)" 'water=20 l (may be wrong'
	has "$(databoard get burner)" 'burner=5.0000 h (may be wrong'
}

test_counters_come_change_and_go_in_place_and_what_runs_decides() {
	meters_load
	databoard set heater=on
	pulses 2
	echo $'counter trip 4:in1 debounce=10ms\ncounter starts 5:out0' >>plant.conf
	sed -i 's/20ms/10ms/' plant.conf
	refused 1 'starts is not being counted' databoard get starts
	has "$(databoard doctor || true)" 'starts is not counted as the file says'
	refused 1 'trip is not being counted' databoard get trip
	refused 0 'as it was last applied' databoard get water
	has "$(databoard apply)" 'databoard0.5: count out0 for starts'
	same 1 $(($(sim_get rack0/5/outputs)))
	databoard set heater=off
	databoard set heater=on
	pulses 1
	same $'water=30 l\ntrip=1\nstarts=1' "$(databoard get water trip starts 2>&1)"

	sed -i '/trip/d; s/water 4:in1/water 4:in2/' plant.conf
	pulses 1
	same 'water=40 l' "$(databoard get water 2>/dev/null)"
	has "$(databoard apply)" 'stop counting the pulses of in1'
	pulses 1 1
	pulses 2 2
	same "water=60 l $GAP" "$(databoard get water)"

	databoard set water=500
	sed -i 's/each=10/each=20/' plant.conf
	databoard apply >/dev/null
	pulses 1 2
	same 'water=520 l' "$(databoard get water)"
	sed -i 's/each=20 unit=l/each=0.02 unit=m3/' plant.conf
	same 'water=0.52 m3 (may be wrong: each= has changed)' "$(databoard get water)"
}

test_a_damaged_or_missing_file_gives_doubt_and_is_not_thrown_away() {
	meters_load
	databoard set water=700 burner=3
	pulses 1
	sed -i '/water/s/ pauses=.*//' totals/saved
	cp totals/saved cut
	refused 0 'totals/saved:2: pauses= is missing' databoard get water
	refused 0 'water=10 l (may be wrong: no saved total was found)' databoard get water
	databoard totals --save
	cmp cut totals/damaged
	same 'burner=3.0000 h' "$(databoard get burner 2>&1)"

	rm totals/saved
	databoard apply >/dev/null
	has "$(databoard get burner)" 'may be wrong: no saved total'
	rm -r totals
	touch totals
	refused 1 'Not a directory' databoard set water=1
}

run_tests "$@"

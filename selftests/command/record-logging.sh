# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2086
# databoard record as a logger: names, outputs, slow rates, statistics and a full disk. Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/recording.sh
. "$DATABOARD_TOP/selftests/lib/recording.sh"

# on_time FILE PERIOD ROWS: it has those, none lost, and each within 1 ms of its time
on_time() {
	same "$3 0" "$(awk -F, -v period="$2" -v timed="${DATABOARD_TIMED:-}" '
		NR == 2 { first = $2 }
		NR > 1 { off = $2 - first - (NR - 2) * period; bad += $NF || off * off > 1e-6 }
		END { print NR - 1, timed ? bad : 0 }' "$1")"
}

test_ten_recorders_keep_ten_rates_and_leave_the_rack_idle() {
	local rates=(0.2 0.5 1 2 2.5 3 4 7 10 16) rate pid pids=() count

	rack_load cards=4:4011,12:4115
	for rate in "${rates[@]}"; do
		count=$((${rate%.*} * 5 + 3))
		databoard record -r "$rate" -n $count -o "$rate.csv" 12:20-25 4:0 &
		pids+=($!)
	done
	for pid in "${pids[@]}"; do
		wait "$pid" || [ -z "${DATABOARD_TIMED:-}" ]
	done
	for rate in "${rates[@]}"; do
		on_time "$rate.csv" "$(awk "BEGIN { printf \"%.9f\", 1 / $rate }")" $((${rate%.*} * 5 + 3))
	done
	count=$(sim_get rack0/accesses)
	sleep 6
	same "$count" "$(sim_get rack0/accesses)"
}

test_a_slow_log_begins_at_once_and_costs_nothing_between_rows() {
	local count every=20

	[[ -z ${DATABOARD_LONG:-} || -z ${DATABOARD_TIMED:-} ]] || every=3600
	plant_load
	databoard record --every ${every}s -n 2 -o out.csv boiler door pump &
	await has_lines out.csv 2
	count=$(sim_get rack0/accesses)
	sleep 5
	same "$count" "$(sim_get rack0/accesses)"
	ends_with 0
	on_time out.csv $every 2
	[ -z "${DATABOARD_TIMED:-}" ] || has "$(<out.csv)" Z,0.0
	same 2 "$(databoard record --every 1h -n 1 boiler | wc -l)"
}

test_a_killed_recorder_leaves_the_clock_to_the_next() {
	rack_load cards=12:4115
	databoard record -t databoard0-hd146818 -r 8 -o first.csv 12 &
	await has_lines first.csv 2
	kill -KILL $!
	ends_with 137
	databoard record -t databoard0-hd146818 -r 4 -n 1 -o second.csv 12
}

test_names_bring_their_senses_units_and_ranges() {
	plant_load
	databoard set pump=on
	sim_set rack0/4/inputs 0xfffe
	databoard record -n 1 -o all.csv
	same 'time,elapsed (s),door (on),float (on),pump (on),boiler (degC),draught (scaled),out of range,lost' \
		"$(head -n1 all.csv)"
	same 1,0,1,60.00,-0.5000,,0 "$(values all.csv)"

	sim_set rack0/12/in3_uv 6000000
	sim_set rack0/12/in4_uv -6000000
	databoard record -n 1 -o high.csv Boiler,draught 4:0 5:3
	same '119.94,1.0000,0,1,boiler draught,0' "$(values high.csv)"
	databoard record -n 1 --raw -o raw.csv t=boiler
	has "$(<raw.csv)" ',t (code),out of range,lost'
	same 4095,t,0 "$(values raw.csv)"

	refused 2 "did you mean 'boiler'" databoard record boyler
	echo 12 >$BUS/delete_card
	refused 1 "run 'databoard apply'" databoard record boiler
}

test_no_name_passes_for_a_column_of_the_recorder() {
	plant_load
	echo $'signal time 4:5\nsignal lost 4:6\nsignal elapsed 12:5 scale=0..5:0..9 unit=s' >>plant.conf
	has "$(databoard record -n 1 time lost t=elapsed)" \
		'time,elapsed (s),time (on),lost (on),t (s),out of range,lost'
	refused 2 "column 'elapsed (s)' of its own" databoard record
	refused 2 "own mark for boiler" databoard record boiler boiler-out-of-range=4:1
	echo 'signal x 12:6 scale=0..5:0..9 unit=a,"b' >>plant.conf
	refused 1 'cannot be a unit' databoard record x
}

test_outputs_are_recorded_with_no_access() {
	local count

	rack_load cards=5:4103,6:4006
	databoard record --on-change -n 3 -o out.csv 5:2-3 6:out0 &
	await has_lines out.csv 2
	count=$(sim_get rack0/accesses)
	sleep 1
	same "$count" "$(sim_get rack0/accesses)"
	databoard set 5 out3=1
	await has_lines out.csv 3
	databoard set 6 out0=1
	ends_with 0
	same 8 $(($(sim_get rack0/5/outputs)))
	same '0,0,0,0 0,1,0,0 0,1,1,0' "$(values out.csv)"
	has "$(databoard record -n 1 5)" ',databoard0.5-out15 (level),lost'
}

test_a_names_debounce_holds_for_rows_and_for_changes() {
	local rows

	plant_load
	databoard record -r 20 -o rows.csv float &
	rows=$!
	databoard record --on-change -n 2 -o changes.csv float &
	await has_lines rows.csv 2
	await has_lines changes.csv 2
	sim_set rack0/4/toggle_mask 2
	sim_set rack0/4/toggle_ns 100000000
	sim_set rack0/4/toggle_count 6
	sleep 1.5
	[ -z "${DATABOARD_TIMED:-}" ] || [[ "$(values rows.csv) $(values changes.csv)" != *1,* ]]
	sim_set rack0/4/inputs 0xfffd
	ends_with 0
	same '0,0 1,0' "$(values changes.csv)"
	await grep -q ',1,0$' rows.csv
	kill $rows
	wait $rows || true
}

test_statistics_sum_up_every_scan_of_their_row() {
	plant_load
	# Channel 20 goes up a code at each conversion, and the recorder tries it once at 2048.
	sim_set rack0/12/in20_shape 3
	sim_set rack0/12/in20_uv 0
	databoard record --every 2s --stats --sample-rate 2 -n 2 --raw -o out.csv u=12:20
	has "$(<out.csv)" ',u_mean (code),u_min (code),u_max (code),lost'
	same '2050.50,2049,2052,0 2054.50,2053,2056,0' "$(values out.csv)"
	on_time out.csv 2 2

	# The draught's scale falls, and one scan in the interval is out of range.
	databoard record --every 10s --stats --sample-rate 2 -n 1 -o named.csv draught door &
	await has_lines named.csv 1
	sleep 3
	sim_set rack0/12/in4_uv -6000000
	sim_set rack0/4/inputs 0xfffe
	ends_with 0
	[[ $(values named.csv) =~ ^-?0\.[0-9]{5},-0\.5000,1\.0000,0\.[0-9]{4},0,1,draught_mean\ draught_max,0$ ]] ||
		fail "$(values named.csv)"
}

test_a_scan_that_takes_seconds_is_waited_for() {
	rack_load cards=12:4115:settle_us=1000000
	refused 1 'too long to settle for 10 Hz' databoard record 12:23-25
	databoard record --every 4s -n 2 -o out.csv 12:23-25
	same '2.2998,2.3999,2.5000,0 2.2998,2.3999,2.5000,0' "$(values out.csv)"
}

test_wrong_rates_are_named() {
	rack_load cards=12:4115
	refused 2 'once an hour' databoard record -r 0.0002 12
	refused 2 'once an hour' databoard record -r nan 12
	refused 2 'decimal point' databoard record -r 0,5 12
	refused 2 'at most 1h' databoard record --every 61min 12
	refused 2 'not both' databoard record --every 1 -r 1 12
	refused 2 'needs --every or --rate' databoard record --stats 12
	refused 1 'cannot tick at 0.5 Hz' databoard record -t databoard0-hd146818 -r 0.5 12
}

test_a_full_disk_gets_no_empty_files_and_the_unit_waits_for_space() {
	local files

	rack_load cards=4:4011
	mkdir -p databoard/test
	mount -t tmpfs -o size=64k tmpfs databoard/test
	trap 'jobs -p | xargs -r kill -9; umount -l databoard/test' EXIT
	head -c 65536 /dev/zero >databoard/test/filler
	refused 1 'No space left' databoard record -D databoard/test 4
	refused 1 'No space left' databoard record -f jsonl -D databoard/test 4
	same filler "$(ls databoard/test)"

	echo 'RECORD=-n 1 4:0' >record-test.conf
	bash -c "exec $(unit_command)" 2>errors &
	await grep -q 'is full; waiting for space' errors
	sleep 3
	same filler "$(ls databoard/test)"
	rm databoard/test/filler
	ends_with 0
	files=(databoard/test/*)
	same '1 1,0' "${#files[@]} $(values "${files[0]}")"
}

test_a_late_look_at_the_inputs_is_a_warning_and_no_loss() {
	rack_load cards=4:4011
	databoard record --on-change -n 2 -o out.csv 4:0 2>errors &
	await has_lines out.csv 2
	sim_set rack0/stall_us 20000
	sim_set rack0/stall_after 1
	sleep 0.2
	sim_set rack0/4/inputs 0xfffe
	ends_with 0
	same '1,0 0,0' "$(values out.csv)"
	has "$(<errors)" 'databoard0.4: the driver looked late, so short pulses may be missing'
	has "$(<errors)" 'looked late before 1 of the changes'
}

run_tests "$@"

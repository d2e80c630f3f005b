# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2086
# databoard record: its formats, its files, its signals and its losses. Needs 64-bit Python and sigrok. Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/recording.sh
. "$DATABOARD_TOP/selftests/lib/recording.sh"

test_standard_parsers_read_any_name() {
	# shellcheck disable=SC2016
	local names=('a,"b"' $'two\nlines' '=1+1' 'Lösning $end #1 [0]' $'caf\xe9\\' lost)
	local signals=() i began=$EPOCHSECONDS

	rack_load cards=4:4011,12:4115
	sim_set rack0/4/inputs 0x0005
	sim_set rack0/12/in2_uv -1250000
	for i in "${!names[@]}"; do
		signals+=("${names[i]}=4:$i")
	done
	for i in csv jsonl vcd; do
		databoard record -r 8 -n 3 -o "out.$i" "${signals[@]}" 'U=12:2' 12:25
	done

	/usr/bin/python3 -IS - "$began" $((EPOCHSECONDS + 1)) <<-'END'
	import csv, datetime, json, sys
	names = ['a,"b"', 'two\nlines', '=1+1', 'Lösning $end #1 [0]', 'café\\', 'lost']
	levels = [1, 0, 1, 0, 0, 0]
	def recent(text):
	    time = datetime.datetime.fromisoformat(text).timestamp()
	    return text[-1] == 'Z' and int(sys.argv[1]) <= time <= int(sys.argv[2])
	head, *rows = csv.reader(open('out.csv', newline='', encoding='utf-8'), strict=True)
	shown = ["'" * (name[0] == '=') + name + ' (level)' for name in names]
	assert head == ['time', 'elapsed (s)', *shown, 'U (V)', 'databoard0.12-in25 (V)', 'lost'], head
	assert [list(map(float, row[2:])) for row in rows] == [[*levels, -1.25, 2.5, 0]] * 3, rows
	assert all(recent(row[0]) for row in rows), rows
	rows = [json.loads(line) for line in open('out.jsonl', encoding='utf-8')]
	assert len(rows) == 3
	for row in rows:
	    assert row['levels'] == dict(zip(names, levels)), row
	    assert row['volts'] == {'U': -1.25, 'databoard0.12-in25': 2.5}, row
	    assert row['lost'] == 0 and row['elapsed'] > 0 and recent(row['time']), row
	END

	has "$(<out.vcd)" $'r-1.2500 G\nr2.5000 H'
	sigrok-cli -I vcd:downsample=10000 -i out.vcd -O csv:label=channel:header=false >seen
	has "$(<seen)" '%6Cost,lost'
	same 1,0,1,0,0,0,0 "$(tail -n1 seen)"
}

test_standard_parsers_read_named_signals() {
	local format

	plant_load
	echo 'signal flow 12:5 scale=0..5:0..10 unit=m³/h' >>plant.conf
	sim_set rack0/4/inputs 0xfffe
	sim_set rack0/12/in3_uv 6000000
	for format in csv jsonl vcd; do
		databoard record -n 2 -o "out.$format" door '=A1,"x"=boiler' flow lost=pump
	done

	/usr/bin/python3 -IS - <<-'END'
	import csv, json
	name = '=A1,"x"'
	head, row, _ = csv.reader(open('out.csv', newline='', encoding='utf-8'), strict=True)
	assert dict(zip(head[2:], row[2:], strict=True)) == {
	    'door (on)': '1', f"'{name} (degC)": '119.94', 'flow (m³/h)': '1.001', 'lost (on)': '0',
	    'out of range': "'" + name, 'lost': '0'}, (head, row)
	row = json.loads(open('out.jsonl', encoding='utf-8').readline())
	assert row['values'] == {'door': 1, name: 119.94, 'flow': 1.001, 'lost': 0}, row
	assert row['units'] == {'door': 'on', name: 'degC', 'flow': 'm³/h', 'lost': 'on'}, row
	assert row['out_of_range'] == [name] and row['lost'] == 0, row
	END

	has "$(<out.vcd)" 'flow in m³/h'
	sigrok-cli -I vcd:downsample=10000 -i out.vcd -O csv:label=channel:header=false >seen
	has "$(<seen)" 'flow-out-of-range,lost'
	same 1,0,1,0,0 "$(tail -n1 seen)"
}

test_sigrok_reads_past_a_loss() {
	rack_load cards=4:4011
	databoard record -t databoard0-timer -r 50 -d 3s -o out.vcd 4:0 2>errors &
	await grep -sqx '0!' out.vcd
	sim_set rack0/stall_us 90000
	sim_set rack0/stall_after 1
	sleep 0.5
	sim_set rack0/4/inputs 0xfffe
	ends_with 1
	sigrok-cli -I vcd:downsample=10000 -i out.vcd -O csv:header=false | grep '^[01],' >seen
	has "$(uniq seen | xargs)" '1,0 1,1 1,0 0,0'
	has_lines seen 299
	[[ $(<errors) =~ ([0-9]+)\ scans\ lost ]]
	same "\$comment ${BASH_REMATCH[1]} lost \$end" "$(tail -n1 out.vcd)"
}

test_changes_on_several_cards_come_in_order() {
	local format

	rack_load cards=4:4011,8:4085
	for format in vcd csv; do
		sim_set rack0/4/inputs 0xffff
		sim_set rack0/8/inputs 0xfffffffff
		databoard record --on-change -n 4 -o "out.$format" databoard0.4-in1 8:int0 &
		await has_lines "out.$format" 2
		sleep 0.2
		sim_set rack0/4/inputs 0xfffe
		sleep 0.2
		sim_set rack0/8/inputs 0xeffffffff
		sleep 0.2
		sim_set rack0/4/inputs 0xfffc
		sleep 0.2
		sim_set rack0/8/inputs 0xfffffffff
		ends_with 0
	done
	same '1,1,0 1,0,0 0,0,0 0,1,0' "$(values out.csv)"
	same '1,1,0 1,0,0 0,0,0 0,1,0' \
		"$(sigrok-cli -I vcd:compress=2 -i out.vcd -O csv | grep '^[01]' | uniq | xargs)"
}

test_an_analog_change_must_exceed_the_deadband() {
	rack_load cards=12:4115
	sim_set rack0/12/in5_uv 0
	databoard record --on-change --deadband 4 --raw -n 2 -o out.csv 12:5 &
	await has_lines out.csv 2
	sim_set rack0/12/in5_uv 9800
	sleep 0.5
	sim_set rack0/12/in5_uv 12200
	ends_with 0
	same '2048,0 2053,0' "$(values out.csv)"
}

test_an_edge_gives_a_row_and_a_duration_ends_without_one() {
	rack_load cards=8:4085,12:4115
	databoard record -t databoard0.8-int0 -d 0.3 -o none.csv 12:25
	same '' "$(values none.csv)"
	databoard record -t databoard0.8-int0 -n 1 -o out.csv 12:25 8:int0 &
	await has_lines out.csv 1
	sim_set rack0/8/inputs 0xeffffffff
	ends_with 0
	same 2.5000,0,0 "$(values out.csv)"
}

test_it_takes_the_clock_if_it_can_and_else_the_timer() {
	local triggers=/sys/class/databoard-trigger

	rack_load cards=4:4011
	same 9 "$(databoard record -r 16 -d 0.5 4:0 | wc -l)"
	same 0 "$(<$triggers/databoard0-timer/ticks)"
	same 6 "$(databoard record -d 0.5 4:0 | wc -l)"
	same 10 "$(<$triggers/databoard0-timer/rate)"
	rack_unload
	rack_load cards=4:4011 line=none
	same 3 "$(databoard record -r 16 -n 2 4:0 | wc -l)"
	same 16 "$(<$triggers/databoard0-timer/rate)"
}

test_a_rate_too_high_is_refused_with_the_highest_for_all_its_cards() {
	local text

	# At the highest rate, a scan is lost if the recorder's own system calls keep the CPU.
	preempt full || true
	rack_load cards=8:4085,12:4115,13:4115
	text=$(databoard record -r 20000 -o out.csv 8 12 13 2>&1) && fail "20000 Hz was accepted"
	[[ $text =~ highest\ rate\ on\ databoard0-timer\ is\ ([0-9]+)\ Hz ]] || fail "$text"
	[ ! -e out.csv ]
	refused 1 "is ${BASH_REMATCH[1]} Hz" databoard record -r $((BASH_REMATCH[1] + 1)) 8 12 13
	databoard record -r "${BASH_REMATCH[1]}" -n 30 -o out.csv 8 12 13 || [ -z "${DATABOARD_TIMED:-}" ]
	has_lines out.csv 31
}

test_mistakes_are_named() {
	rack_load cards=6:4006,12:4115,16:4066
	refused 1 'its rates are 2 4 8' databoard record -t databoard0-hd146818 -r 1000 12:0
	refused 1 "no trigger 'clock'" databoard record -t clock 12:0
	refused 1 'no inputs to record' databoard record 16
	refused 2 'both inputs and outputs' databoard record 6:in0-out1
	refused 1 "no channel '32'" databoard record 12:30-32
	refused 2 "two signals are named 'x'" databoard record x=12:0 x=12:1
	refused 2 'csv, jsonl or vcd' databoard record -f xls 12
	sim_set rack0/12/stuck 1
	refused 1 'does not answer' databoard record 12
}

test_it_overwrites_only_when_told_to() {
	rack_load cards=4:4011
	echo precious >out.csv
	ln -s out.csv link.csv
	refused 1 'out.csv exists' databoard record -n 1 -o out.csv 4:0
	refused 1 'link.csv exists' databoard record -n 1 -o link.csv 4:0
	refused 1 'no trigger' databoard record --force -t none -o out.csv 4:0
	same precious "$(<out.csv)"
	databoard record -n 1 --force -o out.csv 4:0
	same 1,0 "$(values out.csv)"

	mkfifo pipe
	databoard record -n 2 -o pipe 4:0 &
	same '1,0 1,0' "$(values pipe)"
	ends_with 0
}

test_sighup_reopens_and_sigterm_flushes_with_no_row_lost() {
	local converted rows

	rack_load cards=12:4115
	sim_set rack0/12/in3_shape 3
	databoard record -r 8 --raw -o out.csv 12:3 2>errors &
	await has_lines out.csv 3
	kill -HUP $!
	sleep 0.3
	mv out.csv old.csv
	echo precious >out.csv
	kill -HUP $!
	await grep -q 'going on in the old file' errors
	same precious "$(<out.csv)"
	rm out.csv
	kill -HUP $!
	await has_lines out.csv 3
	# Let scans wait in the queue. Those after the signal may be left out.
	kill -STOP $!
	sleep 1
	converted=$(sim_get rack0/12/in3_conversions)
	kill -TERM $!
	kill -CONT $!
	ends_with 143

	same "$(head -n1 old.csv)" "$(head -n1 out.csv)"
	read -ra rows <<<"$(values old.csv) $(values out.csv)"
	# Channel 3 is at code 2171, and the recorder has tried it once.
	same "$(seq -f %g,0 2172 $((2171 + ${#rows[@]})) | xargs)" "${rows[*]}"
	has "${rows[*]}" "$((2170 + converted)),0"
}

test_a_full_disk_ends_it_with_whole_rows() {
	rack_load cards=12:4115
	mkdir disk
	mount -t tmpfs -o size=64k tmpfs disk
	databoard record -r 16 -o disk/out.csv 12 2>errors && fail "the disk took it all"
	cp disk/out.csv .
	umount disk
	has "$(<errors)" "No space left on device; the recording ends after $(($(wc -l <out.csv) - 1)) whole rows"
	has_lines out.csv 5
	same 35 "$(awk -F, '{ print NF }' out.csv | uniq)"
	same '' "$(tail -c1 out.csv)"
}

test_a_reader_that_leaves_or_never_reads_ends_it() {
	rack_load cards=4:4011
	{ databoard record -r 64 4 2>errors || echo "status $?" >>errors; } | head -n2 >/dev/null
	has "$(<errors)" 'its reader has gone'
	has "$(<errors)" 'status 1'

	mkfifo pipe
	exec 3<>pipe
	head -c 65536 /dev/zero >&3
	databoard record -o pipe 4 2>errors &
	await grep -qvx 0 /sys/class/databoard-trigger/databoard0-timer/ticks
	kill -TERM $!
	ends_with 143
	has "$(<errors)" 'its reader takes nothing'
}

test_an_overflow_is_counted_in_the_rows_and_the_status() {
	local rows lost

	rack_load cards=4:4011
	databoard record -t databoard0-timer -r 200 -d 14s -o out.csv 4:0 2>errors &
	await has_lines out.csv 3
	kill -STOP $!
	sleep 11
	kill -CONT $!
	ends_with 1
	read -r rows lost < <(awk -F, 'NR > 1 { lost += $NF } END { print NR - 1, lost }' out.csv)
	[ "$lost" -gt 100 ]
	[ -z "${DATABOARD_TIMED:-}" ] || same 2800 $((rows + lost))
	has "$(<errors)" "$lost scans lost"
}

test_changes_that_overflow_the_queue_are_counted() {
	local rows lost changes=2400

	# The debug kernel looks late, and must still see more changes than the queue holds.
	[ -n "${DATABOARD_TIMED:-}" ] || changes=4800
	rack_load cards=4:4011
	databoard record --on-change -o out.csv 4:0 2>errors &
	await has_lines out.csv 2
	kill -STOP $!
	echo 1000 >$BUS/poll_period_us
	sim_set rack0/4/toggle_mask 1
	sim_set rack0/4/toggle_ns 4000000
	sim_set rack0/4/toggle_count $changes
	await grep -qx 0 $SIM/rack0/4/toggle_count
	kill -CONT $!
	kill -TERM $!
	ends_with 143
	read -r rows lost < <(awk -F, 'NR > 2 { lost += $NF } END { print NR - 2, lost }' out.csv)
	[ -z "${DATABOARD_TIMED:-}" ] || same $changes $((rows + lost))
	has "$(<errors)" "$lost changes lost"
}

test_a_rack_without_power_leaves_blanks_and_a_silent_trigger_a_last_row() {
	local silent

	rack_load cards=0:4012,4:4011
	rmmod pc4680
	modprobe pc4680 power_fail=1
	databoard record -t databoard0.0-interval -o silent.csv 4:0 2>silent &
	silent=$!
	await has_lines silent.csv 2
	databoard record -r 8 -o blank.csv 4:0 2>errors &
	await has_lines blank.csv 2
	sim_set rack0/mains 0
	await grep -q ',,0$' blank.csv
	sleep 1
	kill -TERM $silent
	wait $silent && fail "the recorder saw nothing wrong"
	has "$(<silent)" 'databoard0.0-interval has stopped ticking'
	[[ $(values silent.csv) =~ \ ,[1-9][0-9]{2,}$ ]] || fail "$(values silent.csv)"

	sim_set rack0/mains 1
	databoard reset
	sleep 1
	kill -TERM $!
	ends_with 143
	has "$(values blank.csv)" ' ,0 1,0'
	has "$(<errors)" 'the rack has failed'
}

test_a_stuck_card_leaves_blanks_and_a_removed_one_ends_it() {
	local format pids=()

	rack_load cards=4:4011,12:4115
	for format in csv jsonl vcd; do
		databoard record -r 8 -o "out.$format" u=12:25 d=4:0 2>"errors.$format" &
		pids+=($!)
		await has_lines "out.$format" 2
	done
	sleep 0.5
	sim_set rack0/12/stuck 1
	await grep -q '"volts":{"u":null},"levels":{"d":1}' out.jsonl
	sleep 0.5
	sim_set rack0/12/stuck 0
	sleep 0.5
	echo 12 >$BUS/delete_card
	for format in "${pids[@]}"; do
		wait "$format" && fail "a recorder saw nothing wrong"
	done
	has "$(values out.csv)" '2.5000,1,0 ,1,0'
	has "$(values out.csv)" ' ,1,0 2.5000,1,0'
	has "$(<out.vcd)" $'rNaN A\n1!'
	has "$(<errors.csv)" 'stays busy'
	has "$(<errors.csv)" 'the card was removed'
	has "$(<errors.csv)" 'lack values'
}

test_it_shows_progress_only_on_a_terminal() {
	rack_load cards=4:4011
	has "$(script -qec 'databoard record -n 8 -o a.csv 4' /dev/null)" ' rows, 0 lost, 0 incomplete'
	same '' "$(script -qec 'databoard record -q -n 3 -o b.csv 4' /dev/null)"
	same '' "$(databoard record -n 3 -o c.csv 4 2>&1)"
}

test_the_units_command_starts_a_file_at_each_start_and_reload() {
	local command files

	rack_load cards=4:4011
	command=$(unit_command)
	mkdir -p databoard/test
	echo 'RECORD=--rate 8 door=4:in0' >record-test.conf
	bash -c "exec $command" &
	await grep -rq ',1,0$' databoard/test
	kill -HUP $!
	sleep 1
	kill -TERM $!
	ends_with 143
	echo 'RECORD=-n 1 door=4:in0' >record-test.conf
	bash -c "$command"
	files=(databoard/test/20??????T??????Z*.csv)
	same 3 ${#files[@]}
	same 3 "$(cat "${files[@]}" | grep -c '^time,elapsed (s),door (level),lost$')"
}

run_tests "$@"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# databoard list, scan, get, set, watch, top, blink and sim. Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

test_get_and_set_take_lines_by_name_by_number_or_whole_on_every_card() {
	local card

	rack_load cards=1:4005,2:4006,3:4008,4:4011,5:4103,6:4095,8:4085,9:4013
	for card in 1 2 3 4 8 9; do
		sim_set rack0/"$card"/inputs 0x42
		same '1 0 1' "$(databoard get "$card" in1 2 "databoard0.$card-IN6")"
	done
	for card in 1 2 5 6 8 9; do
		databoard set "$card" 1
		databoard set "0.$card" out0=toggle 1=1
		same 0x2 "$(sim_get rack0/"$card"/outputs)"
	done
	databoard set databoard0.5-out15=1 08=1
	same 'outputs 0x8102' "$(databoard get /dev/databoard0.5)"
	same 1 "$(databoard get 5 15)"
	same $'inputs  0x000000042\noutputs 0x2' "$(databoard get 8)"
	same '{"card":"databoard0.8","lines":{"int3":0,"out1":1}}' "$(databoard get --json 8 35 out1)"
	same '{"card":"databoard0.1","inputs":66,"outputs":2}' "$(databoard get --json 1)"
}

test_mistakes_are_explained_and_switch_nothing() {
	refused 1 'modprobe' databoard sim
	rack_load cards=4:4011,5:4103,8:4085
	refused 1 "no line 'out16'; a 4103 has out0-out15" databoard set 5 out0=1 out16=1
	refused 1 'a 4085 has in0-in31 int0-int3 out0-out1' databoard get 8 int4
	refused 1 'databoard0.8-in0 is an input' databoard set 8 out0=1 in0=1
	refused 1 'inputs only' databoard set 4 1
	refused 1 'no card is declared at databoard0.7' databoard get 7
	refused 1 'there is no bus databoard1' databoard get 1.4
	refused 1 'no digital lines' databoard get databoard0
	refused 1 'not a DataBoard device' databoard get /dev/null
	refused 2 'from 0 to 65535' databoard set 5 0x10000
	refused 2 'from 0 to 1' databoard set 5 0=1 1=2
	refused 2 'given twice' databoard set 5 0=1 out0=0
	refused 2 'from 0 to 63' databoard get 64
	refused 2 'from 100us to 1h' databoard set --pulse 10us 5 0=1
	same 0 "$(sim_get rack0/5/output_edges)"
}

test_set_can_leave_a_pulse_to_the_kernel() {
	rack_load cards=5:4103
	databoard set --pulse 0.5s 5 out3=1
	sleep 1
	same '0x0 2' "$(sim_get rack0/5/outputs) $(sim_get rack0/5/output_edges)"
}

test_watch_prints_edges_and_ticks_and_fails_when_time_runs_out() {
	rack_load cards=4:4011,8:4085
	databoard sim 4 toggle_mask=0b110 toggle_ns=200000000 toggle_count=100000
	same 'edge 0xfff9 in2=0 (polled)' "$(databoard watch -f -n1 4 in2 | awk '/edge/ { $1 = ""; print }' | xargs)"
	has "$(databoard watch --json --ticks 8 -n2 databoard0)" '"type":"tick","value":2,'
	has "$(databoard watch -t 50ms 8)" 'state 0xfffffffff'
	refused 1 '1 records had not come' databoard watch -n1 -t 1s -d 500ms databoard0.4-in1 in0
	refused 1 'power of two' databoard watch --ticks 10 databoard0
	refused 1 'is an output' databoard watch 8 out0
}

test_list_scan_and_sim_report_in_json_too() {
	rack_load cards=5:4103:safe=3
	databoard sim rack0 fit=30:4011
	databoard sim 30 inputs=010
	same 0xa "$(databoard sim 30 inputs)"
	has "$(databoard list --json)" \
		'{"name":"databoard0.5","address":5,"type":"4103","options":"safe=3","driver":"databoard-digital"}'
	same '{"addresses":[{"address":5,"state":"bound","type":"4103"},{"address":30,"state":"undeclared","type":null}]}' \
		"$(databoard scan --json)"
	has "$(databoard scan)" '30       ?      undeclared'
	has "$(databoard sim --json 5)" '"outputs":3'
	has "$(databoard sim rack0)" '30/                4011'
	same 1 "$(sim_get rack0/resets)"
	refused 1 'only shown' databoard sim 5 outputs=1
	refused 1 'no simulated card has address 6' databoard sim 6
}

selected() {
	[ "$(sim_get rack0/selected)" = "$1" ]
}

test_blink_selects_an_undeclared_card_by_turns() {
	rack_load cards=5:4103
	databoard blink --time 1h 21 &
	await selected 21
	await selected 63
	await selected 21
	kill $!
	wait $!
	same 63 "$(sim_get rack0/selected)"
}

test_top_shows_lines_and_gives_the_terminal_back() {
	local view

	rack_load cards=1:4005,4:4011
	sim_set rack0/4/inputs 0xfdfe
	view=$(databoard top)
	has "$view" '   4 4011   in  01111111 10111111  * 0 9'
	has "$view" 'out 11111111 11111111'
	view=$(echo q | script -qec 'databoard top' /dev/null)
	has "$view" $'\e[?1049h'
	has "$view" 'q quits'
	has "$view" $'\e[?1049l'
}

run_tests "$@"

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

# pulsed CARD BEFORE DURING AFTER WORD...
pulsed() {
	databoard set "$1" "$2"
	sim_set "rack0/$1/moved" 0
	databoard set --pulse 20s "$1" "${@:5}"
	same "$3" "$(sim_get "rack0/$1/outputs")"
	sleep 21
	same "$4" "$(sim_get "rack0/$1/outputs")"
	same $((($2 ^ $3) | ($3 ^ $4))) $(($(sim_get "rack0/$1/moved")))
}

test_a_pulse_never_leaves_on_a_line_that_was_off() {
	rack_load cards=1:4005,2:4006:safe=0xffffffff,5:4103
	pulsed 5 0 0x8 0x0 0x0008
	pulsed 5 0x100 0x103 0x100 3
	pulsed 5 0x100 0x1 0x100 out0=1 out1=0 out8=0
	pulsed 5 0x300 0x0 0x300 0
	pulsed 1 0xffff 0xfffe 0xffff 0xfffe
	pulsed 1 0xffff 0xfffd 0xffff out0=1 out1=0
	pulsed 2 0xffffffff 0xfffffff7 0xffffffff 0xfffffff7
	databoard set --pulse 1h 5 out4=1
	databoard set --pulse 1s 5 out4=0
	refused 1 'off already' databoard set --pulse 1s 5 out3=0
	refused 1 'off already' databoard set --pulse 1s 1 out3=1
	sleep 2
	same '0x300 0xffff' "$(sim_get rack0/5/outputs) $(sim_get rack0/1/outputs)"
}

test_set_keeps_to_interlocks_and_is_not_undone_by_release_safe() {
	rack_load cards=5:4103:release=safe:interlock=0+9:interlock=4+5@3600s
	databoard set 5 out0=1
	refused 1 'an interlock forbids it' databoard set 5 out9=1 out1=1
	refused 1 'dead time has not yet passed' databoard set 5 out4=toggle out1=1
	same 0x1 "$(sim_get rack0/5/outputs)"
	databoard set 5 out9=1 out0=toggle
	same 0x200 "$(sim_get rack0/5/outputs)"
}

# Wait for an edge, and then switch, as a script would.
watch_then_set() {
	rm -f seen pid
	bash -c 'echo $$ >pid && exec databoard watch "$@" >seen' - "$@" && databoard set 5 out0=1
}

test_watch_succeeds_only_if_the_edges_came() {
	local signal lines

	rack_load cards=4:4011,5:4103
	for signal in TERM INT HUP; do
		watch_then_set --falling --count 1 4 in0 &
		await grep -qs state seen
		kill -$signal "$(<pid)"
		ends_with $((128 + $(kill -l $signal)))
		rm seen
	done
	for lines in '--falling 4 in0' 4; do
		# shellcheck disable=SC2086
		watch_then_set --count 1 $lines 2>errors &
		await grep -qs state seen
		databoard reset
		ends_with 1
		has "$(<errors)" 'when the rack was reset'
		rm seen
	done
	refused 1 'had not come' watch_then_set --ticks 8 -t 2s --falling --count 1 4 in0
	same 0 "$(sim_get rack0/5/output_edges)"

	rm seen
	watch_then_set --falling --count 1 4 in0 &
	await grep -qs state seen
	sim_set rack0/4/inputs 0xfffe
	ends_with 0
	same 0x1 "$(sim_get rack0/5/outputs)"
}

# Under bash, which goes on after Ctrl-C unless the command died of it
test_ctrl_c_stops_a_script_at_every_command_that_waits() {
	local command

	rack_load clocks=1
	set -m
	for command in 'watch 4' 'blink -t 1h 4' 'top -n 100000' 'record 4:in0' 'clock --drift 1h' \
		'raw 24 delay:10s' 'move 16 60000 --wait' 'motor 19 1=cw --for 1h'; do
		bash -c "databoard $command >/dev/null; databoard set 5 out0=1" &
		sleep 5
		kill -INT -- -$!
		ends_with 130
		[ "$(sim_get rack0/5/output_edges)" = 0 ] || fail "the script went on after $command"
	done
}

test_watch_prints_edges_and_ticks_and_fails_when_time_runs_out() {
	rack_load cards=4:4011,8:4085
	databoard sim 4 toggle_mask=0b110 toggle_ns=200000000 toggle_count=100000
	same 'edge 0xfff9 in2=0 (polled)' "$(databoard watch -f -n1 4 in2 | awk '/edge/ { $1 = ""; print }' | xargs)"
	has "$(databoard watch --json --ticks 8 -n2 databoard0)" '"type":"tick","value":2,'
	has "$(databoard watch -t 50ms 8)" 'state 0xfffffffff'
	refused 1 '1 records had not come' databoard watch -n1 -t 1s -d 500ms databoard0.4-in1 in0
	refused 1 'power of two' databoard watch --ticks 10 databoard0
	has "$(databoard watch -t 0 8 out0)" 'state 0x0'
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
	ends_with 143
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

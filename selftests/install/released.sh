# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The command and the examples of each release, on today's modules.
# Needs git. Needs 64-bit programs. Machine: timed-released
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/stored.sh
. "$DATABOARD_TOP/selftests/lib/stored.sh"

# with_release COMMIT FUNCTION: in a directory and on a rack of its own
with_release() {
	local PATH=/released/$1:$PATH

	echo "with the programs of $1"
	same "/released/$1/databoard" "$(command -v databoard)"
	mkdir "$1"
	cd "$1" || return
	"$2"
	cd ..
	rack_unload
}

with_each_release() {
	local commit commits

	mapfile -t commits <"$DATABOARD_TOP/selftests/install/released-commits"
	for commit in "${commits[@]}"; do
		with_release "${commit:0:7}" "$1"
	done
}

finds_and_examines_the_rack() {
	rack_load clocks=1
	has "$(databoard list)" 'databoard0.12  4115   databoard-analog'
	has "$(databoard scan --json)" '{"address":5,"state":"bound","type":"4103"}'
	has "$(databoard triggers)" databoard0-timer
	has "$(databoard doctor)" ' 0 with a warning, 0 failed'
	has "$(databoard top)" '4 4011   in  11111111 11111111'
	databoard blink -t 1s 21
}

test_each_finds_and_examines_the_rack() {
	with_each_release finds_and_examines_the_rack
}

reads_switches_and_watches_lines() {
	rack_load
	databoard sim 4 inputs=0xfffe
	same '0 1' "$(databoard get 4 in0 in1)"
	has "$(opto /dev/databoard0.4)" $'in0 on\nin1 off'
	databoard set 5 out3=1 out4=toggle
	databoard set --pulse 100ms 5 out0=1
	sleep 1
	same '0x18 4' "$(sim_get rack0/5/outputs) $(sim_get rack0/5/output_edges)"
	databoard sim 8 toggle_mask=0x100000000 toggle_ns=200000000 toggle_count=100000
	same 3 "$(databoard watch -f -n3 8 int0 | grep -c int0=0)"
	has "$(databoard watch --json --ticks 8 -n2 databoard0)" '"type":"tick","value":2,'
	databoard reset
	same 0x0 "$(sim_get rack0/5/outputs)"
}

test_each_reads_switches_and_watches_lines() {
	with_each_release reads_switches_and_watches_lines
}

converts_and_records() {
	store_samples
	same_recordings_as_stored recording
	cmp "$STORED/base_year-4012" base_year-4012
	has "$(databoard analog 12 2)" -1.25
	same 5 "$(acquire /dev/databoard0.12 /dev/databoard0.4 8 5 | grep -c volts)"
}

test_each_converts_and_records() {
	with_each_release converts_and_records
}

drives_the_motors() {
	rack_load
	databoard move 16 --init --home
	databoard move 16 --to 120 --speed 400 --wait
	same 120 "$(sim_get rack0/16/position)"
	databoard program 17 "$STORED/program.txt" --wait
	same 25 "$(sim_get rack0/17/position)"
	databoard servo 18 rate=5 number=-2
	same 'N fe ff ff' "$(sim_get rack0/18/last_command)"
	databoard motor 19 0=cw 1=ccw
	same 0x9 "$(sim_get rack0/19/outputs)"
}

test_each_drives_the_motors() {
	with_each_release drives_the_motors
}

reads_the_clocks_and_reaches_the_other_cards() {
	rack_load clocks=1
	same 4 "$(databoard clock --json | grep -c offset_s)"
	databoard serial 20 out2=1
	same $((0x10)) $(($(sim_get rack0/20/c2) & 0x10))
	databoard raw 24 data=0x5a
	same 0x5a "$(sim_get rack0/24/data)"
}

test_each_reads_the_clocks_and_reaches_the_other_cards() {
	with_each_release reads_the_clocks_and_reaches_the_other_cards
}

applies_the_plant_file() {
	store_plant_samples
	diff "$STORED/plant.txt" plant.txt
	same_recordings_as_stored named
}

test_d3f9fb4_applies_its_plant_file_and_records_by_name() {
	with_release d3f9fb4 applies_the_plant_file
}

keeps_a_clocks_state() {
	local file

	store_clock_samples
	for file in {seen,adjtime}-hd146818; do
		diff <(sed -E 's/[0-9]+/9/g' "$STORED/$file") <(sed -E 's/[0-9]+/9/g' "$file")
	done
}

test_d3f9fb4_keeps_a_clocks_state() {
	with_release d3f9fb4 keeps_a_clocks_state
}

run_tests "$@"

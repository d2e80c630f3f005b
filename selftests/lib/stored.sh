# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What users store. The files in install/stored are what the release gave for this.

STORED=$DATABOARD_TOP/selftests/install/stored

# In the current directory, with whichever databoard is in PATH
store_samples() {
	local format

	rack_load clocks=1 cards=0:4012,4:4011,12:4115
	sim_set rack0/4/inputs 0xfffe
	sim_set rack0/12/in2_uv -1250000
	for format in csv jsonl vcd; do
		databoard record -r 8 -n 3 -o "recording.$format" 'böiler, left=12:2' door=4:in0 4:in1
	done
	sim_set rack0/0/time "$(date -ud '2041-05-05 10:00' +%s)"
	echo 2041 >"/sys/class/rtc/$(rtc_name 4012)/device/base_year"
	STATE_DIRECTORY=$PWD databoard clock --save 4012
}

# A recording with each of its times reduced to its form
timeless() {
	sed -E '/^[$]version/d; /^[$]date/s/[0-9]/9/g; /^#/s/[0-9]+/9/
		s/[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9:]{8}[.][0-9]{6}Z/TIME/
		s/[0-9]+[.][0-9]{6},/ELAPSED,/' "$1"
}

same_recordings_as_stored() {
	local format

	for format in csv jsonl vcd; do
		diff <(timeless "$STORED/recording.$format") <(timeless "recording.$format")
	done
}

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What users store. The files in install/stored are what the releases gave for this.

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

# What a plant file means: the declarations, the values, and recordings by name
store_plant_samples() {
	local card format

	export DATABOARD_CONF=$STORED/plant.conf
	rack_load declare=0 attach=0 cards=0:4012,1:4005,4:4011,5:4103,9:4013,12:4115,16:4066,19:4014,20:4117
	sim_set rack0/attached 1
	sim_set rack0/4/inputs 0xfffe
	sim_set rack0/12/in3_uv 1250000
	sim_set rack0/12/in4_uv -2500000
	databoard apply >/dev/null
	databoard set pump=on lamp=on
	databoard move table --home --to 1.5 --wait >/dev/null
	{
		for card in 0 1 4 5 9 12 16 19 20; do
			echo "$card:$(<"$BUS.$card/type"):$(<"$BUS.$card/options")"
		done
		databoard get door level lamp pump gate_up boiler spare
		echo "pins $(sim_get rack0/1/outputs) $(sim_get rack0/5/outputs) $(sim_get rack0/16/position)"
	} >plant.txt
	for format in csv jsonl vcd; do
		databoard record -r 8 -n 3 -o "named.$format" boiler door spare
	done
}

# The converter's clock gains two seconds in a day, and is set before and after that.
store_clock_samples() {
	local now

	rack_load cards=4:4011
	now=$(date +%s)
	date -us '2031-03-01 12:00' >/dev/null
	STATE_DIRECTORY=$PWD databoard clock --systohc hd146818
	sim_set advance 86402
	date -us '+1 day' >/dev/null
	STATE_DIRECTORY=$PWD databoard clock --systohc hd146818
	date -us "@$now" >/dev/null
}

# A recording with each of its times reduced to its form
timeless() {
	sed -E '/^[$]version/d; /^[$]date/s/[0-9]/9/g; /^#/s/[0-9]+/9/
		s/[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9:]{8}[.][0-9]{6}Z/TIME/
		s/[0-9]+[.][0-9]{6},/ELAPSED,/' "$1"
}

# same_recordings_as_stored NAME
same_recordings_as_stored() {
	local format

	for format in csv jsonl vcd; do
		diff <(timeless "$STORED/$1.$format") <(timeless "$1.$format")
	done
}

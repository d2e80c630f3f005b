# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What the tests of databoard record share; source it after tap.sh.

# has_lines FILE COUNT
has_lines() {
	local lines

	[ -e "$1" ] && mapfile lines <"$1" && [ ${#lines[@]} -ge "$2" ]
}

# Processes are slow in the guest, and await would start one for each try.
sleep() {
	[ -p ../never ] || mkfifo ../never
	read -rt "$1" <>../never || true
}

# The columns of a CSV file after the two times, with rows parted by blanks
values() {
	local rows

	mapfile -ts1 rows <"$1"
	echo "${rows[*]#*,*,}"
}

# The unit's command for the recording "test", with record-test.conf and its state in this directory
unit_command() {
	sed -n "s|%S|$PWD|; s|/etc/databoard|$PWD|; s/%i/test/g; s/^ExecStart=//p" \
		"$DATABOARD_TOP/tools/systemd/databoard-record@.service"
}

# A small plant, whose two channels are at 2.5 V
plant_load() {
	export DATABOARD_CONF=$PWD/plant.conf
	printf '%s\n' 'card 4 4011' 'card 5 4103' 'card 12 4115' \
		'signal door 4:in0' 'signal float 4:in1 debounce=400ms' 'signal pump 5:out3' \
		'signal boiler 12:3 scale=0..5:0..120 unit=degC' \
		'signal draught 12:4 scale=-5..5:1..-1' >plant.conf
	rack_load cards=4:4011,5:4103,12:4115
	sim_set rack0/12/in3_uv 2500000
	sim_set rack0/12/in4_uv 2500000
}

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What must work on an installed machine, however the drivers got there.

member() {
	setpriv --reuid nobody --regid nogroup --groups databoard "$@"
}

outsider() {
	setpriv --reuid nobody --regid nogroup --clear-groups "$@"
}

load_installed_rack() {
	rack_load cards=0:4012,4:4011,5:4103,12:4115,20:4117,24:5070
	udevadm settle
}

opto_is_read_by_the_group_alone() {
	sim_set rack0/4/inputs 0xfffb
	same 0 "$(member databoard get /dev/databoard/4011-0.4 in2)"
	refused 1 'no permission' outsider databoard get 4 in2
}

recorder_unit_records() {
	mkdir -p /etc/databoard
	echo 'RECORD=--rate 4 boiler=12:3 door=4:in0' >/etc/databoard/record-plant.conf
	systemctl start databoard-record@plant
	await grep -rqs ',0.3003,1,0$' /var/lib/databoard/plant
	systemctl stop databoard-record@plant
}

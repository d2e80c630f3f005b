# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Links and permissions under the real udev, and the units as they are installed.
# Machine: systemd-installed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/udev.sh
. "$DATABOARD_TOP/selftests/lib/udev.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

# leads LINK PART: to a device that has this in its path
leads() {
	has "$(readlink -e "/sys/dev/char/$(stat -Lc %Hr:%Lr "/dev/databoard/$1")")" "$2"
}

test_links_name_the_bus_and_the_address() {
	rack_load racks=2 cards=4:4011
	sim_set rack1/fit 0:4012,12:4115,20:4117
	echo 0:4012,12:4115,20:4117 >"${BUS%0}1/new_card"
	udevadm settle
	leads 4011-0.4 /databoard0.4
	leads 4011-1.4 /databoard1.4
	leads gpiochip-0.4 /databoard0.4/
	leads gpiochip-1.4 /databoard1.4/
	leads gpiochip-1 /pc4680.1/gpiochip
	leads iio-1.12 /databoard1.12/iio:device
	leads tty-1.20 /ttyDB0
	leads rtc-0 /databoard0-hd146818/
	leads rtc-1 /databoard1-hd146818/
	leads rtc-1.0 /databoard1.0-4012/

	echo 4 >"$BUS/delete_card"
	udevadm settle
	same '4011-1.4 gpiochip-1.4' "$(cd /dev/databoard && echo ./*.4 | sed 's|\./||g')"
}

test_the_group_may_use_the_rack_and_nobody_else() {
	local iio=/sys/bus/iio/devices/iio:device0 ram=/sys/bus/nvmem/devices/databoard0-nvram/nvmem

	load_installed_rack
	same '' "$(find -L /dev/databoard* -type c -perm /o=rwx)"
	opto_is_read_by_the_group_alone
	member databoard set 5 out1=1
	same 2 $(($(sim_get rack0/5/outputs)))
	same 0 "$(member gpiod get /dev/databoard/gpiochip-0.4 2)"
	refused 1 'Permission denied' outsider gpiod get /dev/databoard/gpiochip-0.4 2

	same 2171 "$(member cat "$iio/in_voltage3_raw")"
	refused 1 'Permission denied' outsider cat "$iio/in_voltage3_raw"
	same 16 "$(member iio_readdev -t databoard0-timer -b 8 -s 8 databoard-4115 voltage3 | wc -c)"
	same 50 "$(member cat "$ram" | wc -c)"
	refused 1 'Permission denied' outsider cat "$ram"

	refused 1 'no permission' member databoard raw 24 stat
	refused 1 '' member databoard reset
	databoard raw 24 stat
}

saved_is() {
	[ "$(databoard totals --stored)" = "$1" ]
}

test_totals_are_the_groups_and_are_saved_with_no_unit_enabled() {
	printf 'card 5 4103\ncounter starts 5:out0\n' >/etc/databoard.conf
	rack_load declare=0 cards=5:4103
	systemctl start databoard-apply
	await systemctl -q is-active databoard-totals
	udevadm settle
	same starts=0 "$(member databoard get starts)"
	member databoard set starts=40
	refused 1 'join the group' outsider databoard totals --stored
	member databoard set --pulse 1ms 5:out0=on
	systemctl reload databoard-totals
	await saved_is starts=41
	member databoard set --pulse 1ms 5:out0=on
	systemctl stop databoard-totals databoard-apply
	same starts=42 "$(member databoard totals --stored)"
	rm -f /etc/databoard.conf /etc/databoard/applied.conf /var/lib/databoard/totals.d/saved
}

# With its link gone, the chip of the spare pins stands in for one of the PC's own.
test_libgpiod_works_for_the_group_beside_a_chip_that_is_roots() {
	local example=$DATABOARD_TOP/tools/examples/gpiod_by_name.py command

	plant_load
	udevadm settle
	chown root:root /dev/databoard/gpiochip-0
	rm /dev/databoard/gpiochip-0
	command=$(sed -n "s/^ *[$] \\(gpioset.*\\)# libgpiod $(gpiod version)$/\\1/p" \
		"$DATABOARD_TOP/Documentation/digital.rst")
	sim_set rack0/5/output_edges 0
	# shellcheck disable=SC2086
	member $command
	[ "$(sim_get rack0/5/output_edges)" -gt 0 ]

	# command/examples has the case of a binding that is too old for the kernel.
	if [ "$(gpiod version)" = 1 ] || ! python3 -c 'from gpiod import find_line' 2>/dev/null; then
		setpriv --reuid nobody --regid nogroup --groups databoard \
			python3 - door <"$example" >said &
		await grep -qx 'door 1' said
		kill $! && wait
	fi
}

test_recorder_unit_records() {
	load_installed_rack
	recorder_unit_records
	member cat /var/lib/databoard/plant/*.csv >/dev/null
	refused 1 'Permission denied' outsider cat /var/lib/databoard/plant/*.csv

	mkdir -m 777 by-hand
	(umask 022 && cd by-hand && member databoard record -n 1 -o out.csv 4:0)
	same '640 databoard' "$(stat -c '%a %G' by-hand/out.csv)"
}

test_apply_unit_loads_the_driver_and_the_group_reads_the_lines() {
	cp "$DATABOARD_TOP/selftests/lib/plant.conf" /etc/databoard.conf
	trap 'rm /etc/databoard.conf' EXIT
	plant_rack
	systemctl start databoard-apply
	udevadm settle
	member databoard set pump=on
	same '0xffff 0x8 0x0008' "$(pins 1) $(pins 5) $(member cat "$BUS.5/outputs")"
	refused 1 'Permission denied' outsider cat "$BUS.4/inputs"
}

# A package's files are unpacked before its group is made.
test_a_group_that_is_made_after_udev_read_the_rules_has_the_rack() {
	groupdel databoard
	touch /usr/local/lib/udev/rules.d/60-databoard.rules
	udevadm control --reload
	udevadm trigger --settle /dev/null
	systemd-sysusers databoard.conf
	load_installed_rack
	opto_is_read_by_the_group_alone
	same 'databoard databoard' "$(stat -Lc %G /dev/databoard/{gpiochip-0.4,iio-0.12} | xargs)"
}

run_tests "$@"

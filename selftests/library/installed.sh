# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The first programs of the manual's pages on C and Python, as an owner has them: installed from
# the packages, with no checkout in sight, and run by a member of the group.
# Machine: systemd-packages, Slow. Long only. User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/manual.sh
. "$DATABOARD_TOP/selftests/lib/manual.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

# as_user GROUP COMMAND: with an empty directory over the checkout
as_user() {
	# shellcheck disable=SC2016
	unshare --mount sh -ec 'mount -t tmpfs hidden "$DATABOARD_TOP"
		exec setpriv --reuid nobody --regid nogroup --groups "$1" sh -c "$2"' - "$@"
}

test_c_and_python_read_the_door_switch_the_pump_and_sample_the_boiler() {
	local program

	refused 1 'No module named' python3 -c 'import databoard'
	dpkg -i /vm/packages/*.deb
	cp "$DATABOARD_TOP/selftests/lib/plant.conf" /etc/databoard.conf
	plant_rack
	databoard apply
	udevadm settle
	sim_set rack0/12/in3_uv 2500000

	cd "$(mktemp -d -p /dev/shm)" || exit
	chown nobody .
	first_program library >pump.c
	first_program python >pump.py
	# shellcheck disable=SC2016
	as_user databoard 'cc pump.c -o pump $(pkg-config --cflags --libs databoard)'
	for program in ./pump 'python3 pump.py'; do
		sim_set rack0/4/inputs 0xfffe
		same '60.0 60.0 60.0' "$(as_user databoard "$program" | xargs)"
		same 0x8 "$(pins 5)"
		sim_set rack0/4/inputs 0xffff
		refused 1 'no permission' as_user nogroup "$program"
		as_user databoard "$program"
		same 0x0 "$(pins 5)"
	done

	ls /etc/databoard/applied.conf
	dpkg --purge databoard-tools libdataboard0 libdataboard-dev python3-databoard
	same '' "$(ls -d /etc/databoard /usr/{include,lib/*-gnu,lib/python3/*}/*databoard* 2>/dev/null)"
}

run_tests "$@"

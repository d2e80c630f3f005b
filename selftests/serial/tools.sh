# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The real setserial and pyserial, under the real udev.
# Machine: systemd-installed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

test_setserial_works_on_a_slow_card() {
	local line

	for line in edge none; do
		rack_load cards=20:4117:baud=1200 line=$line
		setserial /dev/ttyDB0 autoconfig
		setserial /dev/ttyDB0 closing_wait 12000 low_latency
		has "$(setserial -a /dev/ttyDB0)" 'closing_wait: 12000'
		refused 1 'Invalid argument' setserial /dev/ttyDB0 irq 5
		echo -n job >/dev/ttyDB0
		same job "$(sim_get rack0/20/line)"
		udevadm settle
		rack_unload
	done
}

send_by_pyserial() {
	/usr/bin/python3 - <<-EOF
		import serial.rs485, serial.tools.list_ports
		for found in serial.tools.list_ports.grep("DB"):
		    print(found.device)
		    with serial.Serial(found.device, 9600) as port:
		        port.rs485_mode = serial.rs485.RS485Settings()
		        port.write(b"job")
	EOF
}

test_pyserial_lists_the_port_and_sends_through_it() {
	local line

	for line in edge none; do
		rack_load cards=20:4117:baud=1200 line=$line
		sim_set rack0/20/half_duplex 1
		udevadm settle
		same /dev/ttyS-DB0.20 "$(send_by_pyserial)"
		same job "$(sim_get rack0/20/line)"
		same 1 "$(logged 'for 9600 baud 8N1, but is declared as 1200 baud 8N2; jumpers')"
		rack_unload
	done
}

run_tests "$@"

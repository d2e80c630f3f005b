# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For tests on the machines whose ports are QEMU's own devices.

mkdir -p /ports
mountpoint -q /ports || mount -t 9p -o ro,trans=virtio,cache=none ports /ports

# written PORT COUNT: the last bytes that were written to it, in hexadecimal
written() {
	tail -c "$2" "/ports/port-$1" | od -An -tx1 | xargs
}

# irq9 LEVEL...
irq9() {
	perl -e 'open P, "+<", "/dev/port"; sysseek P, 0x2009, 0 and syswrite P, chr for @ARGV' "$@"
}

irq9_count() {
	awk '$1 == "9:" { print $2 }' /proc/interrupts
}

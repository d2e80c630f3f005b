# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The real dracut, on a machine whose rack is running and is loaded at boot.
# Machine: systemd-dracut, Slow, Long only, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

# The modules of ours that an initramfs would get
copied() {
	dracut --quiet --force --hostonly --no-hostonly-cmdline --no-hostonly-default-device \
		--modules systemd --no-compress --nostrip --nohardlink --no-early-microcode \
		--tmpdir "$PWD" "$PWD/image"
	cpio --quiet -t <image | sed -n 's|.*/extra/||p' | xargs
}

test_dracut_leaves_the_drivers_out() {
	rack_load clocks=1 cards=4:4011
	printf '%s\n' pc4680 rtc-cauc01 rtc-icm7170 >>/etc/modules-load.d/databoard.conf
	same '' "$(copied)"
	rm /etc/dracut.conf.d/databoard.conf
	has "$(copied)" pc4680.ko
}

run_tests "$@"

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Installing, using and removing it all: from the Debian packages, and from a clone of
# what is committed. DKMS runs here in full, but lib/dkms-build has done the compiling.
# Machine: systemd-dkms, Slow. Long only.
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/udev.sh
. "$DATABOARD_TOP/selftests/lib/udev.sh"

release=$(uname -r)

it_all_works() {
	same '' "$(grep -E 'databoard|pc4680' /proc/modules /proc/ioports || true)"
	load_installed_rack
	has "$(modinfo -n databoard-digital)" /updates/dkms/
	opto_is_read_by_the_group_alone
	ls /dev/databoard/{gpiochip-0.4,iio-0.12,tty-0.20}

	sim_set rack0/clock/time "$(date -ud '2031-02-03 04:05' +%s)"
	has "$(hwclock -r -u -f /dev/databoard/rtc-0)" '2031-02-03 04:0'
	systemctl enable databoard-clock@hd146818
	udevadm trigger --settle -s rtc
	has "$(timedatectl)" 'RTC time: Mon 2031-02-03 04:'
	recorder_unit_records
}

unload() {
	local modules

	rack_unload
	while modules=$(awk '/^(databoard|rtc_)/ && !$3 { print $1 }' /proc/modules) &&
		[ -n "$modules" ]; do
		xargs rmmod <<<"$modules"
	done
	udevadm settle
}

leftovers() {
	ls -d /etc/databoard /etc/{modprobe,modules-load,dracut.conf}.d/databoard* /etc/systemd/system/*/databoard* \
		/usr/{,local/}{bin,include/linux,share/doc,share/man/man1}/databoard* \
		/usr/{,local/}{lib/{sysusers.d,tmpfiles.d,systemd/system,udev/rules.d},share/bash-completion/*}/*databoard* \
		/usr/local/{include,lib,lib/pkgconfig,lib/python3*/*-packages}/*databoard* \
		/usr/src/databoard* /var/lib/{,dkms/,dpkg/info/}databoard* /dev/databoard* \
		"/lib/modules/$release"/updates/dkms/* 2>/dev/null || true
	grep -E 'databoard|pc4680' /etc/group "/lib/modules/$release/modules.dep" || true
}

test_packages_install_work_and_purge_without_a_trace() {
	local files file

	same '' "$(leftovers)"
	# DKMS is unpacked in this guest, but dpkg does not know of it.
	dpkg --ignore-depends=dkms -i /vm/dkms/*.deb
	it_all_works
	systemctl start databoard-clock@4012 databoard-record@plant
	ls /var/lib/databoard/base_year-4012
	systemctl stop databoard-record@plant
	rm /var/lib/databoard/plant/*.csv

	files=$(dpkg -L databoard-dkms databoard-tools | grep databoard)
	dpkg --purge databoard-dkms databoard-tools
	same '' "$(systemctl list-units --state=active --no-legend 'databoard-*')"
	unload
	same '' "$(leftovers)"
	for file in $files; do
		[ ! -e "$file" ] || fail "$file is left"
	done
}

test_packages_replace_those_of_an_earlier_release_under_a_running_rack() {
	local version

	dpkg --ignore-depends=dkms -i /vm/dkms/earlier/*.deb
	same 'databoard 0.1.0' "$(databoard --version)"
	echo '# edited' >>/etc/modprobe.d/databoard.conf
	load_installed_rack
	databoard set 5 out1=1

	# As apt does, this passes over a package that is no later than the one installed.
	dpkg --ignore-depends=dkms --skip-same-version --refuse-downgrade -i /vm/dkms/*.deb
	version=$(dpkg-deb -f /vm/dkms/databoard-dkms_*.deb Version)
	same "databoard $version" "$(databoard --version)"
	same "databoard/$version, $release, x86_64: installed" "$(dkms status databoard)"
	same "/usr/src/databoard-$version" "$(echo /usr/src/databoard*)"
	same '# edited' "$(tail -n1 /etc/modprobe.d/databoard.conf)"
	same 0x2 "$(sim_get rack0/5/outputs)"
	opto_is_read_by_the_group_alone

	unload
	it_all_works
	rm -r /var/lib/databoard
	dpkg --purge databoard-dkms databoard-tools
	unload
	same '' "$(leftovers)"
}

test_clone_installs_works_and_uninstalls() {
	cd /vm/dkms/clone || exit
	make -o tool -o library install
	it_all_works
	unload
	make uninstall
	rm -r /etc/databoard /var/lib/databoard
	groupdel databoard
	same '' "$(leftovers)"
}

run_tests "$@"

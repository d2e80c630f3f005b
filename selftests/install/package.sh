# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What "make install" and "make deb" give, in scratch directories. dkms.sh installs it.
# Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=tools/vm/lib.sh
. "$DATABOARD_TOP/tools/vm/lib.sh"
# shellcheck source=selftests/lib/manual.sh
. "$DATABOARD_TOP/selftests/lib/manual.sh"

version=$(<"$top/VERSION")
kdir=$cache/kernel-${DATABOARD_KERNEL:-6.1}/build
unset MAKEFLAGS

staged() {
	make -s -C "$top" DESTDIR="$PWD/the root" "$@"
}

# dkms_modules SOURCE KDIR: what its dkms.conf names
dkms_modules() (
	local i kernel_source_dir=$2 kernelver=none dkms_tree=/none

	export kernel_source_dir kernelver dkms_tree
	# shellcheck source=dkms.conf
	. "$1/dkms.conf"
	same "$(<"$1/VERSION")" "$PACKAGE_VERSION"
	for i in "${!BUILT_MODULE_NAME[@]}"; do
		echo "${BUILT_MODULE_LOCATION[i]}/${BUILT_MODULE_NAME[i]}"
	done | sort
)

test_uninstall_removes_every_file_that_install_gave() {
	staged install PREFIX=/opt/rack
	same "databoard $version" "$('the root/opt/rack/bin/databoard' --version)"
	echo '#include <linux/databoard.h>' | gcc -fsyntax-only -I'the root/opt/rack/include' -xc -
	same '' "$(cat 'the root'/etc/{modprobe,modules-load}.d/databoard.conf | grep '^[^#]')"
	test -d 'the root/etc/databoard'
	staged uninstall PREFIX=/opt/rack
	same '' "$(find 'the root' ! -type d -o -name '*databoard*')"
}

test_programs_find_the_installed_library_and_module() {
	local flags

	make -s -C "$top" install-library DESTDIR="$PWD" PREFIX=/opt/rack
	export PKG_CONFIG_SYSROOT_DIR=$PWD PKG_CONFIG_PATH=$PWD/opt/rack/lib/pkgconfig
	export LD_LIBRARY_PATH=$PWD/opt/rack/lib PYTHONPATH=$PWD/opt/rack/lib/python3/dist-packages
	export DATABOARD_CONF=$PWD/missing.conf
	same "$version" "$(pkg-config --modversion databoard)"
	first_program library >pump.c
	read -ra flags < <(pkg-config --cflags --libs databoard)
	gcc -std=c99 -Wall -Wextra -Werror pump.c -o pump "${flags[@]}"
	refused 1 missing.conf ./pump
	first_program python >pump.py
	refused 1 'databoard.Error: ' /usr/bin/python3 pump.py
	ls "$PYTHONPATH/databoard/py.typed"
}

test_edited_configuration_survives_install_and_uninstall() {
	staged install
	echo 'options pc4680 io=0x320' >'the root/etc/modprobe.d/databoard.conf'
	staged install
	has "$(staged uninstall)" 'it was edited'
	same 'options pc4680 io=0x320' "$(<'the root/etc/modprobe.d/databoard.conf')"
}

test_dkms_names_the_modules_that_get_built() {
	local out

	out=$build/modules/$(release "$kdir")
	staged install-source
	mv "the root/usr/src/databoard-$version" source
	same "$(sed "s|^$out/||; s/\.k\?o$//; /example/d" "$out/modules.order" | sort)" \
		"$(dkms_modules source "$kdir")"
	same '' "$(cd "$top" && diff -rq drivers "$OLDPWD/source/drivers")"
	same '' "$(cd "$top" && diff -rq include "$OLDPWD/source/include")"
}

test_dkms_skips_what_a_kernel_cannot_carry() {
	local all few

	mkdir lean
	grep -vE '^CONFIG_(IIO|RTC_CLASS|SERIAL_CORE|DEBUG_FS)=' "$kdir/.config" >lean/.config
	all=$(dkms_modules "$top" "$kdir")
	few=$(dkms_modules "$top" lean)
	has "$few" /pc4680
	same "$(grep -vE 'iio|rtc|4012|twoport|serial|sim' <<<"$all")" "$few"
	# With the headers gone, removal must still find them all.
	same "$all" "$(dkms_modules "$top" gone)"
}

test_kconfig_has_every_symbol_that_the_build_reads() {
	same "$(sed -n 's/^\(menu\)\?config /CONFIG_/p' "$top/Kconfig" | sort)" \
		"$(grep -rhoE 'CONFIG_DATABOARD(_[A-Z0-9]+)*' "$top"/{config.mk,drivers,include} | sort -u)"
}

test_units_are_valid_and_confined() {
	local unit

	for unit in "$top"/tools/systemd/*; do
		sed -E "s|^(Exec[A-Za-z]*=-?)databoard|\1$top/tools/databoard/databoard|
			s|^(Exec[A-Za-z]*=-?)(hwclock\|kill)|\1/bin/true|" "$unit" >"${unit##*/}"
	done
	for unit in databoard-*; do
		same '' "$(SYSTEMD_UNIT_PATH=$PWD: systemd-analyze verify --man=no "./${unit/@/@4012}" 2>&1)"
		[[ $unit != *.service ]] ||
			systemd-analyze security --offline=yes --threshold=25 "./${unit/@/@4012}"
	done
}

# later: the version has grown since the last call
later() {
	local now

	now=$(tools/packaging/version)
	dpkg --compare-versions "$now" gt "$before" || fail "line ${BASH_LINENO[0]}: $now after $before"
	before=$now
}

test_each_change_of_a_checkout_gives_a_later_version() {
	local before=0.1.0 commit=(git -c user.name=a -c user.email=a@localhost commit -qam change)

	git init -q
	install -D "$top/tools/packaging/version" tools/packaging/version
	echo 0.2.0 | tee VERSION >file
	git add .
	export GIT_COMMITTER_DATE=2026-01-01T00:00:00Z
	"${commit[@]}"
	later
	same 0.2.0 "$before"
	for _ in 1 2; do
		echo more >>file
		"${commit[@]}"
		later
	done
	echo edited >>file
	later
	echo 0.2.1 >VERSION
	"${commit[@]}"
	later
	rm -rf .git
	same 0.2.1 "$(tools/packaging/version)"
}

# lintian takes as long as all the rest, and so waits for the long run.
test_debian_packages_build() {
	local dkms package tools version

	version=$("$top/tools/packaging/version")
	make -s -C "$top" deb
	dkms=$build/databoard-dkms_${version}_all.deb
	tools=$build/databoard-tools_${version}_$(dpkg --print-architecture).deb
	dpkg-deb -x "$dkms" .
	same "$(dkms_modules "$top" "$kdir")" "$(dkms_modules "usr/src/databoard-$version" "$kdir")"
	dpkg-deb -x "$tools" .
	same "databoard $version" "$(usr/bin/databoard --version)"
	grep -q DATABOARD_IOC_SET_WATCHDOG usr/share/doc/databoard-tools/html/api.html
	ls usr/share/doc/databoard-tools/html/_images/events.svg
	ls lib/udev/rules.d/60-databoard.rules lib/systemd/system/databoard-record@.service
	for package in "$build"/{libdataboard0,libdataboard-dev,python3-databoard}_"$version"_*.deb; do
		dpkg-deb -x "$package" .
	done
	ls -dL etc/databoard usr/include/databoard.h usr/lib/*/{libdataboard.so,pkgconfig/databoard.pc}
	LD_LIBRARY_PATH=$(echo usr/lib/*-gnu) PYTHONPATH=usr/lib/python3/dist-packages \
		/usr/bin/python3 -c 'from databoard import Plant'
	[ -z "${DATABOARD_LONG:-}" ] || lintian --allow-root --fail-on error,warning "$build"/*.deb
}

run_tests "$@"

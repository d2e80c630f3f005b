# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The drivers grafted into Debian's kernel source. The tree stays in build/intree,
# so that only the first run compiles the whole kernel. Also a build for a lean one.
# Machine: host, Slow. Long only.
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=tools/vm/lib.sh
. "$DATABOARD_TOP/tools/vm/lib.sh"

tree=$build/intree/source
out=$build/intree/out
BASE=(64BIT MODULES PRINTK TTY SERIAL_8250 SERIAL_8250_CONSOLE HIGH_RES_TIMERS KERNEL_GZIP
	SYSFS DEBUG_FS GPIOLIB RTC_CLASS NVMEM IIO)
unset MAKEFLAGS

kmake() {
	nice -n5 make -s -C "$tree" O="$out" -j"$(nproc)" "$@"
}

# symbols TYPE: ours, of that type
symbols() {
	awk -v type="$1" '/^(menu)?config/ { name = $2 } $1 == type { print name }' "$top/Kconfig"
}

# configure y|m: all of ours, on the least kernel that can carry them
configure() {
	local tristates bools

	"$top/tools/vm/setup" packages intree
	if [ ! -e "$tree/unpacked" ]; then
		mkdir -p "$tree"
		tar -xf "$cache"/source/root/usr/src/linux-source-*.tar.xz -I 'xz -T0' -C "$tree" \
			--strip-components=1
		touch "$tree/unpacked"
	fi
	"$top/tools/packaging/graft" "$tree"
	mapfile -t tristates < <(symbols tristate)
	mapfile -t bools < <(symbols bool)
	{
		printf 'CONFIG_%s=y\n' "${BASE[@]}" "${bools[@]}"
		printf "CONFIG_%s=$1\n" "${tristates[@]}"
	} >wanted
	same '' "$(kmake KCONFIG_ALLCONFIG="$PWD/wanted" allnoconfig 2>&1)"
	same '' "$(grep -vxFf "$out/.config" wanted)"
}

test_built_in_drivers_link_and_bring_up_a_rack() {
	configure y
	same '' "$(kmake bzImage 2>&1 | grep -i 'warning\|error\|multiple\|undefined')"

	# With no root to mount, the kernel ends in a panic, and QEMU with it.
	timeout 300 qemu-system-x86_64 -nodefaults -display none -no-reboot -m 256 -accel tcg \
		-serial file:console -kernel "$out/arch/x86/boot/bzImage" \
		-append 'console=ttyS0 panic=-1 tsc=reliable no_timer_check'
	has "$(<console)" 'databoard0 at 0x300'
	has "$(<console)" 'icm7170'
	has "$(<console)" 'Unable to mount root fs'
	same '' "$(sed '/Kernel panic/,$d' console | grep -E 'WARNING|BUG|no driver knows|failed with|no card')"
}

test_the_same_modules_build_as_outside_the_tree() {
	configure m
	same '' "$(kmake vmlinux modules 2>&1)"
	same "$(make -sf "$top/tools/packaging/modules.mk" CONFIG_DATABOARD_EXAMPLE=m | sort)" \
		"$(sed -n 's|^drivers/databoard/\(.*\)\.o$|\1|p' "$out/modules.order" | sort)"
}

test_a_kernel_without_the_subsystems_gets_the_rest() {
	local lacking=(CONFIG_{IIO,RTC_CLASS,SERIAL_CORE,GPIOLIB,NVMEM,DEBUG_FS})
	local kdir=$cache/kernel-${DATABOARD_KERNEL:-6.1}/build

	printf '%s=\n' "${lacking[@]}" | cat "$kdir/.config" - >config
	MODULES_DIR=$PWD/out "$top/tools/vm/build-modules" "$kdir" -s -j"$(nproc)" \
		"${lacking[@]/%/=}" KCFLAGS='-g0 -Werror' >log
	has "$(<log)" 'Skipping the clocks: this kernel lacks CONFIG_RTC_CLASS'
	same "$(make -sf "$top/tools/packaging/modules.mk" CONFIG=config | sort)" \
		"$(find out -name '*.ko' -printf '%P\n' | sed 's/\.ko$//' | sort)"
}

run_tests "$@"

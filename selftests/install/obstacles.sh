# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A kernel that cannot load the driver. Lockdown lasts, so this has a boot of its own.
# Machine: timed, Slow, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/plant.sh
. "$DATABOARD_TOP/selftests/lib/plant.sh"

# both_say TEXT: with a plant file and with none, and they give no advice that cannot help
both_say() {
	local said

	refused 1 "$1" databoard doctor
	said=$(databoard doctor || true)
	plant_copy
	refused 1 "$1" databoard apply
	refused 1 "$1" databoard doctor
	said+=$(databoard apply 2>&1 || databoard doctor || true)
	same '' "$(grep -E "databoard apply|converter line|no converter" <<<"$said" || true)"
}

test_a_kernel_for_which_dkms_built_nothing_is_named() {
	modules=/lib/modules/$(uname -r)
	mkdir kept
	mv "$modules"/modules.{dep,alias}.bin kept
	trap 'mv kept/* "$modules"' EXIT
	both_say "install linux-headers-$(uname -r), and have DKMS build it"
}

test_lockdown_is_named() {
	mount -t securityfs securityfs /sys/kernel/security
	has "$(databoard doctor || true)" 'no converter'
	echo integrity >/sys/kernel/security/lockdown
	both_say 'lockdown, as under Secure Boot'
}

run_tests "$@"

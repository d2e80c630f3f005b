# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The pages of the manual that have commands for an installed machine, with those commands.
# Machine: systemd-installed, Slow, Long only, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/manual.sh
. "$DATABOARD_TOP/selftests/lib/manual.sh"

test_commands_that_need_systemd_run() {
	local pages

	mapfile -t pages < <(grep -lx ' *\.\. systemd' "$DATABOARD_TOP"/Documentation/*.rst)
	run_pages 1 "${pages[@]}"
}

run_tests "$@"

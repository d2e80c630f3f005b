# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The commands of the README and the manual work, and print what is shown. Those that need
# systemd run in install/manual-systemd.sh.
# Machine: timed, User space
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"
# shellcheck source=selftests/lib/manual.sh
. "$DATABOARD_TOP/selftests/lib/manual.sh"

test_readme_commands_run() {
	run_pages '' "$DATABOARD_TOP/README.md"
}

test_manual_commands_run() {
	run_pages '' "$DATABOARD_TOP"/Documentation/*.rst
}

test_a_page_that_shows_other_output_fails() {
	printf '.. rack: cards=4:4011\n.. code-block:: console\n\n  $ databoard get 4 0\n  0\n' >page
	refused 1 "did not print '0'" run_pages '' page
}

run_tests "$@"

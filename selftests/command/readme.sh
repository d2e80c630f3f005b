# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The commands that the README and the manual offer for the simulated rack, as they stand.
# In the README they are the blocks after "<!-- guest -->", and in the manual those after
# the comment ".. guest". Each page gets a new rack, and one shell for all of its blocks.
# A line whose comment ends in "libgpiod 1" or "libgpiod 2" runs with that version alone.
# Machine: timed
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

# run_page FILE: the commands are on the standard input.
run_page() {
	grep -v "# .*libgpiod $((3 - $(gpiod version)))\$" >commands || true
	[ -s commands ] || fail "$1 has no block for the guest"
	modprobe --first-time databoard-sim
	timeout 600 bash -exo pipefail commands </dev/null >output 2>&1 || fail "$1: $(<output)"
	rack_unload || fail "$1 left violations"
}

test_readme_commands_run() {
	awk '/^<!-- guest -->/ { marked = 1 } /^```$/ { on = 0 } on
		/^```sh/ { on = marked; marked = 0 }' "$DATABOARD_TOP/README.md" | run_page README.md
}

test_manual_commands_run() {
	local page pages

	mapfile -t pages < <(grep -lx '\.\. guest' "$DATABOARD_TOP"/Documentation/*.rst)
	[ ${#pages[@]} -gt 0 ]
	for page in "${pages[@]}"; do
		awk '/^\.\. guest$/ { marked = 1 } /^[^ ]/ { on = 0 } on && NF { sub(/^ +/, ""); print }
			/^\.\. code-block:: sh/ { on = marked; marked = 0 }' "$page" | run_page "$page"
	done
}

run_tests "$@"

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# databoard switches and plug, against sections 3.1.1 and 3.2.2 and appendix C of the manual.
# Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

PATH=$DATABOARD_TOP/tools/databoard:$PATH

# marked MARK HEADING ROW: in the picture on standard input, what the row that begins
# with HEADING has in line with each MARK of the row that matches ROW
marked() {
	awk -v mark="$1" -v heading="^$2" -v row="$3" '
		NR > 1 && $0 ~ heading { labels = $0 " " }
		NR > 1 && $0 ~ row { marks = $0 }
		END {
			for (i = 9; i <= length(marks); i++) {
				if (substr(marks, i, 1) != mark)
					continue
				left = substr(labels, 1, i)
				right = substr(labels, i + 1)
				sub(/.* /, "", left)
				sub(/ .*/, "", right)
				printf "%s%s", (count++ ? " " : ""), left right
			}
		}'
}

test_the_converter_as_shipped_has_switches_4_and_5_off() {
	local io

	for io in 0x300 768 '&H300'; do
		same '1 2 3' "$(databoard switches "$io" | marked '#' switch '^ON')"
		same '4 5' "$(databoard switches "$io" | marked '#' switch '^OFF .*#')"
		has "$(databoard switches "$io")" 0x300-0x30f
	done
}

test_each_switch_adds_the_value_in_the_manuals_table() {
	local row

	for row in 1:20 2:40 3:80 4:100 5:200; do
		databoard switches "&H${row#*:}" >picture
		same "${row%:*}" "$(marked '#' switch '^OFF .*#' <picture)"
		same "0x${row#*:}" "$(marked '#' 'OFF adds' '^OFF .*#' <picture)"
	done
	same '' "$(databoard switches 0x3e0 | marked '#' switch '^ON')"
	has "$(databoard switches 0xe0)" "PC's own chips"
	same 0 "$(databoard switches 0x100 | grep -c "PC's own chips")"
}

test_a_whole_plug_is_0_and_six_broken_links_are_63() {
	same '1 2 3 4 5 6 7' "$(databoard plug 0 | marked '|' link '[|]')"
	same '1 2 3 4 5 6' "$(databoard plug 63 | marked x link '^ .*x')"
	same 7 "$(databoard plug 63 | marked '|' link '[|]')"
}

test_the_broken_links_add_up_to_the_address() {
	same '1 2 4 16' "$(databoard plug 23 | marked x 'x adds' '^ .*x')"
	same '2 8 16' "$(databoard plug 26 | marked x 'x adds' '^ .*x')"
	same '8 16' "$(databoard plug 1.24 | marked x 'x adds' '^ .*x')"
}

test_what_cannot_be_set_is_refused() {
	local io

	for io in 0 300 0x310 0x400 0x100000300 300h ''; do
		refused 2 "a multiple of 0x20 from 0x20 to 0x3e0, such as 0x300, not '$io'" \
			databoard switches "$io"
	done
	refused 2 'from 0 to 63' databoard plug 64
	refused 2 usage databoard plug
	refused 2 unexpected databoard switches 0x300 0x320
}

run_tests "$@"

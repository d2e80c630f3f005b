# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What every subcommand has in common: its help, the man page and the completion.
# Machine: host
# shellcheck source=selftests/lib/tap.sh
. "$DATABOARD_TOP/selftests/lib/tap.sh"

here=$DATABOARD_TOP/tools/databoard
PATH=$here:$PATH

commands() {
	find "$here" -name "*.c" -exec sed -n '/^static const struct command /,/^};/s/^\t\.name = "\(.*\)",/\1/p' {} +
}

# Given an empty name, getopt lists all that it knows, whatever the help says.
long_options() {
	{ LC_ALL=C databoard "$1" --= 2>&1 || true; } | sed -n 1p | grep -o -- "'--[a-z][a-z-]*" |
		tr -d "'" | sort
}

# completions WORD...: for the last
completions() {
	local COMP_WORDS=(databoard "$@") COMP_CWORD=$# COMPREPLY=()

	# shellcheck source=tools/databoard/databoard.bash
	. "$here/databoard.bash"
	_databoard databoard || true
	printf '%s\n' "${COMPREPLY[@]}" | sort
}

test_version_and_exit_statuses_are_conventional() {
	same "databoard $(<"$DATABOARD_TOP/VERSION")" "$(databoard --version)"
	refused 2 Usage: databoard
	refused 2 "Try 'databoard --help'" databoard frobnicate
	refused 1 'cannot write' sh -c 'databoard --help >/dev/full'
}

test_every_command_has_help_with_an_example_and_refuses_a_wrong_option() {
	local command help

	for command in $(commands); do
		has "$(databoard --help)" $'\n'" $command "
		help=$(databoard "$command" --help)
		has "$help" "Usage:"$'\n'" databoard $command"
		has "${help#*Example}" " databoard $command"
		has "$help" Example
		refused 2 "Try 'databoard $command --help'" databoard "$command" --frobnicate
	done
}

test_help_groups_the_commands_by_job_and_is_a_command_too() {
	local overview

	overview=$(databoard help)
	same "$(databoard --help)" "$overview"
	same 'motor move program servo' \
		"$(sed -n '/^Run motors:/,/^$/s/^ \([a-z]*\) .*/\1/p' <<<"$overview" | xargs)"
	same "$(databoard move --help)" "$(databoard help move)"
	refused 2 "unknown command 'frobnicate'" databoard help frobnicate
}

test_man_page_has_every_command_and_long_option() {
	local command option section

	sed 's/\\-/-/g; s/\\f.//g' "$here/databoard.1" >page
	for command in $(commands); do
		section=$(awk -v name="$command" '/^\.S[SH]/ { on = $2 == name } on' page)
		[ -n "$section" ] || fail "the man page lacks the command $command"
		for option in $(long_options "$command"); do
			[ "$option" = --help ] || grep -qE -- "$option([^a-z-]|\$)" <<<"$section" ||
				fail "the man page lacks $command $option"
		done
	done
	same '' "$(LC_ALL=C.UTF-8 groff -man -Tutf8 -ww -z "$here/databoard.1" 2>&1)"
}

test_completion_has_every_command_and_long_option() {
	local command

	same "$({ commands && printf '%s\n' --help --version; } | sort)" "$(completions '')"
	for command in $(commands); do
		has "$(long_options "$command")" --help
		same "$(long_options "$command")" "$(completions "$command" --)"
	done
	same jsonl "$(completions record --format j)"
	same jsonl "$(completions record --format = j)"
}

run_tests "$@"

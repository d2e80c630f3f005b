# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Run the commands of a page as it stands, on a new rack, and compare what they print.
# Documentation/testing.rst has the comments with which a page steers this.

# as_script PAGE SYSTEMD: the page as calls of the functions below
as_script() {
	awk -v systemd="$2" -v other="libgpiod $((3 - $(gpiod version)))\$" '
	function finish() { if (open) print "@END"; open = 0 }
	function begin(text) { finish(); if (!skip) { print text " <<\x27@END\x27"; open = 1 } }
	function enter(what) { kind = what; skip = marked; marked = 0 }
	{ margin = match($0, /[^ ]/); text = substr($0, margin) }
	/^```$/ || (kind && margin && margin <= depth) { finish(); kind = "" }
	kind == "text" && sub(/^:caption: \//, "/", text) { begin("write " text); next }
	kind == "console" && text ~ /^[$#] / {
		finish()
		if (text !~ other) begin("step")
		if (open) print substr(text, 3)
		next
	}
	kind { if (open && margin) print text; next }
	{ sub(/^<!--/, "..", text); sub(/ -->$/, "", text) }
	text ~ /^\.\. (hardware|host)$/ || (text == ".. systemd" && !systemd) { marked = 1 }
	sub(/^\.\. setup: /, "", text) && !marked { print text }
	sub(/^\.\. file: /, "", text) { file = text }
	sub(/^\.\. code-block:: /, "", text) { enter(text); depth = margin }
	/^```[a-z]/ { enter(substr($0, 4)); depth = 0; if (file) begin("write " file); file = "" }
	kind ~ /sh$/ && !skip || !kind && text ~ /^[$] / { print "fail line " NR " is in no console block" }
	END { finish() }' "$1"
}

# first_program PAGE: the program with which that page of the manual begins
first_program() {
	awk '/^\.\. code-block:: / && !begun++ { next }
		begun && /^[^ ]/ { exit }
		begun { print substr($0, 4) }' "$DATABOARD_TOP/Documentation/$1.rst"
}

write() {
	mkdir -p "${1%/*}"
	cat >"$1"
}

# Times and readings vary, so in a line that has one, any number may stand for any other.
as_pattern() {
	local words

	read -ra words <<<"$1"
	pattern=${words[*]}
	# shellcheck disable=SC2001
	pattern=$(sed 's/[][\\.*^$+?(){}|]/\\&/g; s/\(\\\.\)\{3\}/.*/g' <<<"$pattern")
	[[ ! $1 =~ [0-9][.:][0-9][0-9] ]] ||
		pattern=$(sed -E 's/(-|\\\+)?[0-9]+/[-+]?[0-9]+/g' <<<"$pattern")
}

# The standard input has a command, and then the lines that the page shows for it.
step() {
	local wanted line pattern status=0

	read -r line
	set -- "$line"
	mapfile -t wanted
	eval "$1" </dev/null >"$printed" 2>&1 || status=$?
	if [[ $'\n'$(printf '%s\n' "${wanted[@]}") = *$'\ndataboard: '* ]]; then
		[ $status != 0 ] || fail "$page: '$1' should fail"
	elif [ $status != 0 ]; then
		fail "$page: '$1' gave status $status: $(<"$printed")"
	fi
	[ ${#wanted[@]} = 0 ] || sed -Ei 's/[[:space:]]+/ /g; s/^ | $//g' "$printed"
	for line in "${wanted[@]}"; do
		as_pattern "$line"
		grep -qxE -- "$pattern" "$printed" ||
			fail "$page: '$1' did not print '$line', but: $(<"$printed")"
	done
}

start_broker() {
	printf 'listener 1883 127.0.0.1\nallow_anonymous true\nuser root\n' >broker.conf
	mosquitto -c broker.conf 2>broker.log &
	await grep -q running broker.log
}

end_jobs() {
	local job

	for job in $(jobs -p); do
		kill "$job"
	done
}

# run_page PAGE SYSTEMD
run_page() {
	local page=$1 printed=$PWD/printed rack

	as_script "$page" "${2:-0}" >script
	grep -q '^step \|^fail ' script || return 0
	read -ra rack < <(sed -n 's/^\(\.\.\|<!--\) rack: \(.*[^->]\)\(-->\)\?$/\2/p' "$page") || true
	modprobe --first-time databoard-sim "${rack[@]}"
	[ -z "${2:-}" ] || udevadm settle
	(
		trap end_jobs EXIT
		export USER=root
		# shellcheck source=/dev/null
		. ./script
	) || failed=1
	rm -rf /etc/databoard.conf /etc/databoard
	rack_unload || failed=1
	((++pages))
}

# run_pages SYSTEMD PAGE...
run_pages() {
	local failed=0 pages=0 page

	for page in "${@:2}"; do
		run_page "$page" "$1"
	done
	[[ $failed = 0 && $pages -gt 0 ]]
}

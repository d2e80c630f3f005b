# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# Debian's packages: this machine's own, and those of another release or architecture.

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	else
		command -v sudo >/dev/null || die "run this as root, or install sudo"
		sudo "$@"
	fi
}

# recent FILE MINUTES
recent() {
	[ -n "$(find "$1" -mmin "-$2" 2>/dev/null)" ]
}

need_debian() {
	[[ $(host_suite) != @(bookworm|trixie) ]] || return 0
	die "this needs Debian 12 or 13, whose apt-get and dpkg-deb fetch the kernels that it boots,
and these programs: gcc, make, qemu-system-x86_64, a static busybox, depmod, cpio, xz and patchelf.
Run it in a Debian container. To build the drivers for this machine, run make alone:
that needs only gcc, make and the kernel's headers."
}

# Security updates replace packages often, so old lists name files that are gone.
fresh_lists() {
	! recent "$cache/lists-updated" 60 || return 0
	say "updating the package lists"
	as_root apt-get -qq update || say "some lists could not be updated"
	touch "$cache/lists-updated"
}

# mirror LABEL: where this machine gets "Debian" or "Debian-Security" from
mirror() {
	# shellcheck disable=SC2016
	APT_CONFIG='' apt-get indextargets --format '$(REPO_URI)' 'Created-By: Packages' "Label: $1" |
		sed -n 1p
}

# use_lists SUITE ARCHITECTURE: give apt lists of its own, and the belief that nothing is
# installed. This machine's sources and architectures stay as they are.
use_lists() {
	local dir=$cache/apt/$1-$2 suite=${1%-backports} main security

	export APT_CONFIG=$dir/apt.conf
	! recent "$dir/updated" 60 || return 0
	APT_CONFIG='' fresh_lists
	main=$(mirror Debian) security=$(mirror Debian-Security)
	[ -n "$main" ] || die "apt has no mirror of Debian among its sources"
	mkdir -p "$dir/lists/partial"
	printf '%s "%s";\n' Dir::State::Lists "$dir/lists" Dir::State::status /dev/null \
		Dir::Cache "$dir" Dir::Etc::SourceList "$dir/sources.list" \
		Dir::Etc::SourceParts /dev/null APT::Architecture "$2" APT::Architectures "$2" \
		Acquire::Languages none APT::Sandbox::User "$(id -un)" >"$APT_CONFIG"
	{
		echo "deb $main $suite main"
		[ -z "$security" ] || echo "deb $security $suite-security main"
		[ "$1" = "$suite" ] || echo "deb $main $1 main"
	} >"$dir/sources.list"
	say "updating the lists of $1 for $2"
	# The hooks of this machine's own updates need root, and are not meant for these lists.
	printf '#clear APT::Update;\nDir::Cache::pkgcache "pkgcache.bin";\n' >"$dir/alone.conf"
	apt-get -qq -c "$dir/alone.conf" update || say "some lists could not be updated"
	touch "$dir/updated"
}

installed() {
	[ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

install_missing() {
	local package missing=()
	local -x APT_CONFIG=

	for package; do
		installed "$package" || missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	fresh_lists
	say "installing ${missing[*]}"
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get -qq install --no-install-recommends --no-remove "${missing[@]}" >/dev/null
}

# needed PACKAGE...: these, and what they depend on that is not installed
needed() {
	apt-get -s install --no-install-recommends "$@" | awk '$1 == "Inst" { print $2 }' | grep . ||
		die "apt cannot find $*"
}

# depends PACKAGE PATTERN: those of its dependencies that match
depends() {
	apt-cache depends --important "$1" | sed -nE "s/.*Depends: <?($2)>?\$/\1/p"
}

# unpack DIRECTORY PACKAGE...
unpack() {
	local dest=$1 debs deb dir
	shift
	debs=$(mktemp -d "$cache/debs.XXXXXX")
	(cd "$debs" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$@")
	for dir in bin sbin lib; do
		mkdir -p "$dest/usr/$dir"
		ln -sfn "usr/$dir" "$dest/$dir"
	done
	for deb in "$debs"/*.deb; do
		dpkg-deb --fsys-tarfile "$deb" | tar -x --keep-directory-symlink -C "$dest"
	done
	rm -r "$debs"
}

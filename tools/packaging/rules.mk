# SPDX-License-Identifier: GPL-2.0-only
#
#   make install	the command, its rules and units, the library, the Python module,
#			and the drivers through DKMS
#   make uninstall	remove them again
#   make deb		the same as Debian packages, in build/
#   make docs		the manual, in build/docs/html
#
# With DESTDIR, install and uninstall deal in files alone, and run nothing.

PREFIX ?= /usr/local
SYSCONFDIR ?= /etc
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
UNITDIR ?= $(PREFIX)/lib/systemd/system
LIBDIR ?= $(PREFIX)/lib
# Where the system's Python looks under this prefix, if it does
PYTHONDIR ?= $(firstword $(filter $(PREFIX)/lib%,$(shell /usr/bin/python3 -c \
	'import site; print(*site.getsitepackages())' 2>/dev/null)) $(PREFIX)/lib/python3/dist-packages)
# DKMS looks nowhere else, whatever the prefix.
SOURCEDIR := /usr/src/databoard-$(VERSION)
# Those that run already, whose devices the new rules must reach
CONVERTERS = $(wildcard /sys/devices/platform/pc4680.[0-7])

# SOURCE:DESTINATION
into = $(foreach file,$(2),$(file):$(1)/$(notdir $(file)))
PROGRAM_FILE := tools/databoard/databoard:$(PREFIX)/bin/databoard
DATA_FILES := tools/databoard/databoard.1:$(PREFIX)/share/man/man1/databoard.1 \
	tools/databoard/databoard.bash:$(PREFIX)/share/bash-completion/completions/databoard \
	tools/packaging/sysusers.conf:$(PREFIX)/lib/sysusers.d/databoard.conf \
	tools/packaging/tmpfiles.conf:$(PREFIX)/lib/tmpfiles.d/databoard.conf \
	$(call into,$(UDEVDIR),$(wildcard tools/udev/*.rules)) \
	$(call into,$(UNITDIR),$(wildcard tools/systemd/*)) \
	$(foreach file,$(UAPI),$(file):$(file:include/uapi/%=$(PREFIX)/include/%))
LIBRARY_DATA = $(SHARED_LIBRARY):$(LIBDIR)/$(SONAME) \
	tools/libdataboard/databoard.h:$(PREFIX)/include/databoard.h \
	$(call into,$(PYTHONDIR)/databoard,$(wildcard tools/python/databoard/*.py) \
		tools/python/databoard/py.typed)
CONFIG_FILES := tools/modprobe.d/databoard.conf:$(SYSCONFDIR)/modprobe.d/databoard.conf \
	tools/packaging/modules-load.conf:$(SYSCONFDIR)/modules-load.d/databoard.conf \
	tools/packaging/dracut.conf:$(SYSCONFDIR)/dracut.conf.d/databoard.conf
DRIVER_FILES = Kbuild VERSION config.mk dkms.conf tools/packaging/modules.mk \
	$(shell find drivers include -type f \( -name '*.[ch]' ! -name '*.mod.c' -o -name Kbuild \
		-o -name probe \))

# $(call each,FILES,COMMAND): run it on $$from and $$to
each = for pair in $(1); do from=$${pair%%:*} to="$(DESTDIR)$${pair$(hash)*:}"; $(2) || exit; done
hash := \#
# $(call live,PROGRAM,ARGUMENTS): if this machine is the destination, and has the program
live = $(if $(DESTDIR),:,! command -v $(1) >/dev/null || $(1) $(2))
reload = $(if $(wildcard /run/udev/control),$(call live,udevadm,control --reload);) \
	 $(if $(wildcard /run/systemd/system),$(call live,systemctl,daemon-reload))
ldconfig = $(if $(filter 0,$(shell id -u)),$(call live,ldconfig))

.PHONY: install install-tools install-library install-source install-drivers uninstall deb docs
install install-tools install-library install-drivers uninstall: export PATH := $(PATH):/usr/sbin:/sbin

install: install-drivers install-tools install-library
	@echo "Nothing is loaded yet. Describe the rack in /etc/databoard.conf, and run databoard apply."

install-tools: tool
	@$(call each,$(PROGRAM_FILE),install -D -m755 $$from "$$to")
	@$(call each,$(DATA_FILES),install -D -m644 $$from "$$to")
	@$(call each,$(CONFIG_FILES),[ -e "$$to" ] || install -D -m644 $$from "$$to")
	@install -d "$(DESTDIR)$(SYSCONFDIR)/databoard"
	@$(call live,systemd-sysusers,$(PREFIX)/lib/sysusers.d/databoard.conf)
	@$(call live,systemd-tmpfiles,--create $(PREFIX)/lib/tmpfiles.d/databoard.conf)
	@$(reload)
	@$(if $(wildcard /run/udev/control),$(if $(CONVERTERS),$(call live,udevadm,trigger $(CONVERTERS))))

install-library: library
	@$(call each,$(LIBRARY_DATA),install -D -m644 $$from "$$to")
	@ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libdataboard.so"
	@sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|' \
		tools/libdataboard/databoard.pc.in | \
		install -D -m644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/databoard.pc"
	@$(ldconfig)

install-source:
	@rm -rf "$(DESTDIR)$(SOURCEDIR)"
	@install -d "$(DESTDIR)$(SOURCEDIR)"
	@umask 022 && cp --parents --no-preserve=mode $(DRIVER_FILES) "$(DESTDIR)$(SOURCEDIR)"
	@chmod 755 "$(DESTDIR)$(SOURCEDIR)/include/compat/probe"

# Every version that DKMS has, since the checkout may have moved on since it was installed
forget = for old in $$(dkms status databoard | sed -n 's|^\(databoard/[^,:]*\).*|\1|p' | sort -u); \
	 do dkms remove "$$old" --all && rm -rf "/usr/src/databoard-$${old$(hash)*/}" || exit; done
not_packaged = ! dpkg-query -S /usr/src/'databoard-*' >/dev/null 2>&1 || \
	       { echo "the drivers belong to the package databoard-dkms; use apt" >&2; exit 1; }

install-drivers:
ifeq ($(DESTDIR),)
	@command -v dkms >/dev/null || { echo "install dkms and the kernel's headers first" >&2; exit 1; }
	@$(not_packaged)
	@$(forget)
endif
	@$(MAKE) install-source
	@$(call live,dkms,install databoard/$(VERSION))

uninstall:
ifeq ($(DESTDIR),)
	@$(not_packaged)
	@! command -v dkms >/dev/null || $(forget)
	@$(if $(wildcard /run/systemd/system),systemctl stop databoard-totals.service 2>/dev/null || true)
endif
	@rm -rf "$(DESTDIR)$(SOURCEDIR)"
	@$(call each,$(PROGRAM_FILE) $(DATA_FILES) $(LIBRARY_DATA),rm -f "$$to")
	@rm -f "$(DESTDIR)$(LIBDIR)/libdataboard.so" "$(DESTDIR)$(LIBDIR)/pkgconfig/databoard.pc"
	@rm -rf "$(DESTDIR)$(PYTHONDIR)/databoard"
	@$(ldconfig)
	@rm -df "$(DESTDIR)$(SYSCONFDIR)/databoard" "$(DESTDIR)"/var/lib/databoard/totals.d \
		"$(DESTDIR)"/var/lib/databoard 2>/dev/null || true
	@rm -df "$(DESTDIR)$(PREFIX)/include/linux/databoard"
	@$(call each,$(CONFIG_FILES),if cmp -s $$from "$$to"; then rm "$$to"; \
		elif [ -e "$$to" ]; then echo "Keeping $$to: it was edited."; fi)
	@rm -f "$(DESTDIR)$(SYSCONFDIR)"/systemd/system/*.wants/databoard-*
	@$(reload)

deb: docs
	@$(SETUP) packages package
	@tools/packaging/build-deb

docs:
	@$(SETUP) packages docs
	@$(SETUP) source
	@mkdir -p build/docs/tree
	@ln -sf $(CURDIR)/Documentation $(CURDIR)/include $(DATABOARD_CACHE)/source/scripts \
		$(DATABOARD_CACHE)/source/Documentation/sphinx build/docs/tree
	@srctree=$(CURDIR)/build/docs/tree /usr/bin/python3 -B -m sphinx -q -E -W --keep-going -b html \
		-d build/docs/doctrees Documentation build/docs/html

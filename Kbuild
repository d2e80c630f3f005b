# SPDX-License-Identifier: GPL-2.0-only

# In a kernel tree Kconfig chooses. Outside one, build all that the kernel can carry.
ifneq ($(KBUILD_EXTMOD),)
include $(src)/config.mk
endif

# Before 6.10, $(src) in a kernel tree is relative to the top of the source.
databoard-top := $(if $(wildcard $(src)/Kbuild),$(src),$(srctree)/$(src))
databoard-compat := $(databoard-top)/include/compat

subdir-ccflags-y += -I$(databoard-top)/include -I$(databoard-top)/include/uapi
subdir-ccflags-y += -include $(obj)/probes.h -include $(databoard-compat)/early.h

obj-y += drivers/

quiet_cmd_probe = PROBE   $@
      cmd_probe = $(CONFIG_SHELL) $(databoard-compat)/probe $(CC) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) \
		  -include $(srctree)/include/linux/compiler_types.h $(KBUILD_CPPFLAGS) \
		  $(KBUILD_CFLAGS) -DMODULE -DKBUILD_MODNAME=\"probe\" >$@

$(obj)/probes.h: $(wildcard $(databoard-compat)/probes/*.c) $(databoard-compat)/probe FORCE
	$(call if_changed,probe)

$(obj)/drivers: $(obj)/probes.h
targets += probes.h

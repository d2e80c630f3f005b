# SPDX-License-Identifier: GPL-2.0-only
#
# make -sf modules.mk [CONFIG=FILE]: print the modules, as drivers/bus/databoard, that
# a kernel with that configuration gets. DKMS must know them before it builds, so this
# reads the Kbuild files as the kernel would. With no such file it prints them all.

top := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))../..)

ifneq ($(wildcard $(CONFIG)),)
include $(CONFIG)
else
override databoard-missing :=
endif
include $(top)/config.mk

walk = $(eval src := $(top)/$(1))$(eval obj-y :=)$(eval obj-m :=)$(eval include $(src)/Kbuild) \
       $(patsubst %.o,$(1)/%,$(filter %.o,$(obj-m))) \
       $(foreach below,$(filter %/,$(obj-y) $(obj-m)),$(call walk,$(1)/$(below:/=)))

$(foreach module,$(call walk,drivers),$(info $(module)))

.PHONY: list
list: ; @:

# SPDX-License-Identifier: GPL-2.0-only
# What a build outside the kernel tree has in place of Kconfig.

# $(call databoard-needs,SUBSYSTEMS,WHAT): "m", or nothing and a message
databoard-missing = $(strip $(foreach name,$(1),$(if $(CONFIG_$(name)),,CONFIG_$(name))))
databoard-needs = $(if $(databoard-missing),$(if $(need-builtin)$(need-modorder),$(info \
	Skipping $(2): this kernel lacks $(databoard-missing))),m)

export CONFIG_DATABOARD := m
export CONFIG_DATABOARD_PC4680 := m
export CONFIG_DATABOARD_DIGITAL := m
export CONFIG_DATABOARD_MOTOR := m
export CONFIG_DATABOARD_RAW := m
export CONFIG_DATABOARD_ANALOG := m
export CONFIG_DATABOARD_GPIO := $(subst m,y,$(call databoard-needs,GPIOLIB GPIOLIB_IRQCHIP,the gpiochips))
export CONFIG_DATABOARD_RTC := $(call databoard-needs,RTC_CLASS,the clocks)
export CONFIG_DATABOARD_NVMEM := $(subst m,y,$(call databoard-needs,NVMEM,the clock's RAM and the PROM))
export CONFIG_DATABOARD_IIO := $(subst m,y,$(call databoard-needs,IIO IIO_TRIGGERED_BUFFER,the IIO devices))
export CONFIG_DATABOARD_SERIAL := $(call databoard-needs,SERIAL_CORE,the 4117)
export CONFIG_DATABOARD_SIM := $(call databoard-needs,DEBUG_FS IRQ_DOMAIN,the simulator)

subdir-ccflags-y += $(foreach part,GPIO RTC NVMEM IIO, \
	$(if $(CONFIG_DATABOARD_$(part)),-DCONFIG_DATABOARD_$(part)=1))

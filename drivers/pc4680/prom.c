// SPDX-License-Identifier: GPL-2.0-only
/* The PROM socket, as read-only nvmem. */
#include <linux/nvmem-provider.h>
#include <linux/sched.h>
#include <linux/sizes.h>

#include "pc4680.h"

/* IC15's port B: A8 to A13, and the socket's pin 27 where jumper S3 says so */
#define PC4680_PROM_HIGH_MASK	GENMASK(6, 0)
#define PC4680_PROM_PIN_27	BIT(6)

static u8 pc4680_prom_byte(struct pc4680 *pc, unsigned int address)
{
	const u8 enables = PC4680_PROM_NOT_CE | PC4680_PROM_NOT_OE;
	u8 byte, high = address >> 8;
	unsigned long flags;

	/* Pin 27 is A14 on a 27256. On the smaller ones it programs when low. */
	if (pc->prom_size < SZ_32K)
		high |= PC4680_PROM_PIN_27;

	flags = databoard_lock(pc->bus);
	pc4680_ic15_update(pc, I8255_A, 0xff, address);
	pc4680_ic15_update(pc, I8255_B, PC4680_PROM_HIGH_MASK, high);
	pc4680_ic15_update(pc, I8255_C, enables, 0);
	byte = pc4680_in(pc, PC4680_IC14 + I8255_B);
	pc4680_ic15_update(pc, I8255_C, enables, enables);
	databoard_unlock(pc->bus, flags);
	return byte;
}

static int pc4680_prom_read(void *pc, unsigned int offset, void *buf, size_t count)
{
	u8 *byte = buf;

	while (count--) {
		*byte++ = pc4680_prom_byte(pc, offset++);
		cond_resched();
	}
	return 0;
}

int pc4680_prom_register(struct pc4680 *pc)
{
	char name[DATABOARD_NAME_SIZE];
	struct nvmem_config config = {
		.dev = pc->dev,
		.name = name,
		.id = NVMEM_DEVID_NONE,
		.owner = THIS_MODULE,
		.type = NVMEM_TYPE_OTP,
		.read_only = true,
		.size = pc->prom_size,
		.reg_read = pc4680_prom_read,
		.priv = pc,
	};

	snprintf(name, sizeof(name), "databoard%u-prom", pc->number);
	return PTR_ERR_OR_ZERO(devm_nvmem_register(pc->dev, &config));
}

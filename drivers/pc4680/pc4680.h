/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _PC4680_H
#define _PC4680_H

#include <linux/databoard.h>
#include <linux/databoard/ports.h>
#include <linux/delay.h>

#define PC4680_PORTS		16

#define PC4680_DATA		0x0
#define PC4680_STAT		0x1	/* read */
#define PC4680_CS		0x1	/* write */
#define PC4680_OPS		0x2	/* read */
#define PC4680_C1		0x2	/* write; C2 to C4 follow */
#define PC4680_STATUS		0x5	/* read */
#define PC4680_RESET		0x7	/* reading it resets every card */
#define PC4680_IC15		0x8	/* an 8255: the PROM's address, and spare pins */
#define PC4680_IC14		0xc	/* an 8255: the clock, and the PROM's data */

/* In the status, 0 means asserted. */
#define PC4680_STATUS_CLOCK	BIT(0)
#define PC4680_STATUS_UNUSED	GENMASK(5, 1)
#define PC4680_STATUS_INT	BIT(6)
#define PC4680_STATUS_RESIN	BIT(7)

/* The ports of an 8255. Each write of a mode clears all its output latches. */
enum { I8255_A, I8255_B, I8255_C, I8255_CONTROL };
#define I8255_MODE		BIT(7)
#define I8255_A_IN		BIT(4)
#define I8255_C_HIGH_IN		BIT(3)
#define I8255_B_IN		BIT(1)
#define I8255_C_LOW_IN		BIT(0)
/* An 8255A-5 needs this long between two accesses, and an ISA bridge leaves less. */
#define I8255_RECOVERY_NS	850

/* IC14's port A is the clock's bus, and the high half of port C its control lines. */
#define PC4680_IC14_DRIVE	(I8255_MODE | I8255_B_IN | I8255_C_LOW_IN)
#define PC4680_IC14_LISTEN	(PC4680_IC14_DRIVE | I8255_A_IN)
#define PC4680_CLOCK_NOT_CE	BIT(4)
#define PC4680_CLOCK_AS		BIT(5)
#define PC4680_CLOCK_READ	BIT(6)
#define PC4680_CLOCK_DS		BIT(7)

/* IC15's port C */
#define PC4680_PROM_NOT_CE	BIT(0)
#define PC4680_PROM_NOT_OE	BIT(1)

/* What the module's parameters say of one converter */
struct pc4680_config {
	const char *cards;
	unsigned int default_bus;
	bool poll;
	bool power_fail;
	unsigned int prom_size;
};

struct hd146818;

struct pc4680 {
	struct device *dev;
	const struct databoard_ports *ports;
	struct databoard_bus *bus;
	struct hd146818 *clock;		/* NULL if there is none */
	unsigned int number;
	unsigned int prom_size;
	struct notifier_block io_check;
	/* Under the bus lock: */
	u8 ic15_mode;
	u8 ic15_latch[I8255_CONTROL];
};

static inline void pc4680_pause_for_8255(unsigned int port)
{
	if (port >= PC4680_IC15)
		ndelay(I8255_RECOVERY_NS);
}

/* The converter's own chips, which share the bus lock with the rack */
static inline u8 pc4680_in(struct pc4680 *pc, unsigned int port)
{
	u8 value;

	databoard_count_access(pc->bus);
	value = databoard_port_read(pc->ports, port);
	pc4680_pause_for_8255(port);
	return value;
}

static inline void pc4680_out(struct pc4680 *pc, unsigned int port, u8 value)
{
	databoard_count_access(pc->bus);
	databoard_port_write(pc->ports, port, value);
	pc4680_pause_for_8255(port);
}

/* converter.c */
extern const struct dev_pm_ops pc4680_pm_ops;
int pc4680_setup(struct device *dev, unsigned int number, const struct pc4680_config *config);

/* ic15.c, with the bus lock held */
void pc4680_ic15_set_mode(struct pc4680 *pc, u8 mode);
void pc4680_ic15_update(struct pc4680 *pc, unsigned int port, u8 mask, u8 value);

#if IS_ENABLED(CONFIG_DATABOARD_RTC)
const char *pc4680_clock_setup(struct pc4680 *pc, unsigned int irq);
#else
/* With no clock to prove the interrupt, the rack is polled. */
static inline const char *pc4680_clock_setup(struct pc4680 *pc, unsigned int irq)
{
	return NULL;
}
#endif

int pc4680_prom_register(struct pc4680 *pc);
int pc4680_spare_register(struct pc4680 *pc);

/* nmi.c */
struct atomic_notifier_head *pc4680_nmi_claim(void);
void pc4680_nmi_resume(void);
void pc4680_nmi_release(void);

#endif

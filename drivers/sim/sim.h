/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The simulator: models of chips and cards, below the ports.
 *
 * Models are written from the manuals, and share no constants with the drivers.
 * They are lazy: a model catches up with the time when it is touched, and needs a
 * timer only to interrupt. Every operation runs under sim_lock, with interrupts off.
 */
#ifndef _SIM_H
#define _SIM_H

#include <compat/compat.h>
#include <linux/databoard/ports.h>
#include <linux/hrtimer.h>
#include <linux/irq_work.h>
#include <linux/list.h>
#include <linux/spinlock.h>

#define SIM_NEVER	U64_MAX
#define SIM_FLOATING	0xff

/* The ports of a card, by the converter's offsets */
enum { SIM_IN_DATA, SIM_IN_STAT, SIM_IN_OPS };
enum { SIM_OUT_DATA, SIM_OUT_CS, SIM_OUT_C1, SIM_OUT_C2, SIM_OUT_C3, SIM_OUT_C4 };

struct dentry;
struct sim_part;

/*
 * A number in debugfs. It is an s64 in the model's state, at "offset", unless
 * there are functions. It can be written if min < max.
 */
struct sim_attr {
	const char *name;
	size_t offset;
	s64 min, max;
	bool hex;
	s64 (*get)(struct sim_part *part);
	void (*set)(struct sim_part *part, s64 value);
};

#define SIM_GAUGE(type, field)	.name = #field, .offset = offsetof(type, field)
#define SIM_KNOB(type, field, lo, hi)	SIM_GAUGE(type, field), .min = (lo), .max = (hi)

/**
 * struct sim_model - a kind of card, board or chip
 * @type: its name
 * @size: of its state, which begins with a &struct sim_part
 * @data: the model's own
 * @attrs: what the side channel shows and sets; ends with an empty entry
 * @addresses: for a card, where the default rack has one
 * @c4_only_enables: for a card, C4 holds interrupt enables and nothing else
 * @has_crystal: it counts time by itself, and NTP does not slew it
 * @driver: for a board in the PC, the name of its platform device and module
 * @io: for a board, its first port
 * @ports: for a board, how many it has
 * @create: allocate, and add files; without sim_lock
 * @destroy: free that; without sim_lock
 * @init: the state in which it is first found
 * @reset: the bus's reset, and loss of the rack's power
 * @lose_power: for a card, what it loses with the power and keeps through a reset
 * @run: catch up with part->now; return when it must next run unasked, to
 *	raise its interrupt, or SIM_NEVER. Called before and after all below.
 * @read: a port is read
 * @write: a port is written
 * @interrupting: whether it pulls its interrupt line
 * @advance: for a clock, this many seconds pass at once
 *
 * All operations are optional.
 */
struct sim_model {
	const char *type;
	size_t size;
	const void *data;
	const struct sim_attr *attrs;
	u64 addresses;
	bool c4_only_enables;
	bool has_crystal;
	const char *driver;
	unsigned int io;
	unsigned int ports;
	int (*create)(struct sim_part *part);
	void (*destroy)(struct sim_part *part);
	void (*init)(struct sim_part *part);
	void (*reset)(struct sim_part *part);
	void (*lose_power)(struct sim_part *part);
	u64 (*run)(struct sim_part *part);
	u8 (*read)(struct sim_part *part, unsigned int port);
	void (*write)(struct sim_part *part, unsigned int port, u8 value);
	bool (*interrupting)(struct sim_part *part);
	void (*advance)(struct sim_part *part, u64 seconds);
};

/* The next read of a clock's register has these bits wrong. */
struct sim_misreading {
	s64 reg, bits;
};

static inline u8 sim_misread(struct sim_misreading *misreading, unsigned int reg, u8 value)
{
	if (reg == misreading->reg) {
		value ^= misreading->bits;
		misreading->bits = 0;
	}
	return value;
}

struct sim_part {
	const struct sim_model *model;
	char name[16];
	u64 now;			/* CLOCK_BOOTTIME or sim_crystal_time(), in ns */
	bool upper;			/* a card was selected with CS bit 7 */
	struct dentry *dir;
	struct sim_part *parent;	/* takes its interrupt */
	struct sim_board *board;	/* if it sits in the PC */
	bool asserting;
	unsigned int children_asserting;
	struct hrtimer timer;
	u64 due;			/* when it must run, in its own time */
	u64 expires;			/* its timer, in CLOCK_BOOTTIME */
	struct list_head node;
	struct sim_file *files;
	struct list_head all_files;	/* with those that its model or its board has added */
};

enum sim_wiring { SIM_EDGE, SIM_LEVEL, SIM_OPEN, SIM_NONE };

struct sim_line {
	struct irq_domain *domain;
	unsigned int irq;
	bool level;
	bool asserted;
	bool masked;
	unsigned long latched;
	struct irq_work work;
	s64 deliveries;
	struct hrtimer neighbour;	/* another device on the line */
	u32 neighbour_hz;
	bool neighbour_asserts;
};

struct sim_board {
	struct sim_part *part;
	struct databoard_ports ports;
	struct atomic_notifier_head io_check;
	struct irq_work io_check_work;
	struct platform_device *pdev;
	struct sim_line line;
	s64 strapped, present, accesses, stall_after, stall_us;
	struct sim_file *files;
};

extern raw_spinlock_t sim_lock;
extern struct dentry *sim_root;
extern u32 sim_access_ns;
extern u64 sim_replay_ns;
extern const struct sim_model *const sim_models[];
extern const struct sim_model sim_pc4680;

/* violation.c */
void sim_violations_init(void);
void sim_violations_report(void);
__printf(2, 3) void sim_violation(struct sim_part *part, const char *format, ...);
u8 sim_garbage(void);

/* part.c. Touch a part only between sim_enter() and sim_leave(), under sim_lock. */
struct sim_part *sim_part_create(const struct sim_model *model, const char *name,
				 struct sim_part *parent);
void sim_part_destroy(struct sim_part *part);
void sim_enter(struct sim_part *part, u64 now);
void sim_leave(struct sim_part *part);
void sim_advance(u64 seconds);
void sim_dump(void);
struct sim_file *sim_files_create(struct sim_part *part, void *base, const struct sim_attr *attrs);

/* board.c */
int sim_board_create(struct sim_part *part, enum sim_wiring wiring, const char *cards);
int sim_board_attach(struct sim_board *board);
void sim_board_detach(struct sim_board *board);
void sim_board_destroy(struct sim_board *board);

/* crystal.c, under sim_lock */
u64 sim_crystal_time(u64 boottime);
u64 sim_crystal_timer(u64 now, u64 due);

/* line.c */
int sim_line_create(struct sim_line *line, bool level);
int sim_line_share(struct sim_line *line, u32 hz);
void sim_line_destroy(struct sim_line *line);
void sim_line_set(struct sim_line *line, bool asserted);

/* pc4680.c */
int sim_rack_insert(struct sim_part *converter, const char *cards);

/* models.c */
const struct sim_model *sim_card_model(const char *type);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* The digital cards. All state, and every function here, is under the bus lock unless noted. */
#ifndef _DIGITAL_H
#define _DIGITAL_H

#include <linux/databoard.h>

#define DIGITAL_MAX_INPUTS	36
#define DIGITAL_MAX_OUTPUTS	32
#define DIGITAL_MAX_IRQ_LINES	4
/* Inputs beyond these are a 4085's interrupt inputs. */
#define DIGITAL_PLAIN_INPUTS	32

enum { DIGITAL_OPTION_SAFE, DIGITAL_OPTION_D4, DIGITAL_OPTION_D5 };

struct digital;

/**
 * struct digital_type - a row of the table of cards
 * @data_inputs: how many inputs are read on DATA; with 16, CS bit 7 picks the group
 * @stat_inputs: how many more are read on STAT
 * @outputs: how many there are, eight each on DATA, C1, C2 and C3
 * @active_low: the inputs that read 0 when energised
 * @irq_lines: the inputs that can interrupt, while they are at their active level
 * @either_level: those of them whose interrupting level can be chosen
 * @may_latch: reading STAT may clear what it shows
 * @c3_opens_all: a C3 strobe clears every output
 * @conducts_at_reset: a reset switches its outputs on
 * @read_data: in place of the plain way to read the inputs on DATA
 * @write_byte: in place of the plain way to write eight outputs
 * @control: for a card with a C4 register, what that should hold now
 */
struct digital_type {
	u8 data_inputs;
	u8 stat_inputs;
	u8 outputs;
	u64 active_low;
	u64 irq_lines;
	u64 either_level;
	bool may_latch;
	bool c3_opens_all;
	bool conducts_at_reset;
	u32 (*read_data)(struct digital *dig);
	void (*write_byte)(struct digital *dig, unsigned int index, u8 value);
	u8 (*control)(struct digital *dig);
};

struct digital_edges {
	u64 rising;
	u64 falling;
};

struct digital_trigger {
	struct databoard_trigger trigger;
	struct digital *dig;
	u64 line;
};

struct digital {
	struct databoard_card *card;
	const struct digital_type *type;

	u64 inputs;			/* as last read */
	u64 since[DIGITAL_MAX_INPUTS];	/* when each last changed */
	u64 watched;			/* someone wants their edges */
	u64 armed;			/* they may interrupt */
	bool settling;			/* a debounce is under way */
	struct digital_edges gpio_edges;
	u64 gpio_pending;
	u64 trigger_lines;
	u64 trigger_pending;

	u32 outputs;			/* as staged */
	u32 staged;			/* the lines written since the last commit */
	u32 latched;			/* as the card has them */
	u32 claimed;			/* by files and by GPIO users */
	u32 pulsing;
	u64 pulse_ends[DIGITAL_MAX_OUTPUTS];
	struct hrtimer pulse_timer;

	int control;			/* what C4 holds, or -1 */
	u8 group;			/* 4085: the input group on DATA */
	u32 driven;			/* 4013: outputs that are not high impedance */
	u32 floated;			/* 4013: those that a write does not make drive */

	struct digital_gpio *gpio;
	struct digital_trigger triggers[DIGITAL_MAX_IRQ_LINES];
};

struct digital_file {
	struct databoard_watch watch;
	bool chosen;			/* by the program, not by default */
	bool begun;			/* it has had its first state */
	u64 view;			/* the inputs after its debounce */
	u64 last_sample;
	u64 counts[DIGITAL_MAX_INPUTS];
	u32 claimed;
};

static inline struct digital *file_digital(struct databoard_file *file)
{
	return databoard_drvdata(file->card);
}

static inline struct digital_file *digital_file(struct databoard_file *file)
{
	return (void *)file->priv;
}

static inline u64 digital_mask(unsigned int lines)
{
	return BIT_ULL(lines) - 1;
}

/* types.c */
extern const struct databoard_id digital_ids[];

/* inputs.c */
u64 digital_read(struct databoard_card *card, u64 timestamp);
void digital_rewatch(struct digital *dig);
void digital_write_control(struct digital *dig);
void digital_restart(struct databoard_file *file, bool readable);
void digital_begin(struct databoard_file *file);
void digital_tick(struct databoard_file *file, const struct databoard_tick *tick);
void digital_service(struct databoard_client *client, u64 timestamp, bool polled);
int digital_get_inputs(struct databoard_file *file, void *arg);
int digital_watch(struct databoard_file *file, void *arg);
int digital_get_count(struct databoard_file *file, void *arg);

/* outputs.c */
int digital_check(struct databoard_card *card, u64 mask, u64 value);
void digital_stage(struct databoard_card *card, u64 mask, u64 value);
void digital_commit(struct databoard_card *card);
void digital_secure(struct databoard_card *card);
void digital_make_safe(struct databoard_card *card);
enum hrtimer_restart digital_pulse_timer(struct hrtimer *timer);
int digital_get_outputs(struct databoard_file *file, void *arg);
int digital_set_outputs(struct databoard_file *file, void *arg);
int digital_toggle_outputs(struct databoard_file *file, void *arg);
int digital_pulse(struct databoard_file *file, void *arg);
int digital_claim(struct databoard_file *file, void *arg);

/* 4013.c */
u8 digital_4013_control(struct digital *dig);
int digital_4013_get_drive(struct databoard_file *file, void *arg);
int digital_4013_set_drive(struct databoard_file *file, void *arg);
int digital_4013_strobe(struct databoard_file *file, void *arg);

/* 4085.c */
u32 digital_4085_read_data(struct digital *dig);
void digital_4085_write_byte(struct digital *dig, unsigned int index, u8 value);
u8 digital_4085_control(struct digital *dig);

/* main.c and gpio.c, without the bus lock */
void digital_line_name(const struct digital *dig, unsigned int line, char *name, size_t size);
int digital_gpio_add(struct digital *dig);
void digital_gpio_remove(struct digital *dig);
void digital_gpio_deliver(struct digital *dig, u64 lines);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* The digital cards. All state, and every function here, is under the bus lock unless noted. */
#ifndef _DIGITAL_H
#define _DIGITAL_H

#include <linux/databoard.h>

#define DIGITAL_MAX_INPUTS	36
#define DIGITAL_MAX_OUTPUTS	32
#define DIGITAL_MAX_IRQ_LINES	4
/* Inputs from this number on are the four interrupt inputs of a 4085. */
#define DIGITAL_PLAIN_INPUTS	32

/* The first options of every type with outputs, in the order of its table in types.c */
enum {
	DIGITAL_OPTION_SAFE, DIGITAL_OPTION_RELEASE, DIGITAL_OPTION_INTERLOCK,
	DIGITAL_OPTION_ACTIVE_LOW, DIGITAL_OPTION_D4, DIGITAL_OPTION_D5
};

/* The outputs of a 4013 drive or float in these groups. */
#define DIGITAL_GROUP_A		0x00ffU
#define DIGITAL_GROUP_B		0xff00U

struct digital;

/**
 * struct digital_type - a row of the table of cards
 * @data_inputs: how many inputs are read on DATA; with 16, CS bit 7 picks the group
 * @stat_inputs: how many more are read on STAT
 * @outputs: how many there are, eight each on DATA, C1, C2 and C3
 * @latch_shift: how far up in their byte the outputs are; the input group is below
 * @active_low: the inputs that read 0 when energised
 * @irq_lines: the inputs that can interrupt, while they are at their active level
 * @either_level: those of them whose interrupting level can be chosen
 * @may_latch: reading STAT may clear what it shows
 * @c3_opens_all: a C3 strobe clears every output
 * @conducts_at_reset: a reset switches its outputs on
 * @drive_all: if its outputs can be high impedance, the C4 that makes them all drive
 * @read_data: in place of the plain way to read the inputs on DATA
 * @control: for a card with a C4 register, what that should hold now
 */
struct digital_type {
	u8 data_inputs;
	u8 stat_inputs;
	u8 outputs;
	u8 latch_shift;
	u64 active_low;
	u64 irq_lines;
	u64 either_level;
	bool may_latch;
	bool c3_opens_all;
	bool conducts_at_reset;
	u8 drive_all;
	u32 (*read_data)(struct digital *dig);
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
	unsigned int late;	/* the card's count of late readings, at the last tick */
};

struct digital_input {
	u64 since;		/* when it was seen to change */
	u64 earliest;		/* the soonest that it can have done so */
	u64 before;		/* when it was seen to change before that */
};

struct digital_outputs {
	u32 latch;
	u32 driven;		/* the lines that are not high impedance */
	u32 floated;		/* the lines that stay high impedance even when written */
	u32 pulsing;		/* the lines in a pulse, which a timer will invert */
};

/**
 * struct digital_counter - counts the pulses of a line, or the time for which it is on
 * @node: among the counters of its card, or among those whose cards have gone
 * @card: the name of its card's device, which says the bus and the address
 * @state: what user space is told, less the time since @on_since
 * @known: the line has been read since the counter began or the rack was reset
 * @on: the line's state after the debounce
 * @on_since: when it came on, or when its time on was last added to the value
 * @changing: the line has left that state, and the debounce has yet to pass
 * @change_seen: when that was first read
 * @late_before: the client's count of late readings, before that
 */
struct digital_counter {
	struct list_head node;
	char card[DATABOARD_NAME_SIZE];
	struct databoard_counter state;
	bool known;
	bool on;
	u64 on_since;
	bool changing;
	u64 change_seen;
	unsigned int late_before;
};

struct digital_counters {
	struct list_head list;
	u64 inputs;		/* those that have a counter */
	u64 polled;		/* those that are polled even if they can interrupt */
	bool unknown;		/* some counter has yet to see its input */
	u64 read_at;		/* when the last reading of the inputs began */
	unsigned int late;	/* the client's count of late readings, at that reading */
};

/* So many changes of the outputs can wait for the service thread; a power of two. */
#define DIGITAL_OUTPUT_NOTES	32

struct digital_output_note {
	u64 number;
	u64 timestamp;
	u32 latch;
	bool is_state;		/* it follows a reset, and is no change */
};

struct digital_output_notes {
	bool wanted;		/* some file gets records of the outputs */
	u64 count;		/* all that there have been */
	struct databoard_job job;

	DECLARE_KFIFO(fifo, struct digital_output_note, DIGITAL_OUTPUT_NOTES);
};

/* Somebody who can claim outputs: an open file, or all users of the gpiochip together */
struct digital_user {
	u32 claimed;
};

/**
 * struct digital_change - what somebody asks of the outputs
 * @file: whose watchdog must allow it, or NULL
 * @user: whose claims it may pass, or NULL
 * @mask: the lines to write
 * @value: their levels
 * @pulse_us: if not 0, invert them again after this long
 * @off: for a pulse, the level at which each line is off
 * @set_drive: make exactly the lines of @driven drive
 * @driven: whole groups
 */
struct digital_change {
	struct databoard_file *file;
	const struct digital_user *user;
	u64 mask;
	u64 value;
	u32 pulse_us;
	u32 off;
	bool set_drive;
	u32 driven;
};

struct digital {
	struct databoard_card *card;
	const struct digital_type *type;

	u64 inputs;			/* as last read */
	u64 sampled;			/* the first value of that reading, with latched requests */
	struct digital_input input[DIGITAL_MAX_INPUTS];
	u64 polled_at;
	u64 watched;			/* the inputs whose edges somebody wants */
	u64 debounced;			/* those of them that somebody wants debounced */
	u32 debounce_us;		/* the shortest debounce that anybody has */
	u64 armed;			/* the inputs whose interrupt is enabled */
	bool settling;			/* a debounce is under way */
	bool listeners;			/* some file gets the state after a reset */
	bool restarting;		/* those files have yet to get it */
	u16 edges[DIGITAL_MAX_IRQ_LINES];	/* of each armed line, until window_ends */
	u64 window_ends;
	u64 noisy;			/* inputs that are masked until noise_ends */
	u64 noise_ends;
	struct digital_edges gpio_edges;
	u64 gpio_pending;
	u64 trigger_lines;
	u64 trigger_pending;

	struct digital_outputs out;	/* as the card has them */
	struct digital_change staged;	/* what a write to the whole rack is about to send */
	u32 claimed;			/* the outputs that any user has claimed */
	struct databoard_process holder[DIGITAL_MAX_OUTPUTS];
	u64 off_at[DIGITAL_MAX_OUTPUTS];
	u64 pulse_ends[DIGITAL_MAX_OUTPUTS];
	const struct digital_user *pulser[DIGITAL_MAX_OUTPUTS];
	struct hrtimer pulse_timer;
	struct digital_output_notes output_notes;

	int control;			/* what C4 holds, or -1 */

	struct digital_counters counters;
	struct digital_gpio *gpio;
	struct digital_trigger triggers[DIGITAL_MAX_IRQ_LINES];
};

struct digital_file {
	struct digital_user user;
	struct databoard_watch watch;
	bool chosen;			/* the program has made DATABOARD_IOC_WATCH */
	bool watching;			/* it gets states and edges */
	bool begun;			/* it has had its first state */
	u64 view;			/* the inputs after its debounce */
	u64 unknown;			/* those of them that have yet to hold a first level */
	u64 began;			/* when it began to wait for their first levels */
	u64 last_sample;
	u64 counts[DIGITAL_MAX_INPUTS];
	u64 doubted;			/* the lines whose count may be wrong */
	unsigned int late;		/* the card's count of late readings, as of "doubted" */

	struct digital_edges output_edges;	/* chosen in place of the inputs' */
	u32 output_view;		/* the outputs as of its last note */
	u64 next_output_note;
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

/* An output that is not driven reads as 1. */
static inline u32 digital_pins(const struct digital *dig, const struct digital_outputs *out)
{
	return (out->latch | ~out->driven) & digital_mask(dig->type->outputs);
}

/* interlock.c */
const char *digital_parse_interlock(struct databoard_card *card, char *text);
int digital_declare_interlocks(struct databoard_card *card);
u32 digital_interlocked_on(const struct digital *dig, const struct digital_outputs *out);
int digital_check_interlocks(const struct digital *dig, const struct digital_outputs *next);

/* counting.c */
void digital_count_inputs(struct digital *dig, u64 now, u64 ending);
void digital_count_reading(struct digital *dig, u64 now);
void digital_count_outputs(struct digital *dig);
void digital_watch_counters(struct digital *dig);
void digital_counter_catch_up(struct digital *dig, struct digital_counter *counter, bool failed);
void digital_counter_forget_line(struct digital *dig, struct digital_counter *counter, bool failed);
void digital_reset_counters(struct digital *dig);

/* counters.c, without the bus lock */
int digital_start_counter(struct databoard_file *file, void *arg);
int digital_stop_counter(struct databoard_file *file, void *arg);
int digital_get_counter(struct databoard_file *file, void *arg);
void digital_pause_counters(struct digital *dig);
void digital_free_paused_counters(void);

/* output-events.c */
void digital_init_output_notes(struct digital *dig);
void digital_note_outputs(struct digital *dig, bool is_state);
void digital_rewatch_outputs(struct digital *dig);
void digital_begin_outputs(struct databoard_file *file);

/* outputs.c */
void digital_write_control(struct digital *dig);
int digital_change(struct digital *dig, const struct digital_change *change);
void digital_switch_off(struct digital *dig, const struct digital_change *change);
int digital_claim(struct digital *dig, struct digital_user *user, u64 lines);
void digital_make_claimed_safe(struct digital *dig, u32 lines);
void digital_drop_lines(struct digital *dig, struct digital_user *user, u32 lines);
int digital_check(struct databoard_card *card, struct databoard_file *file, u64 mask, u64 value);
void digital_stage(struct databoard_card *card, u64 mask, u64 value);
void digital_commit(struct databoard_card *card);
int digital_declare_outputs(struct databoard_card *card, struct databoard_safe_writes *writes);
void digital_make_safe(struct databoard_card *card);
void digital_reset_outputs(struct digital *dig);
enum hrtimer_restart digital_pulse_timer(struct hrtimer *timer);

/* inputs.c */
bool digital_sample(struct digital *dig, u64 now, bool polled, bool whole);
u64 digital_read(struct databoard_card *card, u64 timestamp);
void digital_rewatch(struct digital *dig);
void digital_begin(struct databoard_file *file);
void digital_tick(struct databoard_file *file, const struct databoard_tick *tick);
int digital_get_inputs(struct databoard_file *file, void *arg);
int digital_watch(struct databoard_file *file, void *arg);
int digital_get_count(struct databoard_file *file, void *arg);

/* 4013.c */
#define DIGITAL_4013_DRIVE_B	BIT(0)
#define DIGITAL_4013_DRIVE_A	BIT(1)

u8 digital_4013_control(struct digital *dig);
int digital_4013_get_drive(struct databoard_file *file, void *arg);
int digital_4013_set_drive(struct databoard_file *file, void *arg);
int digital_4013_strobe(struct databoard_file *file, void *arg);

/* 4085.c */
u32 digital_4085_read_data(struct digital *dig);
u8 digital_4085_control(struct digital *dig);

/* types.c, witness.c, sysfs.c and gpio.c, without the bus lock */
#define DIGITAL_LINE_SIZE	8

extern const struct databoard_id digital_ids[];
extern const struct attribute_group *digital_sysfs_groups[];
void digital_line(const struct digital_type *type, unsigned int line, char *text);
const char *digital_parse_alive(struct databoard_card *card, char *text);
int digital_declare_witness(struct databoard_card *card);
int digital_gpio_add(struct digital *dig);
void digital_gpio_remove(struct digital *dig);
void digital_gpio_deliver(struct digital *dig, u64 lines);

#endif

// SPDX-License-Identifier: GPL-2.0-only
/* What the manual promises of three cards' outputs, as a model with no driver in it. */
#include "reference.h"

#define ALL	0xffffU

enum kind { CLOSED, CARD, RACK, GPIO };

struct file {
	enum kind kind;
	int card;
	bool gone, armed, fired;
	__u32 claimed;
	__u32 own_pulses;
	unsigned int guards;	/* a bit a card */
};

struct reference_card cards[CARDS];
static struct file files[FILES];

/* This declares "file". */
#define for_each_file() for (struct file *file = files; file < files + FILES; file++)

/* The 4013's groups that have any of these lines */
static __u32 groups_of(__u32 lines)
{
	return (lines & 0xff ? 0xff : 0) | (lines & 0xff00 ? 0xff00 : 0);
}

__u32 reference_pins(int card)
{
	return (cards[card].latch | ~cards[card].driven) & ALL;
}

static __u32 held_by_others(const struct file *self, int card)
{
	__u32 held = 0;

	for_each_file()
		if (file != self && file->card == card)
			held |= file->claimed;
	return held;
}

static void put(int card, __u32 mask, __u32 value)
{
	cards[card].latch = (cards[card].latch & ~mask) | (value & mask);
	cards[card].pulsing &= ~mask;
	for_each_file()
		if (file->card == card)
			file->own_pulses &= ~mask;
}

static void make_safe(unsigned int which)
{
	for (int card = 0; card < CARDS; card++) {
		if (!(which >> card & 1))
			continue;
		put(card, ALL, cards[card].safe);
		cards[card].driven = card == CARD_4013 ? 0 : ALL;
		cards[card].floated = 0;
	}
}

static void end_pulses(int card, __u32 lines)
{
	put(card, lines & cards[card].pulsing, ~cards[card].latch);
}

/* Those of these lines that will take the opposite level. One that is on for a pulse stays off. */
static __u32 pulsed(int card, __u32 mask, __u32 value)
{
	__u32 off = card == CARD_4005 ? ALL : 0;

	return mask & ~(cards[card].pulsing & (cards[card].latch ^ off) & ~(value ^ off));
}

static int refusal(const struct file *file, int card, __u32 mask, __u32 value, bool pulse)
{
	const struct reference_card *c = &cards[card];
	__u32 active = ((c->latch | c->pulsing) & ~mask) | (value & mask) |
		       (pulse ? pulsed(card, mask, value) : 0);

	if (mask & held_by_others(file, card))
		return -EBUSY;
	return __builtin_popcount(active & c->interlock) > 1 ? -EDEADLK : 0;
}

static int write_lines(struct file *file, int card, __u32 mask, __u32 value, bool pulse)
{
	int error = refusal(file, card, mask, value, pulse);
	__u32 pulsing = pulse ? pulsed(card, mask, value) : 0;

	if (error)
		return error;
	put(card, mask, value);
	cards[card].driven |= groups_of(mask) & ~cards[card].floated;
	cards[card].pulsing |= pulsing;
	file->own_pulses |= pulsing;
	return 0;
}

static int write_rack(struct file *file, const struct step *step)
{
	unsigned int which = BIT(step->card) | BIT((step->card + 1) % CARDS);
	int card, error = 0;

	for (card = 0; card < CARDS && !error; card++)
		if (which >> card & 1)
			error = cards[card].bound ?
				refusal(file, card, step->mask, step->value, false) : -ENXIO;
	for (card = 0; card < CARDS && !error; card++)
		if (which >> card & 1)
			write_lines(file, card, step->mask, step->value, false);
	file->guards |= error ? 0 : which;
	return error;
}

static int claim(struct file *file, __u32 lines)
{
	if (lines & held_by_others(file, file->card))
		return -EBUSY;
	end_pulses(file->card, lines & ~file->own_pulses);
	file->claimed = lines;
	return 0;
}

static int set_drive(struct file *file, __u32 groups)
{
	__u32 driven = groups_of((groups & 1) | (groups & 2) << 7);
	__u32 held = groups_of(held_by_others(file, CARD_4013));
	struct reference_card *card = &cards[CARD_4013];

	if (held & (driven ^ card->driven))
		return -EBUSY;
	card->driven = driven;
	card->floated = (card->floated & held) | (~driven & ~held);
	return 0;
}

static void fire(struct file *file)
{
	if (file->armed && !file->fired && !file->gone) {
		file->fired = true;
		make_safe(file->guards);
	}
}

static void close_file(struct file *file)
{
	fire(file);
	if (cards[file->card].release_safe)
		put(file->card, file->claimed, cards[file->card].safe);
	*file = (struct file){};
}

static int open_file(struct file *file, const struct step *step)
{
	struct file new = { .kind = CARD, .card = step->card, .guards = BIT(step->card) };
	int error = cards[step->card].bound ? 0 : -ENODEV;

	if (step->action == OPEN_BUS) {
		new = (struct file){ .kind = RACK };
		error = 0;
	} else if (step->action == REQUEST_GPIO) {
		new.kind = GPIO;
		new.claimed = step->mask;
		error = write_lines(file, step->card, step->mask, step->value, false);
	}
	if (!error)
		*file = new;
	return error;
}

/* The calls that a removed card and a latched watchdog refuse */
static int change(struct file *file, const struct step *step)
{
	switch (step->action) {
	case WRITE:
	case PULSE:
		return write_lines(file, file->card, step->mask, step->value,
				   step->action == PULSE);
	case TOGGLE:
		return write_lines(file, file->card, step->mask, ~cards[file->card].latch, false);
	case CLAIM:
		return claim(file, step->value);
	case SET_DRIVE:
		return set_drive(file, step->groups);
	case WRITE_RACK:
		return write_rack(file, step);
	default:
		file->armed = step->action == ARM;
		return 0;
	}
}

static void disturb(const struct step *step)
{
	switch (step->action) {
	case KILL:
		for (int i = step->file % WORKERS; i < FILES; i += WORKERS)
			close_file(&files[i]);
		break;
	case RESET:
		make_safe(BIT(CARDS) - 1);
		for_each_file()
			file->fired |= file->armed;
		break;
	case UNBIND:
	case BIND:
		make_safe(BIT(step->card));
		cards[step->card].bound = step->action == BIND;
		cards[step->card].settled = false;
		for_each_file() {
			if (file->kind == CLOSED || file->kind == RACK || file->card != step->card)
				continue;
			file->gone = true;
			file->claimed = 0;
		}
		break;
	default:
		for (int card = 0; card < CARDS; card++) {
			end_pulses(card, ALL);
			cards[card].settled = true;
		}
		for_each_file() {
			fire(file);
			/* A gpiochip stays until a while after its last line is freed. */
			if (file->kind == GPIO && file->gone)
				cards[file->card].settled = false;
		}
	}
}

int reference_take(const struct step *step)
{
	struct file *file = &files[step->file];

	if (step->action <= REQUEST_GPIO)
		return open_file(file, step);
	if (step->action >= KILL)
		disturb(step);
	else if (step->action == CLOSE)
		close_file(file);
	else if (file->gone)
		return -ENODEV;
	else if (step->action == GET_GPIO)
		return !!(reference_pins(file->card) & file->claimed);
	else if (step->action == SET_GPIO)
		write_lines(file, file->card, file->claimed, step->groups & 1 ? ALL : 0, false);
	else if (step->action == ACKNOWLEDGE)
		file->fired = false;
	else
		return file->fired ? -ECANCELED : change(file, step);
	return 0;
}

#define ONE_OF(...) ({ \
	static const enum action __choices[] = { __VA_ARGS__ }; \
	\
	__choices[random() % ARRAY_SIZE(__choices)]; \
})

static enum action choose_for(const struct file *file, int card)
{
	if (file->kind == CLOSED)
		return cards[card].bound ? ONE_OF(OPEN, OPEN, OPEN, OPEN_BUS, REQUEST_GPIO) : OPEN;
	if (file->kind == GPIO)
		return file->gone ? CLOSE : ONE_OF(SET_GPIO, SET_GPIO, GET_GPIO, CLOSE);
	if (file->gone)
		return ONE_OF(WRITE, PULSE, CLOSE);
	if (random() % 4 == 0)
		return ONE_OF(CLOSE, ARM, DISARM, ACKNOWLEDGE, ACKNOWLEDGE);
	if (file->kind == RACK)
		return WRITE_RACK;
	return file->card == CARD_4013 ? ONE_OF(WRITE, TOGGLE, PULSE, CLAIM, SET_DRIVE) :
					 ONE_OF(WRITE, TOGGLE, PULSE, CLAIM);
}

/* Few lines, in both bytes, so that the steps meet */
static __u32 some_line(void)
{
	return BIT(random() % 3 + random() % 2 * 8);
}

struct step reference_choose(bool must_wait)
{
	struct step step = { .file = random() % FILES, .card = random() % CARDS };
	const struct file *file = &files[step.file];
	long dice = random() % 1000;

	if (must_wait || dice < 20) {
		step.action = WAIT;
	} else if (dice < 30) {
		step.action = dice < 26 ? RESET : KILL;
	} else if (cards[step.card].bound ? dice < 32 : cards[step.card].settled) {
		step.action = cards[step.card].bound ? UNBIND : BIND;
	} else {
		step.action = choose_for(file, step.card);
		if (file->kind == CARD || file->kind == GPIO)
			step.card = file->card;
	}

	step.mask = some_line();
	step.line = cards[step.card].inputs + __builtin_ctz(step.mask);
	while (step.action != REQUEST_GPIO && random() % 3 == 0)
		step.mask |= some_line();
	step.value = random() & step.mask;
	step.groups = random() % 4;
	return step;
}

const char *reference_begin(bool options, unsigned int seed)
{
	srandom(seed);
	cards[CARD_4005] = (struct reference_card){ 1, 8, 0xfffd, 0, options, true };
	cards[CARD_4103] = (struct reference_card){ 5, 0, 0, options ? 0x205 : 0, options, true };
	cards[CARD_4013] = (struct reference_card){ 9, 16, ALL, 0, false, true };
	make_safe(BIT(CARDS) - 1);
	if (options)
		return "1:4005:safe=0xfffd:release=safe,5:4103:release=safe:interlock=0+2+9,9:4013";
	return "1:4005:safe=0xfffd,5:4103,9:4013";
}

// SPDX-License-Identifier: GPL-2.0-only
/* The rack: its slots, its cable and its supply, with a 5059 watching that. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/databoard/number.h>
#include <linux/debugfs.h>
#include <linux/math64.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "rack.h"

/* The 5059 raises NMI after 15 ms; the supply is taken to last 5 ms more. */
#define NMI_NS		(15 * NSEC_PER_MSEC)
#define HOLD_UP_NS	(20 * NSEC_PER_MSEC)

static void reset_cards(struct sim_rack *rack)
{
	struct sim_part *card;
	u64 rest;

	for (rest = rack->occupied; rest; rest &= rest - 1) {
		card = rack->cards[__ffs64(rest)];
		sim_enter(card, rack->converter->now);
		if (!rack->powered && card->model->lose_power)
			card->model->lose_power(card);
		if (card->model->reset)
			card->model->reset(card);
		sim_leave(card);
	}
}

void sim_rack_reset(struct sim_rack *rack)
{
	rack->resets++;
	rack->reset_ns = rack->converter->now;
	if (!rack->cable || !rack->powered)
		return;
	rack->selected = -1;
	rack->any_selected = false;
	rack->needs_reset = false;
	reset_cards(rack);
}

/* Whether a card pulls INT in a slot that has a wire for it */
bool sim_rack_interrupting(const struct sim_rack *rack)
{
	u64 rest;

	for (rest = rack->occupied & rack->int_wires; rest; rest &= rest - 1)
		if (rack->cards[__ffs64(rest)]->asserting)
			return rack->powered;
	return false;
}

/*
 * Bring every card up to date. A card's timer may be held up by the very handler that now asks
 * what is pending.
 */
void sim_rack_catch_up(struct sim_rack *rack)
{
	struct sim_part *card;
	u64 rest;

	for (rest = rack->occupied; rest; rest &= rest - 1) {
		card = rack->cards[__ffs64(rest)];
		if (card->expires <= rack->converter->now) {
			sim_enter(card, rack->converter->now);
			sim_leave(card);
		}
	}
}

static struct sim_part *selected_card(struct sim_rack *rack)
{
	struct sim_part *card = rack->selected < 0 ? NULL : rack->cards[rack->selected & 63];

	if (card) {
		card->upper = rack->selected & 0x80;
		sim_enter(card, rack->converter->now);
	}
	return card;
}

u8 sim_rack_read(struct sim_rack *rack, unsigned int port)
{
	struct sim_part *card = rack->cable && rack->powered ? selected_card(rack) : NULL;
	u8 value = SIM_FLOATING;

	if (!card)
		return value;
	if (rack->any_selected)
		value = sim_garbage();
	else if (card->model->read)
		value = card->model->read(card, port);
	sim_leave(card);
	return value;
}

void sim_rack_write(struct sim_rack *rack, unsigned int port, u8 value)
{
	struct sim_part *card;

	if (!rack->cable || !rack->powered)
		return;
	if (port == SIM_OUT_CS) {
		rack->selected = value;
		rack->any_selected = false;
		return;
	}
	/*
	 * At power-on any cards may be selected, so the manual has every program begin with a
	 * reset. A program that was running already cannot know of a power cut, so for it a CS
	 * is enough.
	 */
	if (rack->any_selected || !rack->resets)
		sim_violation(rack->converter, "a write before reset, which any card may take");
	rack->unreset_writes += rack->needs_reset;

	card = selected_card(rack);
	if (!card) {
		sim_violation(rack->converter, "a write to an empty address (CS %lld)",
			      rack->selected);
		return;
	}
	if (port != SIM_OUT_C4 || !card->model->c4_only_enables)
		rack->user_writes += in_task() && !(current->flags & PF_KTHREAD);
	card->model->write(card, port, value);
	sim_leave(card);
}

void sim_rack_set_mains(struct sim_rack *rack, bool on)
{
	if (rack->mains && !on) {
		rack->mains_lost = rack->converter->now;
		rack->warned = false;
	}
	rack->mains = on;
	rack->powered |= on;
}

/* Take the power away at once, with no time for a warning. */
void sim_rack_cut_power(struct sim_rack *rack)
{
	sim_rack_set_mains(rack, false);
	rack->powered = false;
	rack->any_selected = true;
	rack->needs_reset = true;
	reset_cards(rack);
}

u64 sim_rack_run(struct sim_rack *rack)
{
	struct sim_board *board = rack->converter->board;
	u64 halves, now = rack->converter->now, next = SIM_NEVER;
	u32 half_ns;

	if (!rack->mains && !rack->warned && now >= rack->mains_lost + NMI_NS) {
		rack->warned = true;
		if (rack->cable && board)
			irq_work_queue(&board->io_check_work);
	}
	if (!rack->mains && rack->powered && now >= rack->mains_lost + HOLD_UP_NS)
		sim_rack_cut_power(rack);
	if (!rack->mains && rack->powered)
		next = min_t(u64, next, rack->mains_lost + (rack->warned ? HOLD_UP_NS : NMI_NS));

	rack->chatter_level = false;
	if (rack->chatter_hz) {
		half_ns = NSEC_PER_SEC / 2 / (u32)rack->chatter_hz;
		halves = div_u64(now, half_ns);
		rack->chatter_level = halves & 1;
		next = min(next, (halves + 1) * half_ns);
	}
	return next;
}

static void set_slot(struct sim_rack *rack, unsigned int address, struct sim_part *card)
{
	struct sim_part *old = rack->cards[address];

	raw_spin_lock_irq(&sim_lock);
	rack->cards[address] = card;
	rack->occupied = (rack->occupied & ~BIT_ULL(address)) | (u64)!!card << address;
	raw_spin_unlock_irq(&sim_lock);
	if (old)
		sim_part_destroy(old);
}

/* ADDRESS:TYPE, where the type "none" empties the slot. Options are for the driver. */
static int fit_one(struct sim_rack *rack, char *entry)
{
	const char *number = strim(strsep(&entry, ":"));
	const char *type = entry ? strim(strsep(&entry, ":")) : "";
	const struct sim_model *model = sim_card_model(type);
	struct sim_part *card;
	char name[4];
	u32 address;

	if (databoard_number(number, &address) || address >= SIM_SLOTS ||
	    (!model && strcmp(type, "none"))) {
		pr_err("cannot fit \"%s\" at \"%s\": no such model, or no address from 0 to 63\n",
		       type, number);
		return -EINVAL;
	}
	if (!model) {
		set_slot(rack, address, NULL);
		return 0;
	}
	if (rack->cards[address]) {
		pr_err("address %u has a card already\n", address);
		return -EADDRINUSE;
	}

	snprintf(name, sizeof(name), "%u", address);
	card = sim_part_create(model, name, rack->converter);
	if (!IS_ERR(card))
		set_slot(rack, address, card);
	return PTR_ERR_OR_ZERO(card);
}

int sim_rack_fit(struct sim_rack *rack, const char *cards)
{
	char *entry, *rest, *copy = kstrdup(cards, GFP_KERNEL);
	int err = 0;

	if (!copy)
		return -ENOMEM;
	mutex_lock(&rack->slots_lock);
	for (rest = copy; !err && (entry = strsep(&rest, ",\n"));)
		if (*strim(entry))
			err = fit_one(rack, entry);
	mutex_unlock(&rack->slots_lock);
	kfree(copy);
	return err;
}

static ssize_t fit_write(struct file *filp, const char __user *buf, size_t count, loff_t *pos)
{
	char *cards = count < PAGE_SIZE ? memdup_user_nul(buf, count) : ERR_PTR(-E2BIG);
	int err;

	if (IS_ERR(cards))
		return PTR_ERR(cards);
	err = sim_rack_fit(filp->private_data, cards);
	kfree(cards);
	return err ?: count;
}

static const struct file_operations fit_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = fit_write,
};

void sim_rack_create(struct sim_rack *rack, struct sim_part *converter)
{
	rack->converter = converter;
	mutex_init(&rack->slots_lock);
	rack->selected = -1;
	rack->any_selected = true;
	rack->needs_reset = true;
	rack->powered = true;
	rack->int_wires = -1;
	rack->cable = 1;
	rack->mains = 1;
	debugfs_create_file("fit", 0200, converter->dir, rack, &fit_fops);
}

void sim_rack_destroy(struct sim_rack *rack)
{
	unsigned int address;

	irq_work_sync(&rack->fault.work);
	/* End any fault first, so that nothing can queue its work again. */
	raw_spin_lock_irq(&sim_lock);
	rack->fault.present = SIM_FAULT_NONE;
	raw_spin_unlock_irq(&sim_lock);
	irq_work_sync(&rack->fault.end_work);
	for (address = 0; address < SIM_SLOTS; address++)
		set_slot(rack, address, NULL);
}

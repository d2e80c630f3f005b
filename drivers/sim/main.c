// SPDX-License-Identifier: GPL-2.0-only
/* The simulated machine and its boards. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/debugfs.h>
#include <linux/kmod.h>
#include <linux/module.h>
#include <linux/panic_notifier.h>
#include <linux/platform_device.h>

#include "sim.h"

#define SIM_MAX_RACKS	4
#define SIM_MAX_BOARDS	(SIM_MAX_RACKS + 2)
#define SIM_MAX_SECONDS	(200ULL * 366 * 24 * 3600)

static char *cards;
module_param(cards, charp, 0444);
MODULE_PARM_DESC(cards, "The cards in each rack, as ADDRESS:TYPE,... (default: one of each)");

static bool declare = true;
module_param(declare, bool, 0444);
MODULE_PARM_DESC(declare, "Declare those cards to the driver (default: yes)");

static unsigned int racks = 1;
module_param(racks, uint, 0444);
MODULE_PARM_DESC(racks, "How many converters, each with a rack, 0 to 4 (default: 1)");

static bool clocks = true;
module_param(clocks, bool, 0444);
MODULE_PARM_DESC(clocks, "Fit the two-port clock cards (default: yes)");

static char *line = "edge";
module_param(line, charp, 0444);
MODULE_PARM_DESC(line, "The interrupt lines: edge (default), level, open or none");

static bool attach = true;
module_param(attach, bool, 0444);
MODULE_PARM_DESC(attach, "Offer the boards to their drivers at once (default: yes)");

static bool dump;
module_param(dump, bool, 0444);
MODULE_PARM_DESC(dump, "Log the state of every model after a panic (default: no)");

static struct sim_part *sim_boards[SIM_MAX_BOARDS];
static unsigned int sim_board_count;
static char sim_default_cards[512];

static int sim_access_get(void *data, u64 *value)
{
	*value = sim_access_ns;
	return 0;
}

static int sim_access_set(void *data, u64 value)
{
	if (value > 100 * NSEC_PER_USEC)
		return -ERANGE;
	WRITE_ONCE(sim_access_ns, value);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(sim_access_fops, sim_access_get, sim_access_set, "%llu\n");

static int sim_replay_set(void *data, u64 ns)
{
	if (ns > SIM_MAX_SECONDS * NSEC_PER_SEC)
		return -ERANGE;
	raw_spin_lock_irq(&sim_lock);
	sim_replay_ns = ns;
	raw_spin_unlock_irq(&sim_lock);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(sim_replay_fops, NULL, sim_replay_set, "%llu\n");

static int sim_advance_set(void *data, u64 seconds)
{
	if (seconds > SIM_MAX_SECONDS)
		return -ERANGE;
	sim_advance(seconds);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(sim_advance_fops, NULL, sim_advance_set, "%llu\n");

static const char *sim_full_rack(void)
{
	const struct sim_model *const *model;
	unsigned int address;
	size_t len = 0;

	for (address = 0; address < 64; address++)
		for (model = sim_models; *model; model++)
			if ((*model)->addresses & BIT_ULL(address))
				len += scnprintf(sim_default_cards + len,
						 sizeof(sim_default_cards) - len, "%u:%s,", address,
						 (*model)->type);
	return sim_default_cards;
}

static int sim_add_board(const struct sim_model *model, const char *name, enum sim_wiring wiring,
			 const char *rack)
{
	struct sim_part *part;

	if (WARN_ON(sim_board_count == SIM_MAX_BOARDS))
		return -ENOSPC;
	part = sim_part_create(model, name, NULL);
	if (IS_ERR(part))
		return PTR_ERR(part);
	sim_boards[sim_board_count++] = part;
	return sim_board_create(part, wiring, declare ? rack : NULL) ?:
	       rack ? sim_rack_insert(part, rack) : 0;
}

static int sim_build(void)
{
	static const char *const wirings[] = { "edge", "level", "open", "none" };
	int wiring = sysfs_match_string(wirings, line);
	const char *rack = cards ?: sim_full_rack();
	const struct sim_model *const *model;
	unsigned int i;
	char name[16];
	int err = 0;

	if (wiring < 0 || racks > SIM_MAX_RACKS) {
		pr_err("line must be edge, level, open or none, and racks at most %d\n",
		       SIM_MAX_RACKS);
		return -EINVAL;
	}
	/* Only one converter can have jumper S1 fitted. */
	for (i = 0; i < racks && !err; i++) {
		snprintf(name, sizeof(name), "rack%u", i);
		err = sim_add_board(&sim_pc4680, name, i ? SIM_NONE : wiring, rack);
	}
	for (model = sim_models; *model && clocks && !err; model++)
		if ((*model)->driver)
			err = sim_add_board(*model, (*model)->type, wiring, NULL);
	return err;
}

static int sim_attach_all(void)
{
	unsigned int i;
	int err = 0;

	for (i = 0; i < sim_board_count && !err; i++)
		err = sim_board_attach(sim_boards[i]->board);
	/* Without udev, nobody else would load the drivers. */
	for (i = 0; i < sim_board_count && !err; i++)
		if (!sim_boards[i]->board->pdev->dev.driver)
			request_module("%s", sim_boards[i]->model->driver);
	return err;
}

static void sim_dismantle(void)
{
	while (sim_board_count) {
		struct sim_part *part = sim_boards[--sim_board_count];
		struct sim_board *board = part->board;

		if (board)
			sim_board_detach(board);
		sim_part_destroy(part);
		if (board)
			sim_board_destroy(board);
	}
	debugfs_remove(sim_root);
	sim_violations_report();
}

static int sim_panic(struct notifier_block *block, unsigned long action, void *data)
{
	if (dump)
		sim_dump();
	return NOTIFY_DONE;
}

/* Last, so that it shows what the drivers have made of the panic */
static struct notifier_block sim_panic_block = { .notifier_call = sim_panic, .priority = INT_MIN };

static int __init sim_init(void)
{
	int err;

	sim_root = debugfs_create_dir("databoard-sim", NULL);
	sim_violations_init();
	debugfs_create_file_unsafe("access_ns", 0600, sim_root, NULL, &sim_access_fops);
	debugfs_create_file_unsafe("replay_ns", 0200, sim_root, NULL, &sim_replay_fops);
	debugfs_create_file_unsafe("advance", 0200, sim_root, NULL, &sim_advance_fops);

	err = sim_build();
	if (!err && attach)
		err = sim_attach_all();
	if (err)
		sim_dismantle();
	else
		atomic_notifier_chain_register(&panic_notifier_list, &sim_panic_block);
	return err;
}
late_initcall(sim_init);

static void __exit sim_exit(void)
{
	atomic_notifier_chain_unregister(&panic_notifier_list, &sim_panic_block);
	sim_dismantle();
}
module_exit(sim_exit);

MODULE_DESCRIPTION("Simulated DataBoard 4680 rack");
MODULE_LICENSE("GPL");

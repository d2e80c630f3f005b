// SPDX-License-Identifier: GPL-2.0-only
/* What the hardware would punish: the count and log of violations, and garbage to read. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/debugfs.h>
#include <linux/prandom.h>

#include "sim.h"

/* Under sim_lock. The first violations are kept, since the rest tend to follow from them. */
static u64 sim_violations;
static char sim_log[2048];
static size_t sim_log_len;
static struct rnd_state sim_random;

void sim_violation(struct sim_part *part, const char *format, ...)
{
	struct va_format message = { .fmt = format };
	va_list args;

	lockdep_assert_held(&sim_lock);
	sim_violations++;
	va_start(args, format);
	message.va = &args;
	sim_log_len += scnprintf(sim_log + sim_log_len, sizeof(sim_log) - sim_log_len,
				 "%s (%s): %pV\n", part->name, part->model->type, &message);
	va_end(args);
}

/* Seeded, so that a run can be repeated */
u8 sim_garbage(void)
{
	lockdep_assert_held(&sim_lock);
	return prandom_u32_state(&sim_random);
}

static int sim_log_show(struct seq_file *s, void *unused)
{
	raw_spin_lock_irq(&sim_lock);
	seq_write(s, sim_log, sim_log_len);
	raw_spin_unlock_irq(&sim_lock);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(sim_log);

static int sim_violations_get(void *data, u64 *value)
{
	raw_spin_lock_irq(&sim_lock);
	*value = sim_violations;
	raw_spin_unlock_irq(&sim_lock);
	return 0;
}

static int sim_violations_clear(void *data, u64 value)
{
	if (value)
		return -ERANGE;
	raw_spin_lock_irq(&sim_lock);
	sim_violations = 0;
	sim_log_len = 0;
	raw_spin_unlock_irq(&sim_lock);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(sim_violations_fops, sim_violations_get, sim_violations_clear, "%llu\n");

void sim_violations_init(void)
{
	prandom_seed_state(&sim_random, 4680);
	debugfs_create_file_unsafe("violations", 0600, sim_root, NULL, &sim_violations_fops);
	debugfs_create_file("violation_log", 0400, sim_root, NULL, &sim_log_fops);
}

void sim_violations_report(void)
{
	if (sim_violations)
		pr_err("unloaded with %llu violations:\n%.*s", sim_violations, (int)sim_log_len,
		       sim_log);
}

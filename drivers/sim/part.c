// SPDX-License-Identifier: GPL-2.0-only
/* One instance of a model: its time, its interrupt, and its numbers in debugfs. */
#include <linux/debugfs.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "sim.h"

struct sim_file {
	struct sim_part *part;
	const struct sim_attr *attr;
	s64 *field;
	struct list_head node;
};

struct dentry *sim_root;
DEFINE_RAW_SPINLOCK(sim_lock);
static LIST_HEAD(sim_parts);

static u64 sim_own_time(const struct sim_part *part, u64 boottime)
{
	return part->model->has_crystal ? sim_crystal_time(boottime) : boottime;
}

void sim_enter(struct sim_part *part, u64 now)
{
	lockdep_assert_held(&sim_lock);
	part->now = max(part->now, sim_own_time(part, now));
	if (part->model->run)
		part->model->run(part);
}

static void sim_set_asserting(struct sim_part *part, bool asserting)
{
	struct sim_part *parent = part->parent;

	if (part->board)
		sim_line_set(&part->board->line, asserting && part->board->strapped);
	if (asserting == part->asserting)
		return;
	part->asserting = asserting;
	if (parent) {
		parent->children_asserting += asserting ? 1 : -1;
		sim_set_asserting(parent, parent->model->interrupting(parent));
	}
}

void sim_leave(struct sim_part *part)
{
	const struct sim_model *model = part->model;
	u64 next = model->run ? model->run(part) : SIM_NEVER;

	sim_set_asserting(part, model->interrupting && model->interrupting(part));
	if (next == part->due)
		return;
	part->due = next;
	if (next != SIM_NEVER && model->has_crystal)
		next = sim_crystal_timer(part->now, next);
	part->expires = next;
	if (next == SIM_NEVER)
		hrtimer_try_to_cancel(&part->timer);
	else
		hrtimer_start(&part->timer, next, HRTIMER_MODE_ABS_HARD);
}

static enum hrtimer_restart sim_part_timer(struct hrtimer *timer)
{
	struct sim_part *part = container_of(timer, struct sim_part, timer);
	unsigned long flags;

	raw_spin_lock_irqsave(&sim_lock, flags);
	if (!list_empty(&part->node)) {
		part->due = SIM_NEVER;
		part->expires = SIM_NEVER;
		sim_enter(part, ktime_get_boottime_ns());
		sim_leave(part);
	}
	raw_spin_unlock_irqrestore(&sim_lock, flags);
	return HRTIMER_NORESTART;
}

void sim_advance(u64 seconds)
{
	struct sim_part *part;

	raw_spin_lock_irq(&sim_lock);
	list_for_each_entry(part, &sim_parts, node) {
		if (!part->model->advance)
			continue;
		sim_enter(part, ktime_get_boottime_ns());
		part->model->advance(part, seconds);
		sim_leave(part);
	}
	raw_spin_unlock_irq(&sim_lock);
}

static s64 sim_file_value(const struct sim_file *file)
{
	return file->attr->get ? file->attr->get(file->part) : *file->field;
}

/* For a kernel that has panicked, and so can run no program. The other CPUs have stopped. */
void sim_dump(void)
{
	struct sim_part *part;
	struct sim_file *file;

	list_for_each_entry(part, &sim_parts, node)
		list_for_each_entry(file, &part->all_files, node)
			pr_emerg("databoard-sim: %s/%s=%#llx\n", part->name, file->attr->name,
				 sim_file_value(file));
}

static ssize_t sim_file_read(struct file *filp, char __user *buf, size_t count, loff_t *pos)
{
	const struct sim_file *file = filp->private_data;
	char text[24];
	s64 value;
	int len;

	if (*pos)
		return 0;
	raw_spin_lock_irq(&sim_lock);
	sim_enter(file->part, ktime_get_boottime_ns());
	value = sim_file_value(file);
	sim_leave(file->part);
	raw_spin_unlock_irq(&sim_lock);

	len = scnprintf(text, sizeof(text), file->attr->hex ? "0x%llx\n" : "%lld\n", value);
	return simple_read_from_buffer(buf, count, pos, text, len);
}

static ssize_t sim_file_write(struct file *filp, const char __user *buf, size_t count, loff_t *pos)
{
	const struct sim_file *file = filp->private_data;
	const struct sim_attr *attr = file->attr;
	s64 value;
	int err;

	if (attr->min >= attr->max)
		return -EPERM;
	err = kstrtoll_from_user(buf, count, 0, &value);
	if (err)
		return err;
	if (value < attr->min || value > attr->max)
		return -ERANGE;

	raw_spin_lock_irq(&sim_lock);
	sim_enter(file->part, ktime_get_boottime_ns());
	if (attr->set)
		attr->set(file->part, value);
	else
		*file->field = value;
	sim_leave(file->part);
	raw_spin_unlock_irq(&sim_lock);
	return count;
}

static const struct file_operations sim_file_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.read = sim_file_read,
	.write = sim_file_write,
	.llseek = default_llseek,
};

/* Free the result with kfree(), once the part's directory is gone. */
struct sim_file *sim_files_create(struct sim_part *part, void *base, const struct sim_attr *attrs)
{
	struct sim_file *files;
	size_t i, count = 0;

	while (attrs && attrs[count].name)
		count++;
	files = kcalloc(count, sizeof(*files), GFP_KERNEL);
	for (i = 0; files && i < count; i++) {
		files[i] = (struct sim_file){ part, &attrs[i], base + attrs[i].offset };
		list_add_tail(&files[i].node, &part->all_files);
		debugfs_create_file(attrs[i].name, attrs[i].min < attrs[i].max ? 0600 : 0400,
				    part->dir, &files[i], &sim_file_fops);
	}
	return files;
}

static int sim_type_show(struct seq_file *s, void *unused)
{
	const struct sim_part *part = s->private;

	seq_printf(s, "%s\n", part->model->type);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(sim_type);

struct sim_part *sim_part_create(const struct sim_model *model, const char *name,
				 struct sim_part *parent)
{
	struct sim_part *part = kzalloc(model->size, GFP_KERNEL);
	int err;

	if (!part)
		return ERR_PTR(-ENOMEM);
	part->model = model;
	part->parent = parent;
	part->due = SIM_NEVER;
	part->expires = SIM_NEVER;
	INIT_LIST_HEAD(&part->all_files);
	strscpy(part->name, name, sizeof(part->name));
	hrtimer_setup(&part->timer, sim_part_timer, CLOCK_BOOTTIME, HRTIMER_MODE_ABS_HARD);
	part->dir = debugfs_create_dir(name, parent ? parent->dir : sim_root);

	err = model->create ? model->create(part) : 0;
	if (err) {
		debugfs_remove(part->dir);
		kfree(part);
		return ERR_PTR(err);
	}

	raw_spin_lock_irq(&sim_lock);
	list_add_tail(&part->node, &sim_parts);
	part->now = sim_own_time(part, ktime_get_boottime_ns());
	if (model->init)
		model->init(part);
	sim_leave(part);
	raw_spin_unlock_irq(&sim_lock);

	debugfs_create_file("type", 0400, part->dir, part, &sim_type_fops);
	part->files = sim_files_create(part, part, model->attrs);
	if (!part->files) {
		sim_part_destroy(part);
		return ERR_PTR(-ENOMEM);
	}
	return part;
}

void sim_part_destroy(struct sim_part *part)
{
	/* A child's directory may have gone with its parent's. */
	if (!part->parent || part->parent->dir)
		debugfs_remove(part->dir);
	part->dir = NULL;

	raw_spin_lock_irq(&sim_lock);
	list_del_init(&part->node);
	sim_set_asserting(part, false);
	part->board = NULL;
	raw_spin_unlock_irq(&sim_lock);
	hrtimer_cancel(&part->timer);

	if (part->model->destroy)
		part->model->destroy(part);
	kfree(part->files);
	kfree(part);
}

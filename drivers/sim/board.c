// SPDX-License-Identifier: GPL-2.0-only
/* A model of a card in the PC. It provides the struct databoard_ports that its driver uses. */
#include <linux/debugfs.h>
#include <linux/platform_device.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "sim.h"

#define SIM_MAX_IDS		8
#define SIM_MAX_NEIGHBOUR_HZ	20000
#define SIM_BURST_WRITE		0x80

u32 sim_access_ns = NSEC_PER_USEC;
/* Under sim_lock. While this is in the future, it is the time of every access. */
u64 sim_replay_ns;
static DEFINE_MUTEX(sim_attach_lock);

static u8 sim_board_access(struct sim_board *board, unsigned int port, bool write, u8 value)
{
	struct sim_part *part = board->part;
	u64 ends, spins, now = ktime_get_boottime_ns();
	unsigned long flags;

	raw_spin_lock_irqsave(&sim_lock, flags);
	ends = now + sim_access_ns;
	board->accesses++;
	if (board->stall_after && !--board->stall_after)
		ends += board->stall_us * NSEC_PER_USEC;

	sim_enter(part, max(now, sim_replay_ns));
	if (!board->present)
		value = SIM_FLOATING;
	else if (write)
		part->model->write(part, port, value);
	else
		value = part->model->read(part, port);
	sim_leave(part);
	raw_spin_unlock_irqrestore(&sim_lock, flags);

	/*
	 * Spin for what is left of the access's time. The count is a bound, since a clock that
	 * counts jiffies stands still while interrupts are off. No clock can be read in under 8
	 * ns.
	 */
	for (spins = (ends - now) / 8; spins && ktime_get_boottime_ns() < ends; spins--)
		;
	return value;
}

static u8 sim_board_read(const struct databoard_ports *ports, unsigned int offset)
{
	return sim_board_access(ports->context, offset, false, 0);
}

static void sim_board_write(const struct databoard_ports *ports, unsigned int offset, u8 value)
{
	sim_board_access(ports->context, offset, true, value);
}

/* The file "ports": one byte at the port's offset is one access. */
static ssize_t sim_ports_read(struct file *filp, char __user *buf, size_t count, loff_t *pos)
{
	struct sim_board *board = filp->private_data;

	if (count != 1 || *pos >= board->part->model->ports)
		return -EINVAL;
	return put_user(sim_board_read(&board->ports, *pos), buf) ?: 1;
}

static ssize_t sim_ports_write(struct file *filp, const char __user *buf, size_t count, loff_t *pos)
{
	struct sim_board *board = filp->private_data;
	char value;

	if (count != 1 || *pos >= board->part->model->ports)
		return -EINVAL;
	if (get_user(value, buf))
		return -EFAULT;
	sim_board_write(&board->ports, *pos, value);
	return 1;
}

static const struct file_operations sim_ports_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.read = sim_ports_read,
	.write = sim_ports_write,
	.llseek = default_llseek,
};

/*
 * The file "burst" does what a program with bare inb() and outb() would, for a benchmark to
 * compare with. Each access is two bytes: the port's offset, and the value if it is a write.
 */
static ssize_t sim_burst_write(struct file *filp, const char __user *buf, size_t count, loff_t *pos)
{
	struct sim_board *board = filp->private_data;
	size_t done;
	u8 *bytes;

	if (count > PAGE_SIZE)
		return -E2BIG;
	bytes = memdup_user(buf, count);
	if (IS_ERR(bytes))
		return PTR_ERR(bytes);
	for (done = 0; done + 1 < count; done += 2) {
		unsigned int port = bytes[done] & ~SIM_BURST_WRITE;

		if (port >= board->part->model->ports)
			break;
		sim_board_access(board, port, bytes[done] & SIM_BURST_WRITE, bytes[done + 1]);
	}
	kfree(bytes);
	return done == count ? count : -EINVAL;
}

static const struct file_operations sim_burst_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = sim_burst_write,
};

/* Take the first number that no real board has. */
int sim_board_attach(struct sim_board *board)
{
	const char *driver = board->part->model->driver;
	struct platform_device *pdev = ERR_PTR(-ENOSPC);
	int id = 0;

	mutex_lock(&sim_attach_lock);
	while (id < SIM_MAX_IDS && databoard_board_exists(driver, id))
		id++;
	snprintf(board->ports.name, sizeof(board->ports.name), "%s.%d", driver, id);
	if (board->pdev)
		pdev = board->pdev;
	else if (id < SIM_MAX_IDS)
		pdev = platform_device_register_data(NULL, driver, id, &board->ports,
						     sizeof(board->ports));
	if (!IS_ERR(pdev))
		board->pdev = pdev;
	mutex_unlock(&sim_attach_lock);
	return PTR_ERR_OR_ZERO(pdev);
}

void sim_board_detach(struct sim_board *board)
{
	mutex_lock(&sim_attach_lock);
	platform_device_unregister(board->pdev);
	board->pdev = NULL;
	mutex_unlock(&sim_attach_lock);
}

static int sim_attached_get(void *data, u64 *value)
{
	struct sim_board *board = data;

	*value = !!READ_ONCE(board->pdev);
	return 0;
}

static int sim_attached_set(void *data, u64 value)
{
	if (value)
		return sim_board_attach(data);
	sim_board_detach(data);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(sim_attached_fops, sim_attached_get, sim_attached_set, "%llu\n");

static int sim_neighbour_get(void *data, u64 *hz)
{
	struct sim_board *board = data;

	*hz = READ_ONCE(board->line.neighbour_hz);
	return 0;
}

static int sim_neighbour_set(void *data, u64 hz)
{
	struct sim_board *board = data;
	int err;

	if (hz > SIM_MAX_NEIGHBOUR_HZ)
		return -ERANGE;
	mutex_lock(&sim_attach_lock);
	err = sim_line_share(&board->line, hz);
	mutex_unlock(&sim_attach_lock);
	return err;
}
DEFINE_DEBUGFS_ATTRIBUTE(sim_neighbour_fops, sim_neighbour_get, sim_neighbour_set, "%llu\n");

static void sim_board_io_check(struct irq_work *work)
{
	struct sim_board *board = container_of(work, struct sim_board, io_check_work);

	atomic_notifier_call_chain(&board->io_check, 0, NULL);
}

static const struct sim_attr sim_board_attrs[] = {
	{ SIM_KNOB(struct sim_board, present, 0, 1) },
	{ SIM_KNOB(struct sim_board, strapped, 0, 1) },
	{ SIM_KNOB(struct sim_board, accesses, 0, S64_MAX) },
	{ SIM_KNOB(struct sim_board, stall_after, 0, S64_MAX) },
	{ SIM_KNOB(struct sim_board, stall_us, 0, 2 * USEC_PER_SEC) },
	{ .name = "interrupts", .offset = offsetof(struct sim_board, line.deliveries) },
	{}
};

/* The caller must destroy the board after its part, even if this fails. */
int sim_board_create(struct sim_part *part, enum sim_wiring wiring, const char *cards)
{
	struct sim_board *board = kzalloc(sizeof(*board), GFP_KERNEL);
	int err;

	if (!board)
		return -ENOMEM;
	board->part = part;
	board->present = true;
	board->strapped = wiring == SIM_EDGE || wiring == SIM_LEVEL;
	ATOMIC_INIT_NOTIFIER_HEAD(&board->io_check);
	board->io_check_work = IRQ_WORK_INIT_HARD(sim_board_io_check);
	err = wiring == SIM_NONE ? 0 : sim_line_create(&board->line, wiring == SIM_LEVEL);
	board->ports = (struct databoard_ports){
		.read = sim_board_read,
		.write = sim_board_write,
		.context = board,
		.io = part->model->io,
		.irq = board->line.irq,
		.io_check = &board->io_check,
		.cards = cards,
	};

	raw_spin_lock_irq(&sim_lock);
	part->board = board;
	raw_spin_unlock_irq(&sim_lock);

	debugfs_create_file("ports", 0600, part->dir, board, &sim_ports_fops);
	debugfs_create_file("burst", 0200, part->dir, board, &sim_burst_fops);
	debugfs_create_file_unsafe("attached", 0600, part->dir, board, &sim_attached_fops);
	debugfs_create_file_unsafe("neighbour_hz", 0600, part->dir, board, &sim_neighbour_fops);
	board->files = sim_files_create(part, board, sim_board_attrs);
	return board->files ? err : -ENOMEM;
}

void sim_board_destroy(struct sim_board *board)
{
	irq_work_sync(&board->io_check_work);
	sim_line_destroy(&board->line);
	kfree(board->files);
	kfree(board);
}

// SPDX-License-Identifier: GPL-2.0-only
/* The character devices: opening and closing them, and what becomes of their files at a removal. */
#include <linux/fs.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "../internal.h"

dev_t databoard_devt;

static int databoard_file_attach(struct databoard_file *file)
{
	struct databoard_node *node = file->node;
	unsigned long flags;
	int err = 0;

	mutex_lock(&node->files_lock);
	flags = databoard_lock(node->bus);
	if (node->live)
		list_add_tail(&file->list, &node->files);
	else
		err = -ENODEV;
	databoard_unlock(node->bus, flags);
	mutex_unlock(&node->files_lock);
	return err;
}

/* Separate a file from its driver. That happens at close(), or earlier if the card is removed. */
static void databoard_file_detach(struct databoard_file *file)
{
	struct databoard_node *node = file->node;
	unsigned long flags;
	bool fired;

	/* The outputs come first, since the rest can sleep. */
	flags = databoard_lock(node->bus);
	fired = databoard_watchdog_close(file);
	if (node->ops->drop_outputs)
		node->ops->drop_outputs(file);
	databoard_unlock(node->bus, flags);
	if (fired)
		schedule_work(&node->watchdog_log);
	databoard_stream_stop(file, NULL);

	mutex_lock(&node->files_lock);
	flags = databoard_lock(node->bus);
	databoard_deliver(node);
	list_del_init(&file->list);
	if (node->ops->release)
		node->ops->release(file);
	databoard_unlock(node->bus, flags);
	mutex_unlock(&node->files_lock);
	databoard_job_end(node->bus, &file->job);
	wake_up_all(&file->wait);
}

static void databoard_file_job(struct databoard_job *job, u64 now)
{
	struct databoard_file *file = container_of(job, struct databoard_file, job);
	unsigned long flags = databoard_lock(file->bus);

	databoard_stream_sample(file);
	databoard_job_cancel(file->bus, job);
	databoard_unlock(file->bus, flags);
	wake_up_poll(&file->wait, EPOLLIN | EPOLLRDNORM);
}

static void databoard_node_job(struct databoard_job *job, u64 now)
{
	struct databoard_node *node = container_of(job, struct databoard_node, job);
	unsigned long flags = databoard_lock(node->bus);

	databoard_deliver(node);
	databoard_unlock(node->bus, flags);
}

static int databoard_file_create(struct databoard_node *node, struct file *filp)
{
	struct databoard_file *file = kzalloc(sizeof(*file) + node->ops->size, GFP_KERNEL_ACCOUNT);
	int err;

	if (!file)
		return -ENOMEM;
	file->node = node;
	file->bus = node->bus;
	file->card = node->card;
	file->writable = filp->f_mode & FMODE_WRITE;
	init_waitqueue_head(&file->wait);
	databoard_job_init(&file->job, databoard_file_job);
	mutex_init(&file->config_lock);
	filp->private_data = file;

	err = databoard_quota_charge(file) ?:
	      databoard_queue_resize(file, DATABOARD_QUEUE_DEFAULT) ?: databoard_file_attach(file);
	if (err)
		databoard_file_free(file);
	return err;
}

static int databoard_open(struct inode *inode, struct file *filp)
{
	struct databoard_node *node = container_of(inode->i_cdev, struct databoard_node, cdev);
	int err;

	down_read(&node->calls);
	err = node->ops ? databoard_file_create(node, filp) : -ENODEV;
	up_read(&node->calls);
	return err ?: stream_open(inode, filp);
}

static int databoard_release(struct inode *inode, struct file *filp)
{
	struct databoard_file *file = filp->private_data;

	down_read(&file->node->calls);
	if (!list_empty_careful(&file->list))
		databoard_file_detach(file);
	up_read(&file->node->calls);
	databoard_file_free(file);
	return 0;
}

static const struct file_operations databoard_fops = {
	.owner = THIS_MODULE,
	.open = databoard_open,
	.release = databoard_release,
	.read = databoard_queue_read,
	.poll = databoard_queue_poll,
	.unlocked_ioctl = databoard_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

void databoard_node_init(struct databoard_node *node, struct databoard_bus *bus,
			 struct databoard_card *card)
{
	/*
	 * An ioctl on the bus holds the bus's "calls" and may take cards_lock. Removing a card
	 * holds cards_lock and takes the card's "calls". So lockdep must tell the two apart.
	 */
	static struct lock_class_key bus_calls;

	node->bus = bus;
	node->card = card;
	init_rwsem(&node->calls);
	if (!card)
		lockdep_set_class(&node->calls, &bus_calls);
	mutex_init(&node->files_lock);
	INIT_LIST_HEAD(&node->files);
	databoard_job_init(&node->job, databoard_node_job);
	node->first_deadline = DATABOARD_NEVER;
	hrtimer_setup(&node->watchdogs, databoard_watchdogs_expired, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_HARD);
	INIT_WORK(&node->watchdog_log, databoard_watchdog_log);
	cdev_init(&node->cdev, &databoard_fops);
	node->cdev.owner = THIS_MODULE;
	device_initialize(&node->dev);
	node->dev.devt = databoard_devt + bus->number * DATABOARD_MINORS_PER_BUS +
			 (card ? card->address + 1 : 0);
}

void databoard_node_open(struct databoard_node *node, const struct databoard_file_ops *ops)
{
	static const struct databoard_file_ops common_only;
	unsigned long flags;

	down_write(&node->calls);
	node->ops = ops ?: &common_only;
	flags = databoard_lock(node->bus);
	/* A card can be retired while it is being probed. */
	node->live = !node->card || node->card->driver;
	databoard_unlock(node->bus, flags);
	up_write(&node->calls);
}

/* Afterwards the files that are still open give ENODEV, and need no driver. */
void databoard_node_close(struct databoard_node *node)
{
	struct databoard_file *file, *next;
	unsigned long flags;

	flags = databoard_lock(node->bus);
	databoard_shut_out_files(node);
	databoard_unlock(node->bus, flags);

	/*
	 * Calls that sleep must end before the driver goes. Wake them from here, since the
	 * service thread may not be getting the CPU.
	 */
	mutex_lock(&node->files_lock);
	list_for_each_entry(file, &node->files, list)
		wake_up_all(&file->wait);
	mutex_unlock(&node->files_lock);

	down_write(&node->calls);
	list_for_each_entry_safe(file, next, &node->files, list)
		databoard_file_detach(file);
	node->ops = NULL;
	hrtimer_cancel(&node->watchdogs);
	flush_work(&node->watchdog_log);
	flags = databoard_lock(node->bus);
	node->first_deadline = DATABOARD_NEVER;
	databoard_job_cancel(node->bus, &node->job);
	databoard_unlock(node->bus, flags);
	databoard_job_sync(node->bus, &node->job);
	up_write(&node->calls);
}

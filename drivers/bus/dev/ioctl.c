// SPDX-License-Identifier: GPL-2.0-only
/* Running ioctls from tables, and the calls that every device has. */
#include <linux/fs.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "../internal.h"

static int databoard_get_info(struct databoard_file *file, void *arg)
{
	struct databoard_card *card = file->card;
	struct databoard_info *info = arg;

	if (card)
		*info = card->info;
	else
		info->flags = DATABOARD_INFO_IRQ;
	strscpy(info->type, card ? card->type : "bus", sizeof(info->type));
	info->bus = file->bus->number;
	info->address = card ? card->address : DATABOARD_ADDRESSES;
	info->poll_period_us = READ_ONCE(file->bus->poll_period_us);
	if ((info->flags & DATABOARD_INFO_IRQ) && !file->bus->irq_line.irq)
		info->flags = (info->flags & ~DATABOARD_INFO_IRQ) | DATABOARD_INFO_POLLED;
	return 0;
}

static int databoard_set_queue(struct databoard_file *file, void *arg)
{
	return databoard_queue_resize(file, *(u32 *)arg);
}

/* Every call that changes something feeds the watchdog; this one does no more. */
static int databoard_keepalive(struct databoard_file *file, void *arg)
{
	return 0;
}

static const struct databoard_call databoard_common_calls[] = {
	{ DATABOARD_IOC_INFO, 0, databoard_get_info },
	{ DATABOARD_IOC_SET_QUEUE, 0, databoard_set_queue },
	{ DATABOARD_IOC_SET_TRIGGER, 0, databoard_stream_start },
	{ DATABOARD_IOC_SET_SAMPLING, 0, databoard_stream_start },
	{ DATABOARD_IOC_CLEAR_TRIGGER, 0, databoard_stream_stop },
	{ DATABOARD_IOC_SET_WATCHDOG, 0, databoard_watchdog_set },
	{ DATABOARD_IOC_ACK_WATCHDOG, 0, databoard_watchdog_ack },
	{ DATABOARD_IOC_KEEPALIVE, DATABOARD_CALL_CHANGES | DATABOARD_CALL_LOCKED,
	  databoard_keepalive },
	{}
};

static const struct databoard_call *databoard_find_call(const struct databoard_call *call,
							unsigned int cmd)
{
	for (; call && call->cmd; call++)
		if (call->cmd == cmd)
			return call;
	return NULL;
}

static int databoard_run_call(struct databoard_file *file, const struct databoard_call *call,
			      void *arg)
{
	bool changes = call->flags & DATABOARD_CALL_CHANGES;
	unsigned long flags;
	int err;

	if (!changes && !(call->flags & DATABOARD_CALL_LOCKED))
		return call->run(file, arg);
	if (changes && !file->writable)
		return -EBADF;

	flags = databoard_lock(file->bus);
	err = changes ? databoard_may_change(file) : databoard_file_usable(file);
	if (!err && (call->flags & DATABOARD_CALL_LOCKED)) {
		err = call->run(file, arg);
	} else if (!err) {
		databoard_unlock(file->bus, flags);
		err = call->run(file, arg);
		flags = databoard_lock(file->bus);
	}
	if (changes && err >= 0)
		databoard_watchdog_feed(file);
	databoard_unlock(file->bus, flags);
	return err;
}

static int databoard_copy_and_run(struct databoard_file *file, const struct databoard_call *call,
				  void __user *user)
{
	unsigned int dir = _IOC_DIR(call->cmd), size = _IOC_SIZE(call->cmd);
	u64 small[8] = {};
	void *arg = size <= sizeof(small) ? small : kzalloc(size, GFP_KERNEL);
	bool reports;
	int err;

	if (!arg)
		return -ENOMEM;
	if ((dir & _IOC_WRITE) && copy_from_user(arg, user, size)) {
		err = -EFAULT;
	} else {
		err = databoard_run_call(file, call, arg);
		reports = err >= 0 || err == -ERANGE || (call->flags & DATABOARD_CALL_REPORTS);
		if ((dir & _IOC_READ) && reports && copy_to_user(user, arg, size))
			err = -EFAULT;
	}
	if (arg != small)
		kfree(arg);
	return err;
}

long databoard_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	struct databoard_file *file = filp->private_data;
	struct databoard_node *node = file->node;
	const struct databoard_call *call;
	int err = -ENODEV;

	down_read(&node->calls);
	if (!READ_ONCE(file->gone)) {
		call = databoard_find_call(node->ops->calls, cmd) ?:
		       databoard_find_call(databoard_common_calls, cmd);
		err = call ? databoard_copy_and_run(file, call, (void __user *)arg) : -ENOTTY;
	}
	if (err == -ETIMEDOUT && file->card)
		databoard_log_flush(file->card);
	up_read(&node->calls);
	return err;
}

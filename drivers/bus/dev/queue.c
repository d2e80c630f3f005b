// SPDX-License-Identifier: GPL-2.0-only
/* Each file's queue of records, and read() and poll() on it. */
#include <linux/log2.h>
#include <linux/poll.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "../internal.h"

static void databoard_wake(struct databoard_file *file)
{
	/*
	 * No barrier is needed here. A waiter joins the wait queue first, and then tests its
	 * condition under the bus lock, which we hold.
	 */
	if (waitqueue_active(&file->wait))
		databoard_job_queue(file->bus, &file->job, ktime_get_ns());
}

/**
 * databoard_push() - queue a record for a file, if it listens
 * @file: the file; bus lock held
 * @event: all but the sequence number
 *
 * Every record reaches its queue through this function. A full queue gives up its oldest
 * record, so that a slow reader still ends on the true state.
 */
void databoard_push(struct databoard_file *file, const struct databoard_event *event)
{
	struct databoard_queue *queue = &file->queue;
	struct databoard_event record = *event;

	/* What was announced to all files happened earlier, so it goes first. */
	if (unlikely(file->node->pending))
		databoard_deliver(file->node);
	if (!file->listening)
		return;

	/* An ioctl can overtake a poll that has taken its time already. */
	record.timestamp_ns = max(record.timestamp_ns, queue->last_timestamp);
	queue->last_timestamp = record.timestamp_ns;
	record.sequence = queue->next_sequence++;
	if (file->card && queue->late != file->card->client.late) {
		queue->late = file->card->client.late;
		record.flags |= DATABOARD_EVENT_F_LATE;
	}

	if (kfifo_is_full(&queue->fifo))
		kfifo_skip(&queue->fifo);
	kfifo_put(&queue->fifo, record);
	databoard_wake(file);
}
EXPORT_SYMBOL_GPL(databoard_push);

/**
 * databoard_deliver() - push to a device's files what has been announced for all of them
 * @node: the device; bus lock held
 *
 * That is left to the service thread, so that making a rack safe costs the same for
 * any number of files. Whoever needs a queue sooner does it first, to keep the order.
 */
void databoard_deliver(struct databoard_node *node)
{
	struct databoard_event *notice = &node->notice;
	struct databoard_file *file;

	lockdep_assert_held(&node->bus->lock);
	if (likely(!node->pending))
		return;
	node->pending = false;
	list_for_each_entry(file, &node->files, list) {
		struct databoard_watchdog *dog = &file->watchdog;

		if (dog->pending)
			databoard_push(file, &(struct databoard_event){
				.timestamp_ns = dog->deadline,
				.type = DATABOARD_EVENT_WATCHDOG,
			});
		/* A file whose own watchdog has fired knows that the outputs went safe. */
		if (notice->type && !(dog->pending && notice->type == DATABOARD_EVENT_SAFE))
			databoard_push(file, notice);
		dog->pending = false;
		databoard_wake(file);
	}
	notice->type = 0;
}
EXPORT_SYMBOL_GPL(databoard_deliver);

/* Have all who wait on a device's files woken, soon. */
void databoard_wake_all(struct databoard_node *node)
{
	if (list_empty(&node->files))
		return;
	node->pending = true;
	databoard_job_queue(node->bus, &node->job, ktime_get_ns());
}
EXPORT_SYMBOL_GPL(databoard_wake_all);

/**
 * databoard_announce() - have a record pushed to every file of a device, and wake their calls
 * @node: the device; bus lock held
 * @event: all but the sequence number; a timestamp of 0 stands for now
 */
void databoard_announce(struct databoard_node *node, const struct databoard_event *event)
{
	if (list_empty(&node->files))
		return;
	/* There is room for one announcement, so hand out the last one if it still waits. */
	if (node->notice.type)
		databoard_deliver(node);
	node->notice = *event;
	if (!event->timestamp_ns)
		node->notice.timestamp_ns = ktime_get_ns();
	databoard_wake_all(node);
}
EXPORT_SYMBOL_GPL(databoard_announce);

/**
 * databoard_count_lost() - leave a gap in a file's sequence
 * @file: the file; bus lock held
 * @records: how many could not be made
 */
void databoard_count_lost(struct databoard_file *file, u32 records)
{
	databoard_deliver(file->node);
	file->queue.next_sequence += records;
}
EXPORT_SYMBOL_GPL(databoard_count_lost);

/**
 * databoard_listen() - make a file collect records, if it does not yet
 * @file: the file; bus lock held
 */
void databoard_listen(struct databoard_file *file)
{
	databoard_deliver(file->node);
	if (file->listening || file->gone)
		return;
	file->listening = true;
	if (file->card)
		file->queue.late = file->card->client.late;
	if (file->bus->failed)
		databoard_push(file, &(struct databoard_event){
			.timestamp_ns = ktime_get_ns(),
			.type = DATABOARD_EVENT_POWER_FAIL,
		});
	if (file->node->ops->listen)
		file->node->ops->listen(file);
	databoard_deliver(file->node);
}
EXPORT_SYMBOL_GPL(databoard_listen);

static unsigned int databoard_queue_take(struct databoard_file *file,
					 struct databoard_event *records, unsigned int most)
{
	struct databoard_queue *queue = &file->queue;
	unsigned long flags = databoard_lock(file->bus);
	unsigned int i, count;

	databoard_listen(file);
	count = kfifo_out(&queue->fifo, records, most);
	for (i = 0; i < count; i++) {
		if (records[i].sequence != queue->expected_sequence)
			records[i].flags |= DATABOARD_EVENT_F_GAP;
		queue->expected_sequence = records[i].sequence + 1;
	}
	databoard_unlock(file->bus, flags);
	return count;
}

static __poll_t databoard_queue_ready(struct databoard_file *file)
{
	unsigned long flags = databoard_lock(file->bus);
	__poll_t ready = file->gone ? EPOLLHUP | EPOLLERR : 0;

	databoard_listen(file);
	if (!kfifo_is_empty(&file->queue.fifo))
		ready |= EPOLLIN | EPOLLRDNORM;
	databoard_unlock(file->bus, flags);
	return ready;
}

ssize_t databoard_queue_read(struct file *filp, char __user *buf, size_t count, loff_t *pos)
{
	struct databoard_file *file = filp->private_data;
	struct databoard_event records[16];
	size_t bytes, done = 0;
	bool gone;

	if (count < sizeof(*records))
		return -EINVAL;

	while (count - done >= sizeof(*records)) {
		/* Records from before a removal are delivered before ENODEV is. */
		gone = READ_ONCE(file->gone);
		bytes = min(count - done, sizeof(records));
		bytes = databoard_queue_take(file, records, bytes / sizeof(*records)) *
			sizeof(*records);
		if (copy_to_user(buf + done, records, bytes))
			return done ?: -EFAULT;
		done += bytes;
		/* On a kernel that does not preempt, a long read would hold up the thread. */
		cond_resched();
		if (bytes)
			continue;

		if (done)
			break;
		if (gone)
			return -ENODEV;
		if (filp->f_flags & O_NONBLOCK)
			return -EAGAIN;
		if (wait_event_interruptible(file->wait, databoard_queue_ready(file)))
			return -ERESTARTSYS;
	}
	return done;
}

__poll_t databoard_queue_poll(struct file *filp, struct poll_table_struct *wait)
{
	struct databoard_file *file = filp->private_data;

	poll_wait(filp, &file->wait, wait);
	return databoard_queue_ready(file);
}

/* Move a file's records to "fresh", and leave the old buffer there. */
static int databoard_queue_swap(struct databoard_file *file, struct databoard_queue *fresh)
{
	struct databoard_queue *queue = &file->queue;
	struct databoard_event record;
	int err;

	/*
	 * The records are copied with interrupts off, so refuse more than a queue of the usual
	 * size holds.
	 */
	if (kfifo_len(&queue->fifo) > min_t(u32, kfifo_size(&fresh->fifo), DATABOARD_QUEUE_DEFAULT))
		return -EBUSY;
	err = databoard_quota_resize(file, fresh->bytes);
	if (err)
		return err;

	while (kfifo_get(&queue->fifo, &record))
		kfifo_put(&fresh->fifo, record);
	swap(queue->fifo.kfifo, fresh->fifo.kfifo);
	swap(queue->buffer, fresh->buffer);
	swap(queue->bytes, fresh->bytes);
	return 0;
}

int databoard_queue_resize(struct databoard_file *file, u32 records)
{
	struct databoard_queue fresh = {};
	unsigned long flags;
	int err;

	if (records < DATABOARD_QUEUE_MIN || records > DATABOARD_QUEUE_MAX)
		return -EINVAL;
	fresh.bytes = roundup_pow_of_two(records) * sizeof(*fresh.buffer);
	fresh.buffer = kvmalloc(fresh.bytes, GFP_KERNEL_ACCOUNT);
	if (!fresh.buffer)
		return -ENOMEM;

	err = kfifo_init(&fresh.fifo, fresh.buffer, fresh.bytes);
	if (!err) {
		flags = databoard_lock(file->bus);
		err = databoard_queue_swap(file, &fresh);
		databoard_unlock(file->bus, flags);
	}
	kvfree(fresh.buffer);
	return err;
}

void databoard_file_free(struct databoard_file *file)
{
	databoard_quota_refund(file);
	kvfree(file->queue.buffer);
	kfree(file);
}

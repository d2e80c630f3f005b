/* SPDX-License-Identifier: GPL-2.0-only */
/* The character devices of a DataBoard bus, and their open files. */
#ifndef _LINUX_DATABOARD_FILE_H
#define _LINUX_DATABOARD_FILE_H

#include <linux/cdev.h>
#include <linux/databoard/job.h>
#include <linux/databoard/trigger.h>
#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/kfifo.h>
#include <linux/mutex.h>
#include <linux/pid.h>
#include <linux/rwsem.h>
#include <linux/sched.h>
#include <linux/wait.h>
#include <linux/workqueue.h>
#include <uapi/linux/databoard.h>

struct databoard_bus;
struct databoard_card;
struct databoard_file;
struct databoard_quota;

/* Needs a file open for writing whose watchdog has not fired, and feeds it. */
#define DATABOARD_CALL_CHANGES	BIT(0)
/* Runs under the bus lock, on a rack and a card that are usable. */
#define DATABOARD_CALL_LOCKED	BIT(1)
/* Has its argument copied back even if it fails, to say how far it came. */
#define DATABOARD_CALL_REPORTS	BIT(2)

/**
 * struct databoard_call - an ioctl
 * @cmd: its number, which says what to copy in and out; 0 ends a table
 * @flags: ``DATABOARD_CALL_*``
 * @run: gets the argument in kernel memory, zeroed if it is only returned. It
 *	is copied back on success and on ``-ERANGE``, which can so name a limit.
 *	A call that sleeps must give up when databoard_may_change() fails; the
 *	file's wait queue is woken for that.
 */
struct databoard_call {
	unsigned int cmd;
	unsigned int flags;
	int (*run)(struct databoard_file *file, void *arg);
};

/**
 * struct databoard_file_ops - what a driver adds to the common device
 * @calls: its ioctls
 * @size: bytes of zeroed data for each file, at its priv
 * @listen: the file begins to collect records
 * @tick: take a sample for the file's trigger, and queue it. Without this
 *	operation the card takes no trigger.
 * @make_own_safe: the watchdog has fired, after databoard_watchdog_confine(): make the
 *	file's own outputs safe, and no others. Perhaps in a hard interrupt.
 * @drop_outputs: the file is closed, or the card is going away: give up its outputs
 * @release: follows that, once the file has left its trigger
 *
 * All are optional, and called with the bus lock held.
 */
struct databoard_file_ops {
	const struct databoard_call *calls;
	size_t size;
	void (*listen)(struct databoard_file *file);
	void (*tick)(struct databoard_file *file, const struct databoard_tick *tick);
	void (*make_own_safe)(struct databoard_file *file);
	void (*drop_outputs)(struct databoard_file *file);
	void (*release)(struct databoard_file *file);
};

/* Who asked for something, to be named when that matters to others */
struct databoard_process {
	pid_t pid;
	char name[TASK_COMM_LEN];
};

static inline void databoard_note_process(struct databoard_process *process)
{
	process->pid = task_tgid_nr(current);
	strscpy(process->name, current->comm, sizeof(process->name));
}

/* How many watchdogs of a device have fired, and the last of them */
struct databoard_firings {
	unsigned long count;
	struct databoard_process owner;
	bool closed;		/* it did not time out */
};

/* A device in /dev: a bus or a card. All from "live" on is under the bus lock. */
struct databoard_node {
	struct device dev;
	struct cdev cdev;
	struct databoard_bus *bus;
	struct databoard_card *card;
	struct rw_semaphore calls;	/* held for reading while "ops" is in use */
	const struct databoard_file_ops *ops;
	struct work_struct watchdog_log;
	struct mutex files_lock;	/* changing "files" takes this too */
	bool live;
	struct list_head files;
	struct databoard_event notice;	/* for all files; of type 0 if there is none */
	bool pending;			/* some files have yet to hear of something */
	struct databoard_job job;	/* tells them */
	struct hrtimer watchdogs;
	u64 first_deadline;
	struct databoard_firings firings;
};

struct databoard_queue {
	DECLARE_KFIFO_PTR(fifo, struct databoard_event);
	struct databoard_event *buffer;
	size_t bytes;
	u32 next_sequence;
	u32 expected_sequence;
	unsigned int late;	/* the client's, at the last record */
	u64 last_timestamp;
};

struct databoard_watchdog {
	u64 timeout_ns;		/* 0 when disarmed */
	u64 deadline;
	u64 cards;		/* on the bus device, the addresses that it guards */
	unsigned long resets;	/* the bus's, when it was armed or acknowledged */
	struct databoard_process owner;
	bool confined;		/* it guards the file's own outputs, and not the card */
	bool fired;
	bool pending;		/* its record is still to be queued */
};

/**
 * struct databoard_file - an open file; under the bus lock
 * @node: its device
 * @bus: its bus
 * @card: its card, or NULL on the bus device
 * @list: in the node's files, until its driver has let go of it
 * @wait: woken by a record, by the watchdog, and when the card or rack fails
 * @job: takes its sample, and wakes @wait
 * @config_lock: serialises changes of trigger
 * @writable: it was opened for writing
 * @listening: it collects records
 * @gone: its card was removed
 * @quota: what its user has taken of the bus
 * @queue: its records
 * @watchdog: its watchdog
 * @listener: its place on a trigger
 * @tick: the tick that waits for its sample, or one with a count of 0
 * @triggered: it has a trigger
 * @priv: the driver's
 */
struct databoard_file {
	struct databoard_node *node;
	struct databoard_bus *bus;
	struct databoard_card *card;
	struct list_head list;
	wait_queue_head_t wait;
	struct databoard_job job;
	struct mutex config_lock;	/* see above */
	bool writable;
	bool listening;
	bool gone;
	bool triggered;
	struct databoard_quota *quota;
	struct databoard_queue queue;
	struct databoard_watchdog watchdog;
	struct databoard_listener listener;
	struct databoard_tick tick;
	u64 priv[];
};

#define databoard_for_each_file(file, card) list_for_each_entry(file, &(card)->node.files, list)

/* With the bus lock held: */
int databoard_may_change(struct databoard_file *file);
void databoard_watchdog_confine(struct databoard_file *file);
void databoard_listen(struct databoard_file *file);
void databoard_wake_all(struct databoard_node *node);
void databoard_push(struct databoard_file *file, const struct databoard_event *event);
void databoard_announce(struct databoard_node *node, const struct databoard_event *event);
void databoard_deliver(struct databoard_node *node);
void databoard_count_lost(struct databoard_file *file, u32 records);

/* For a card whose samples take longer than a tick; with the file's config_lock held: */
int databoard_stream_attach(struct databoard_file *file, struct databoard_trigger_config *config);
void databoard_stream_detach(struct databoard_file *file);

#endif

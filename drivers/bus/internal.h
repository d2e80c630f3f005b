/* SPDX-License-Identifier: GPL-2.0-only */
/* In the order of the files below, each uses only those before it. */
#ifndef _DATABOARD_INTERNAL_H
#define _DATABOARD_INTERNAL_H

#include <linux/databoard.h>
#include <linux/irq_work.h>
#include <linux/rtmutex.h>

/* CS bit 7 picks the upper input group on the cards that have two. */
#define DATABOARD_CS_UPPER	BIT(7)

#define DATABOARD_MINORS_PER_BUS	(DATABOARD_ADDRESSES + 1)
#define DATABOARD_MINORS		(DATABOARD_MAX_BUSES * DATABOARD_MINORS_PER_BUS)

struct databoard_line {
	unsigned int irq;		/* 0 for none */
	struct databoard_job job;
	struct list_head clients;	/* the one that has waited longest is first */
	unsigned int sources;		/* seen at "timestamp", and not yet served */
	u64 timestamp;
	bool polled;			/* the job has to look for itself */
	bool disabled;
	bool degraded;			/* not to be relied on: its clients are polled */
	bool resin;
	unsigned int pass;
	unsigned int tries;
	u64 backoff;
	u64 fault_ends;
	u64 window_ends;
	int unhandled;			/* interrupts in that window for which nothing was found */
	unsigned long interrupts;
	unsigned long faults;
};

struct databoard_bus {
	struct databoard_node node;
	unsigned int number;
	const struct databoard_converter_ops *ops;
	void *converter;
	const char *clock, *timer;	/* the names of its triggers */
	struct task_struct *thread;
	struct rt_mutex job_lock;	/* held through each job */
	struct irq_work power_irq_work;
	struct work_struct power_work;
	struct rt_mutex write_lock;	/* held through a write to the whole rack */
	struct mutex cards_lock;	/* "open", resets, and with the bus lock cards[] */
	bool open;			/* cards may be declared */

	raw_spinlock_t lock;		/* the bus lock: all below */
	struct databoard_card *cards[DATABOARD_ADDRESSES];
	unsigned long accesses;
	unsigned long hold_began;
	unsigned long longest_hold;	/* in accesses */
	int selected;			/* the last CS, or -1 if unknown */
	unsigned long selected_at;
	struct databoard_file *led_file;
	u8 led_address;
	bool failed;			/* calls are refused */
	bool needs_reset;		/* and any card may be selected, so no write is sent */
	u64 unsafe;			/* the addresses that a watchdog is making safe */
	unsigned long resets;
	unsigned long halts;
	unsigned long power_failures;
	size_t queue_bytes;

	struct timerqueue_head jobs;
	u64 asleep_until;		/* 0 if a new job need not wake the thread */
	bool wake;			/* the thread, as the lock is dropped */

	struct list_head clients;	/* the one that was polled last is last */
	struct databoard_job poller;
	u32 poll_period_us;
	u64 last_poll;
	unsigned long polls;
	unsigned long poll_overruns;
	struct databoard_line line;
};

static inline struct databoard_node *to_databoard_node(const struct device *dev)
{
	return container_of((struct device *)dev, struct databoard_node, dev);
}

static inline struct databoard_driver *to_databoard_driver(const struct device_driver *driver)
{
	return container_of((struct device_driver *)driver, struct databoard_driver, driver);
}

static inline int databoard_file_usable(struct databoard_file *file)
{
	if (file->gone)
		return -ENODEV;
	return file->bus->failed ? -EIO : 0;
}

/* transfer.c, with the bus lock held */
void databoard_relax(struct databoard_bus *bus);
void databoard_send_reset(struct databoard_bus *bus);
unsigned int databoard_pending(struct databoard_bus *bus);
u8 databoard_peek(struct databoard_bus *bus, u8 address, unsigned int port);

/* service.c */
int databoard_service_start(struct databoard_bus *bus);
void databoard_service_sync(struct databoard_bus *bus);
void databoard_job_cancel(struct databoard_bus *bus, struct databoard_job *job);

/* timer.c */
int devm_databoard_timer_register(struct databoard_bus *bus);

/* log.c */
void databoard_log_job(struct databoard_job *job, u64 now);
void databoard_log_flush(struct databoard_card *card);

/* client.c */
bool databoard_is_served(const struct databoard_client *client);
void databoard_poll(struct databoard_job *job, u64 now);
void databoard_clients_restart(struct databoard_bus *bus);
int databoard_set_poll_period(struct databoard_bus *bus, u32 period_us);
void databoard_client_add(struct databoard_bus *bus, struct databoard_client *client,
			  unsigned int source);
void databoard_client_remove(struct databoard_client *client);

/* dev/queue.c */
void databoard_announce(struct databoard_node *node, u16 type, u64 value);
int databoard_queue_resize(struct databoard_file *file, u32 records);
void databoard_file_free(struct databoard_file *file);
ssize_t databoard_queue_read(struct file *filp, char __user *buf, size_t count, loff_t *pos);
__poll_t databoard_queue_poll(struct file *filp, struct poll_table_struct *wait);

/* interrupt.c */
void databoard_serve_line(struct databoard_job *job, u64 now);

/* safe.c */
void databoard_power_init(struct databoard_bus *bus);
void databoard_make_safe(struct databoard_bus *bus, u64 addresses);
bool databoard_reset_rack(struct databoard_bus *bus);

/* dev/watchdog.c */
enum hrtimer_restart databoard_watchdogs_expired(struct hrtimer *timer);
void databoard_watchdog_feed(struct databoard_file *file);
void databoard_watchdog_close(struct databoard_file *file);
int databoard_watchdog_set(struct databoard_file *file, void *arg);
int databoard_watchdog_ack(struct databoard_file *file, void *arg);

/* dev/stream.c */
void databoard_stream_sample(struct databoard_file *file);
int databoard_stream_start(struct databoard_file *file, void *arg);
int databoard_stream_stop(struct databoard_file *file, void *arg);

/* dev/rack.c */
extern const struct databoard_file_ops databoard_rack_ops;
int databoard_scan(struct databoard_bus *bus, struct databoard_scan *scan);

/* dev/ioctl.c */
long databoard_ioctl(struct file *filp, unsigned int cmd, unsigned long arg);

/* dev/chardev.c */
extern dev_t databoard_devt;
void databoard_node_init(struct databoard_node *node, struct databoard_bus *bus,
			 struct databoard_card *card);
void databoard_node_open(struct databoard_node *node, const struct databoard_file_ops *ops);
void databoard_node_close(struct databoard_node *node);

/* declare.c */
struct databoard_entry {
	int bus;			/* -1 if not named */
	u8 address;
	const char *type;		/* NULL if not named */
	const char *options;
};

/* One allocation, with the text of the entries after them */
struct databoard_list {
	unsigned int count;
	struct databoard_entry entry[];
};

struct databoard_list *databoard_parse(const char *text, bool need_type);
int databoard_parse_options(struct databoard_card *card, const struct databoard_id *id);

/* driver.c */
extern compat_bus_type databoard_bus_type;
int databoard_card_check(struct databoard_card *card);

/* cards.c */
int databoard_cards_register(struct databoard_bus *bus, u64 addresses, bool strict);
void databoard_cards_remove(struct databoard_bus *bus, u64 addresses);
int databoard_cards_change(struct databoard_bus *bus, const char *text, bool add);

/* sysfs.c */
extern const struct attribute_group *databoard_bus_groups[];

#endif

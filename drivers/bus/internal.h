/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the files of the bus share. The functions are listed by file, and each file calls only
 * those that are listed before it.
 */
#ifndef _DATABOARD_INTERNAL_H
#define _DATABOARD_INTERNAL_H

#include <linux/databoard.h>
#include <linux/irq_work.h>
#include <linux/notifier.h>
#include <linux/pm_qos.h>
#include <linux/rtmutex.h>

/* CS bit 7 picks the upper input group on the cards that have two. */
#define DATABOARD_CS_UPPER	BIT(7)

#define DATABOARD_MINORS_PER_BUS	(DATABOARD_ADDRESSES + 1)
#define DATABOARD_MINORS		(DATABOARD_MAX_BUSES * DATABOARD_MINORS_PER_BUS)

/* The converter's interrupt line. It is under the bus lock. */
struct databoard_irq_line {
	unsigned int irq;		/* 0 for none */
	struct databoard_job job;
	struct list_head clients;	/* the one asked longest ago is first */
	unsigned int sources;		/* asserted at "timestamp", and not yet served */
	u64 timestamp;
	bool polled;			/* no interrupt has read "sources" for the job */
	bool in_handler;
	bool disabled;
	u64 disabled_at;
	/* The sources that a poll found asserted, if no interrupt has come since */
	unsigned int unannounced;
	/* How many cards had a request when they were asked about this interrupt */
	unsigned int claims;
	struct databoard_client *claimant;	/* the last of them */
	bool last_was_foreign;		/* the last interrupt found nothing pending */
	u64 shared_until;		/* until then, another device may be interrupting */
	bool degraded;			/* stuck or chattering, so its clients are polled */
	bool resin;
	unsigned int pass;
	unsigned int tries;
	u64 backoff;
	u64 fault_ends;
	u64 window_ends;
	/* Interrupts in the window that ends at "window_ends", for which no client had work */
	int unhandled;
	unsigned long interrupts;
	unsigned long faults;
};

/* The state of the rack's power and cable. The flags and times are under the bus lock. */
struct databoard_power {
	raw_spinlock_t lock;		/* held through a halt or a reset, outside the bus lock */
	struct irq_work warning;
	struct hrtimer timer;		/* reads the witnesses */
	bool stopped;			/* no timer may touch the rack */
	/* A card's driver has seen the witness read 1, and the timer is to act on that. */
	bool seen_dead;
	/* The rack has failed, and has not been reset since its power came back. */
	bool awaited;
	u64 steady_at;			/* when the witnesses will have read 0 for long enough */
	unsigned long failures;
	unsigned long news;
	struct work_struct news_work;
	struct work_struct probe_work;
};

/* Writing again the outputs that are on after a loss of power; see refresh.c */
struct databoard_refresh {
	struct hrtimer timer;
	u64 cards;			/* the addresses that have bytes to write again */
	u64 waiting;			/* those that have not had their turn in this round */
};

struct databoard_latency {
	unsigned int cards;		/* how many want to be served */
	struct databoard_job job;
	struct pm_qos_request request;
};

struct databoard_bus {
	struct databoard_node node;
	unsigned int number;
	const struct databoard_converter_ops *ops;
	void *converter;
	const char *clock, *timer;	/* the names of its triggers */
	struct task_struct *thread;
	struct rt_mutex job_lock;	/* held through each job */
	struct notifier_block panic;
	struct databoard_power power;
	struct rt_mutex write_lock;	/* held through a write to the whole rack */
	/* Protects "open". Changing cards[] takes both this and the bus lock. */
	struct mutex cards_lock;
	bool open;			/* cards may be declared */

	raw_spinlock_t lock;		/* the bus lock, which protects all below */
	struct databoard_card *cards[DATABOARD_ADDRESSES];
	unsigned long accesses;
	unsigned long hold_began;
	unsigned long longest_hold;	/* in accesses */
	int selected;			/* the last CS sent since the lock was taken, or -1 */
	const struct databoard_card *last_read;	/* The last card read since the lock was taken */
	struct databoard_file *led_file;
	u8 led_address;
	bool failed;			/* calls are refused */
	bool needs_reset;		/* drivers' writes are dropped until a reset */
	bool has_worked;		/* some card has been usable since the load */
	u64 input_cards;		/* the addresses of active cards with digital inputs */
	u64 witnesses;			/* the addresses of the cards that have a witness */
	struct databoard_refresh refresh;
	u64 unsafe;			/* the addresses that a watchdog is making safe */
	unsigned long resets;

	struct timerqueue_head jobs;
	const struct databoard_job *running;
	u64 asleep_until;		/* 0 if a new job need not wake the thread */
	bool wake;			/* wake the thread when the lock is dropped */

	struct list_head clients;	/* the one that was polled last is last */
	struct databoard_job poller;
	u32 poll_period_us;
	u64 last_poll;
	unsigned long polls;
	unsigned long poll_overruns;
	struct databoard_irq_line irq_line;
	struct databoard_latency latency;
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

/* late.c, with the bus lock held */
void databoard_expect_looks(struct databoard_client *client, u32 period_ns, u64 now);
void databoard_expect_look_at(struct databoard_client *client, u64 when);
void databoard_note_heard(struct databoard_client *client, u64 now);
void databoard_note_look(struct databoard_client *client);

/* transfer.c, with the bus lock held */
void databoard_light(struct databoard_bus *bus);
void databoard_send(struct databoard_card *card, enum databoard_output output, u8 value);
void databoard_relax(struct databoard_bus *bus);
void databoard_send_reset(struct databoard_bus *bus);
unsigned int databoard_pending(struct databoard_bus *bus);
u8 databoard_peek(struct databoard_bus *bus, u8 address, unsigned int port);

/* service.c */
int databoard_service_start(struct databoard_bus *bus);
void databoard_service_demote(struct databoard_bus *bus);
void databoard_job_sync(struct databoard_bus *bus, const struct databoard_job *job);
void databoard_job_cancel(struct databoard_bus *bus, struct databoard_job *job);

/* timer.c */
int devm_databoard_timer_register(struct databoard_bus *bus);

/* log.c */
void databoard_log_job(struct databoard_job *job, u64 now);
void databoard_log_flush(struct databoard_card *card);

/* client.c */
bool databoard_is_served(const struct databoard_client *client);
void databoard_set_proof(struct databoard_client *client, enum databoard_proof proof);
void databoard_poll(struct databoard_job *job, u64 now);
void databoard_clients_restart(struct databoard_bus *bus);
int databoard_set_poll_period(struct databoard_bus *bus, u32 period_us);
void databoard_client_add(struct databoard_bus *bus, struct databoard_client *client,
			  unsigned int source);
void databoard_client_remove(struct databoard_client *client);

/* latency.c */
void databoard_latency_init(struct databoard_bus *bus);
void databoard_latency_note(struct databoard_client *client, unsigned int wants);
void databoard_latency_end(struct databoard_bus *bus);

/* proof.c */
void databoard_note_interrupt(struct databoard_irq_line *line, bool ours, u64 now);
bool databoard_settle_claims(struct databoard_irq_line *line, bool interrupted);

/* dev/quota.c */
int databoard_quota_charge(struct databoard_file *file);
int databoard_quota_resize(struct databoard_file *file, size_t bytes);
void databoard_quota_refund(struct databoard_file *file);

/* dev/queue.c */
int databoard_queue_resize(struct databoard_file *file, u32 records);
void databoard_file_free(struct databoard_file *file);
ssize_t databoard_queue_read(struct file *filp, char __user *buf, size_t count, loff_t *pos);
__poll_t databoard_queue_poll(struct file *filp, struct poll_table_struct *wait);

/* interrupt.c */
void databoard_serve_irq(struct databoard_job *job, u64 now);

/* safe.c, with the bus lock held */
void databoard_make_safe(struct databoard_bus *bus, u64 addresses);
void databoard_halt_cards(struct databoard_bus *bus);
void databoard_reset_cards(struct databoard_bus *bus);
void databoard_recover_cards(struct databoard_bus *bus);
void databoard_shut_out_files(struct databoard_node *node);
void databoard_retire_card(struct databoard_card *card);
void databoard_retire_cards(struct databoard_bus *bus, u64 addresses);

/* panic.c */
int devm_databoard_panic_register(struct databoard_bus *bus);

/* witness.c, with the bus lock held */
bool databoard_rack_is_dead(struct databoard_bus *bus);
bool databoard_recovers_by_itself(const struct databoard_bus *bus);

/* refresh.c */
void databoard_refresh_init(struct databoard_bus *bus);
void databoard_refresh_start(struct databoard_bus *bus);

/* power.c */
void databoard_power_init(struct databoard_bus *bus);
void databoard_power_start(struct databoard_bus *bus);
void databoard_power_watch(struct databoard_bus *bus);
void databoard_power_stop(struct databoard_bus *bus);
int databoard_bus_reset(struct databoard_bus *bus);

/* dev/watchdog.c */
extern const struct attribute_group databoard_watchdog_group;
void databoard_watchdog_log(struct work_struct *work);
enum hrtimer_restart databoard_watchdogs_expired(struct hrtimer *timer);
void databoard_watchdog_feed(struct databoard_file *file);
bool databoard_watchdog_close(struct databoard_file *file);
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
bool databoard_only(const char *text, const char *punctuation);
int databoard_parse_option(struct databoard_card *card, char *text);
int databoard_parse_options(struct databoard_card *card, const struct databoard_id *id);

/* names.c */
int databoard_card_rename(struct databoard_card *card, const char *text);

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

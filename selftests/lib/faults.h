/* SPDX-License-Identifier: GPL-2.0-only */
/* Taking away rack0's power, its cable, its slots' INT and the CPU, for tests. */
#ifndef FAULTS_H
#define FAULTS_H

#include "rack.h"

/* For rack_load_with_witness() */
#define WITNESS_CARD	"4:4011:alive=in15"
/* From the rack's return until a driver with a witness has reset it */
#define RETURN_NS	(SECOND + 25 * MS)

enum fault_kind { FAULT_NONE, FAULT_POWER, FAULT_CABLE, FAULT_INT, FAULT_CPU };

struct fault {
	enum fault_kind kind;
	long after;		/* accesses; it strikes as the hold that makes the last one ends */
	__u64 ns;
};

/* rack_load(), with in15 of the card at address 4 at 0 before any driver looks */
__printf(1, 2) void rack_load_with_witness(const char *format, ...);

/* By random(): any kind, within so many accesses, for 0.1 ms to 3 s. The CPU goes for 30 ms. */
struct fault fault_choose(long within);
void fault_plan(struct fault fault);
/* Whether the one that was planned has struck, and whether it still lasts */
bool fault_struck(void);
bool fault_lasts(void);
/* Call it off, or wait for its end; return whether it had struck. */
bool fault_finish(void);

/* A task at SCHED_FIFO 80 that works for "busy" ns in each "period", from "first" on */
pid_t hog_start(__u64 first, __u64 busy, __u64 period);
void hog_stop(pid_t hog);

/* Until a time of now_ns() */
void sleep_to(__u64 ns);

#endif

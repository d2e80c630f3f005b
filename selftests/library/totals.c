// SPDX-License-Identifier: GPL-2.0-only
/*
 * Whatever befalls the rack, the drivers and the PC, a total is the pulses that were sent, or
 * says that it may be wrong. DATABOARD_SEED gives another run. Machine: timed
 */
#include "databoard.h"
#include "digital.h"
#include "faults.h"
#include "harness.h"

#define WORK		"/dev/shm/totals"
#define DEBOUNCED	BIT(1)
#define PLAIN		BIT(2)
#define PLANT		"card 4 4011 alive=in15 %s\n" \
			"counter water 4:in1 debounce=20ms each=10 unit=l\ncounter gas 4:in2\n"

struct meter {
	const char *name;
	double each, dial;
	long exact, doubted, wrong;	/* rounds that ended so; a wrong total was doubted too */
};

enum mishap {
	NOTHING, SAVE, APPLY, NO_CPU, NO_POWER, NO_CABLE, DECLARE_ANEW, RELOAD, BOOT, POWER_CUT,
	MISHAPS
};

static void write_plant(const char *option)
{
	FILE *file = fopen(WORK "/plant.conf", "w");

	if (!file || fprintf(file, PLANT, option) < 0 || fclose(file))
		fail("cannot write the plant file: %m");
}

/* The simulator has no power switch for the PC, but all that the PC knows is in these modules. */
static void lose_the_drivers(void)
{
	if (module_remove("pc4680") || module_remove("databoard_digital"))
		fail("cannot unload the drivers");
}

static void strike(enum mishap mishap)
{
	static const enum fault_kind faults[] = {
		[NO_CPU] = FAULT_CPU, [NO_POWER] = FAULT_POWER, [NO_CABLE] = FAULT_CABLE
	};
	long after = 1 + random() % 40;
	static bool recovers;

	if (mishap >= NO_CPU && mishap <= NO_CABLE)
		fault_plan((struct fault){ faults[mishap], after, (1 + random() % 60) * MS });
	if (mishap == SAVE || mishap == BOOT)
		run("databoard totals --save");
	if (mishap == DECLARE_ANEW) {
		recovers = !recovers;
		write_plant(recovers ? "recover=auto" : "");
	}
	if (mishap == RELOAD && module_remove("pc4680"))
		fail("cannot unload the converter's driver");
	if (mishap == BOOT || mishap == POWER_CUT)
		lose_the_drivers();
	/* A boot starts the counters before it can reach their totals. */
	if (mishap == BOOT || mishap == POWER_CUT)
		run("DATABOARD_TOTALS=/nowhere databoard apply --boot");
	else if (mishap == APPLY || mishap == DECLARE_ANEW || mishap == RELOAD)
		run("databoard apply");
}

/* The mishap comes while the meters turn, or while a wire picks up a glitch. */
static void live_a_round(struct meter *meters, enum mishap mishap)
{
	bool glitch = random() % 4 == 0;
	long pulses = glitch ? 1 : 1 + random() % 4;
	__u64 level_ns = glitch ? (500 + random() % 6500) * US : (20000 + random() % 30000) * US;
	__u64 end = now_ns() + (2 * pulses + 1) * level_ns + 130 * MS;

	if (glitch)
		strike(mishap);
	toggle_inputs(4, glitch ? DEBOUNCED : DEBOUNCED | PLAIN, level_ns, 2 * pulses);
	if (!glitch) {
		meters[0].dial += pulses * meters[0].each;
		meters[1].dial += pulses * meters[1].each;
		sleep_ns(random() % (2 * pulses * level_ns));
		strike(mishap);
	}
	sleep_to(end);
	fault_finish();
	if (strcmp(file_text(BUS "/state"), "ok"))
		run("databoard reset");
	sleep_ns(40 * MS);
}

static void judge(struct meter *meter, enum mishap mishap, long round)
{
	struct databoard_plant *plant;
	const char *doubt;
	double total;

	if (databoard_open(NULL, &plant) || databoard_total(plant, meter->name, &total, &doubt))
		fail("round %ld: %s", round, databoard_error(plant));
	if (!doubt && total != meter->dial)
		fail("round %ld, mishap %d: %s is %.0f with no doubt, and its dial shows %.0f",
		     round, mishap, meter->name, total, meter->dial);
	/* Doubt must not be the answer to everything. Without a debounce, any delay gives it. */
	if (doubt && timed() && mishap <= APPLY && meter->each == 10)
		fail("round %ld, mishap %d: %s is doubted, since %s", round, mishap, meter->name,
		     doubt);
	meter->exact += !doubt;
	meter->doubted += !!doubt;
	meter->wrong += total != meter->dial;
	if ((doubt || random() % 8 == 0) && databoard_set_total(plant, meter->name, meter->dial))
		fail("round %ld: %s", round, databoard_error(plant));
	databoard_close(plant);
}

RACK_TEST(a_total_is_the_pulses_that_were_sent_or_says_that_it_may_be_wrong)
{
	struct meter meters[] = { { "water", 10 }, { "gas", 1 } };
	long round, rounds = scaled(40, 500);
	enum mishap mishap;

	srandom(atoi(getenv("DATABOARD_SEED") ?: "1"));
	run("rm -rf " WORK " && mkdir " WORK);
	setenv("DATABOARD_CONF", WORK "/plant.conf", 1);
	setenv("DATABOARD_TOTALS", WORK "/totals", 1);
	write_plant("");
	rack_load_with_witness("declare=0 cards=4:4011");
	run("databoard apply");

	for (round = 0; round < rounds; round++) {
		/* Each in turn, and then mostly those whose outcome depends on their timing */
		if (round < MISHAPS)
			mishap = round;
		else
			mishap = random() % 3 ? NO_CPU + random() % 3 : random() % MISHAPS;
		live_a_round(meters, mishap);
		judge(&meters[0], mishap, round);
		judge(&meters[1], mishap, round);
	}
	TH_LOG("water was exact %ld times and doubted %ld times, %ld of them when it was wrong",
	       meters[0].exact, meters[0].doubted, meters[0].wrong);
	EXPECT_LT(0, meters[0].wrong);
	EXPECT_LT(0, meters[0].exact);
	/* On the debug kernel some poll of every round is late. */
	if (timed())
		EXPECT_LT(0, meters[1].exact);
}

TEST_HARNESS_MAIN

// SPDX-License-Identifier: GPL-2.0-only
/*
 * Random writes and pulses at the inputs, while the rack's power, its cable, its INT or
 * the CPU goes away at a random access. DATABOARD_SEED gives another run. Machine: timed
 */
#include "digital.h"
#include "faults.h"
#include "harness.h"

#define OUTPUT_CARDS	"1:4005,2:4006:safe=0xf000:active_low=0xf000,5:4103,6:4095"
#define INPUT_CARDS	"3:4008,8:4085,9:4013"
/* By then the witness has been read. */
#define NOTICE_NS	(10200 * US)
#define REFRESH_NS	(101 * MS)
#define GUEST_SECONDS	(12 * 3600)

/* Each card is written on lines of its own, so a write that goes astray shows at once. */
static struct output {
	unsigned int address;
	__u32 lines, off;
	int fd;
	__u32 asked;
} outputs[] = {
	{ 1, 0x0303, 0xffff }, { 2, 0x3030, 0xf000 }, { 5, 0x0c0c, 0 }, { 6, 0xc0c0, 0 }
};

#define OUTPUTS_END	(outputs + ARRAY_SIZE(outputs))

static unsigned int seed;
static long round_number;
static struct fault fault;

static void insist(bool holds, const char *what, unsigned int address, long long value)
{
	if (!holds)
		fail("seed %u, round %ld, fault %d after %ld for %llu us: card %u %s: %#llx", seed,
		     round_number, fault.kind, fault.after, fault.ns / US, address, what, value);
}

static void begin(const char *cards, const char *witness)
{
	seed = atoi(getenv("DATABOARD_SEED") ?: "1");
	srandom(seed);
	if (witness)
		rack_load_with_witness("cards=%s,%s", cards, witness);
	else
		rack_load("cards=%s", cards);
}

static bool takes_the_rack(void)
{
	return fault.kind == FAULT_POWER || fault.kind == FAULT_CABLE;
}

static __u32 pins(const struct output *card)
{
	return sim_get("rack0/%u/outputs", card->address);
}

/* A loss of power switches on the lines that are active low, until the driver steps in. */
static void check_for_strays(void)
{
	for (struct output *card = outputs; card < OUTPUTS_END; card++) {
		__u32 excused = fault.kind == FAULT_POWER ? card->off : 0;
		__u32 stray = (pins(card) ^ card->off) & ~card->lines & ~excused;

		insist(!stray, "has outputs on that were never written", card->address, stray);
	}
}

/* Return whether the write was refused. */
static bool write_one(bool witness)
{
	struct output *card = &outputs[random() % ARRAY_SIZE(outputs)];
	__u32 mask = (random() & card->lines) ?: card->lines, value = random() & mask;
	bool noticed = witness && takes_the_rack() && fault_struck() && fault.ns > NOTICE_NS &&
		       now_ns() > sim_get("rack0/fault_began_ns") + NOTICE_NS;
	int error = set_outputs(card->fd, mask, value);

	if (!error)
		card->asked = (card->asked & ~mask) | value;
	insist(!error || (error == EIO && witness && takes_the_rack()), "refused a write",
	       card->address, error);
	insist(error || !noticed || !timed(), "took a write with the rack away", card->address, 0);
	insist(takes_the_rack() || pins(card) == card->asked, "is not as asked", card->address,
	       pins(card));
	check_for_strays();
	return error;
}

/* Return whether the bus had failed. */
static bool check_return(bool witness)
{
	__u64 ended = sim_get("rack0/fault_ended_ns");
	bool failed;

	sleep_to(ended + (witness ? RETURN_NS : REFRESH_NS) * (timed() ? 1 : 3));
	failed = !strcmp(file_text(BUS "/state"), "failed");
	insist(failed || !witness || fault.ns <= NOTICE_NS || !timed(), "noticed nothing", 4, 0);
	for (struct output *card = outputs; card < OUTPUTS_END; card++) {
		__u32 wanted = failed ? card->off : card->asked;

		/* An outage that nobody noticed is mended only where a write can do no harm. */
		if (failed || card->address == 1)
			insist(pins(card) == wanted, "is wrong after the return", card->address,
			       pins(card));
	}
	check_for_strays();
	return failed;
}

static void hunt_outputs(bool witness)
{
	long refusals = 0, failures = 0, struck[FAULT_CPU + 1] = {};
	int bus;

	begin(OUTPUT_CARDS, witness ? WITNESS_CARD : NULL);
	bus = bus_open(O_RDWR);
	for (struct output *card = outputs; card < OUTPUTS_END; card++)
		card->fd = card_open(card->address, O_RDWR);

	for (round_number = 0; round_number < scaled(60, 1000); round_number++) {
		insist(!call(bus, DATABOARD_IOC_RESET, NULL), "cannot be reset", 0, errno);
		for (struct output *card = outputs; card < OUTPUTS_END; card++)
			card->asked = card->off;
		fault = fault_choose(12);
		fault_plan(fault);
		for (int step = 0; step < 24; step++) {
			refusals += write_one(witness);
			sleep_ns(random() % (fault.ns / 4));
		}
		struck[fault.kind] += fault_finish();
		if (takes_the_rack())
			failures += check_return(witness);
	}
	for (int kind = FAULT_POWER; kind <= FAULT_CPU; kind++)
		insist(struck[kind], "never met a fault of this kind", 0, kind);
	insist(!witness || (refusals && failures), "never failed the bus", 4, failures);
}

TEST_F_TIMEOUT(rack, no_output_comes_on_unasked_with_a_witness, GUEST_SECONDS)
{
	hunt_outputs(true);
}

TEST_F_TIMEOUT(rack, no_write_goes_astray_without_a_witness, GUEST_SECONDS)
{
	hunt_outputs(false);
}

/* Its pulses are a little longer than the shortest that are promised to be seen or flagged. */
static struct input {
	unsigned int address, line;
	__u64 pulse_ns;
	int fd;
} inputs[] = { { 3, 0, 5300 * US }, { 8, 32, 300 * US }, { 9, 12, 300 * US } };

static struct databoard_count take_count(const struct input *input)
{
	struct databoard_count count = {
		input->line, DATABOARD_COUNT_CHECK | DATABOARD_COUNT_CLEAR
	};
	int error = call(input->fd, DATABOARD_IOC_GET_COUNT, &count);

	insist(!error, "gives no count", input->address, error);
	return count;
}

/* Leave out what the manual says cannot be noticed. */
static void choose_noticeable_fault(bool witness)
{
	do
		fault = fault_choose(4);
	while (takes_the_rack() && (!witness || fault.ns <= NOTICE_NS));
}

/* Return how many pulses were sent. */
static int send_pulses(const struct input *input)
{
	bool interrupts = input->address != 3;
	/* With no INT, a card that is trusted is read ten times a second. */
	__u64 ns = fault.kind == FAULT_INT && interrupts ? REFRESH_NS : input->pulse_ns;
	int pulses = 3 + random() % 8;
	pid_t hog = 0;

	/* No driver can tell that a request came and went while interrupts were off. */
	if (fault.kind == FAULT_CPU && interrupts) {
		hog = hog_start(now_ns() + 2 * MS + random() % (pulses * ns), fault.ns,
				3600 * SECOND);
		sleep_ns(2 * MS);
	} else {
		fault_plan(fault);
	}
	toggle_inputs(input->address, BIT(input->line), ns, 2 * pulses);
	sleep_ns((2 * pulses + 1) * ns + 40 * MS);
	if (hog)
		hog_stop(hog);
	else if (fault_finish() && takes_the_rack())
		sleep_ns(RETURN_NS * (timed() ? 1 : 3));
	return pulses;
}

static void hunt_edges(bool witness)
{
	struct databoard_trigger_config clock = { .hz = 64 };
	long wrong = 0, trusted = 0;
	int ticks;

	begin(INPUT_CARDS, witness ? WITNESS_CARD ":recover=auto" : NULL);
	/* The clock's interrupts keep the line disabled while the thread waits for the CPU. */
	ticks = bus_open(O_RDONLY);
	if (call(ticks, DATABOARD_IOC_SET_TRIGGER, &clock))
		fail("cannot start the clock: %m");
	for (size_t i = 0; i < ARRAY_SIZE(inputs); i++)
		inputs[i].fd = listen_to(inputs[i].address, 0, BIT(inputs[i].line));

	for (round_number = 0; round_number < scaled(50, 600); round_number++) {
		const struct input *input = &inputs[random() % ARRAY_SIZE(inputs)];
		struct databoard_count count;
		int pulses;

		choose_noticeable_fault(witness);
		take_count(input);
		pulses = send_pulses(input);
		count = take_count(input);
		insist(count.edges == pulses || (count.flags & DATABOARD_COUNT_LATE) || !timed(),
		       "has a wrong count and no flag", input->address, count.edges);
		wrong += count.edges != pulses;
		trusted += !(count.flags & DATABOARD_COUNT_LATE);
	}
	insist(wrong, "never missed an edge", 0, 0);
	insist(trusted || !timed(), "flagged every count", 0, 0);
}

TEST_F_TIMEOUT(rack, every_missed_edge_is_flagged_with_a_witness, GUEST_SECONDS)
{
	hunt_edges(true);
}

TEST_F_TIMEOUT(rack, every_missed_edge_is_flagged_without_a_witness, GUEST_SECONDS)
{
	hunt_edges(false);
}

TEST_HARNESS_MAIN

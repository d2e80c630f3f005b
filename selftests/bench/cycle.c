// SPDX-License-Identifier: GPL-2.0-only
/* A controller's cycle, in which five cards are read and five written, by each way to do it. */
#include "bench.h"
#include "databoard.h"

#define CARDS		5
#define LINES		16
#define ROUNDS		1000
#define PYTHON_ROUNDS	200

#define RACK	"cards=0:4011,1:4011,2:4011,3:4011,4:4011,5:4103,6:4103,7:4103,8:4103,9:4103"
#define PLANT	"/dev/shm/cycle.conf"

static int bus, cards[2 * CARDS];
static struct databoard_plant *plant;
static struct databoard_group *sensors, *relays;
static bool alternating[CARDS * LINES + 1];
static double bare_ns;

/* Every relay changes in each round. */
static __u64 pattern(int round)
{
	return round & 1 ? 0xaaaa : 0x5555;
}

static void by_card(int round)
{
	struct databoard_outputs outputs = { 0xffff, pattern(round) };
	__u64 inputs;
	int i;

	for (i = 0; i < CARDS; i++)
		if (ioctl(cards[i], DATABOARD_IOC_GET_INPUTS, &inputs))
			fail("cannot read card %d: %m", i);
	for (; i < 2 * CARDS; i++)
		if (ioctl(cards[i], DATABOARD_IOC_SET_OUTPUTS, &outputs))
			fail("cannot write card %d: %m", i);
}

static void by_rack(int round)
{
	static struct databoard_rack_outputs outputs;
	struct databoard_rack_inputs inputs;
	int i;

	for (i = CARDS; i < 2 * CARDS; i++) {
		outputs.mask[i] = 0xffff;
		outputs.value[i] = pattern(round);
	}
	if (ioctl(bus, DATABOARD_IOC_READ_RACK, &inputs) ||
	    ioctl(bus, DATABOARD_IOC_WRITE_RACK, &outputs))
		fail("cannot read and write the rack: %m");
}

static void by_name(int round)
{
	double values[CARDS * LINES];

	if (databoard_read(sensors, values) || databoard_write(relays, &alternating[round & 1]))
		fail("%s", databoard_error(plant));
}

/* Name so many lines of each card. They are spread out, so that both of its bytes are used. */
static void apply_names(int each)
{
	FILE *file = fopen(PLANT, "w");
	int card, line;

	for (card = 0; card < 2 * CARDS; card++) {
		fprintf(file, "card %d %s\n", card, card < CARDS ? "4011" : "4103");
		for (line = 0; line < LINES; line += LINES / each)
			fprintf(file, "signal s%d_%d %d:%s%d\n", card, line, card,
				card < CARDS ? "in" : "out", line);
	}
	fclose(file);
	run("databoard apply --force " PLANT);
}

static struct databoard_group *select_names(int first_card, int each)
{
	char names[CARDS * LINES][16];
	const char *words[CARDS * LINES];
	struct databoard_group *group;
	int i;

	for (i = 0; i < CARDS * each; i++) {
		sprintf(names[i], "s%d_%d", first_card + i / each, i % each * LINES / each);
		words[i] = names[i];
	}
	if (databoard_select(plant, words, i, &group))
		fail("%s", databoard_error(plant));
	return group;
}

static void print_cycle(const char *what, double ns, double count)
{
	printf("%-44s %6.1f us, %2.0f accesses, %.2f times bare\n", what, ns / 1e3, count,
	       ns / bare_ns);
}

/* The cycle's own accesses, with no driver and no system call between them */
static void time_bare(void)
{
	static struct burst burst;
	int round, card;

	for (round = 0; round < 2; round++) {
		for (card = 0; card < CARDS; card++) {
			burst_out(&burst, PORT_CS, card);
			burst_in(&burst, PORT_DATA);
			burst_out(&burst, PORT_CS, card | CS_UPPER_GROUP);
			burst_in(&burst, PORT_DATA);
		}
		for (; card < 2 * CARDS; card++) {
			burst_out(&burst, PORT_CS, card);
			burst_out(&burst, PORT_DATA, pattern(round));
			burst_out(&burst, PORT_C1, pattern(round) >> 8);
		}
	}
	bare_ns = burst_ns(&burst) / 2;
	/* There are two rounds, and two bytes to an access. */
	print_cycle("bare inb and outb", bare_ns, burst.length / 4);
}

static void time_cycle(const char *what, void (*cycle)(int round))
{
	__u64 began;
	int round;

	cycle(1);
	accesses();
	began = now_ns();
	for (round = 0; round < ROUNDS; round++)
		cycle(round);
	began = now_ns() - began;
	if (!sim_get("rack0/9/outputs"))
		fail("%s: the relays did not follow", what);
	print_cycle(what, (double)began / ROUNDS, (double)accesses() / ROUNDS);
}

static void time_names(int each)
{
	char what[64];
	size_t i;

	for (i = 0; i < ARRAY_SIZE(alternating); i++)
		alternating[i] = !(i & 1);
	apply_names(each);
	if (databoard_open(PLANT, &plant))
		fail("%s", databoard_error(plant));
	sensors = select_names(0, each);
	relays = select_names(CARDS, each);
	snprintf(what, sizeof(what), "the library, %d names", 2 * CARDS * each);
	time_cycle(what, by_name);
	databoard_group_free(sensors);
	databoard_group_free(relays);
	databoard_close(plant);
}

/* On the plant that time_names() left. The 32-bit guest has no Python. */
static void time_python(int each)
{
	char what[64];
	double ns;

	if (sizeof(long) < 8)
		return;
	accesses();
	ns = atof(run("python3 selftests/bench/cycle.py " PLANT " %d", PYTHON_ROUNDS));
	snprintf(what, sizeof(what), "Python, %d names", 2 * CARDS * each);
	print_cycle(what, ns, (double)accesses() / (PYTHON_ROUNDS + 1));
}

void bench_cycle(void)
{
	int i;

	rack_load(RACK);
	bus = bus_open(O_RDWR);
	for (i = 0; i < 2 * CARDS; i++)
		cards[i] = card_open(i, O_RDWR);
	puts("Reading 5 cards and writing 5");
	time_bare();
	time_cycle("ten ioctls", by_card);
	time_cycle("READ_RACK and WRITE_RACK", by_rack);
	closefrom(STDERR_FILENO + 1);
	time_names(LINES);
	time_names(2);
	time_python(2);
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * No output switches unless somebody asked for it: several processes take random steps,
 * and after each the pins and the call's result must be those of lib/reference.c.
 * DATABOARD_SEED gives another run. Machine: timed, Slow
 */
#include <signal.h>
#include <sys/socket.h>

#include "digital.h"
#include "harness.h"
#include "reference.h"

#define DRIVER		"/sys/bus/databoard/drivers/databoard-digital/"
/* Every pulse and timeout is this long, and so ends in a WAIT step and in no other. */
#define TIMER_MS	2000
#define HISTORY		24
/* A long run has 10,000 WAIT steps, which take more than the usual limit of guest time. */
#define GUEST_SECONDS	(12 * 3600)

static const char *const names[] = {
	"open", "open the bus", "request GPIO", "close", "write", "toggle", "pulse", "claim",
	"set the drive", "write the rack", "set GPIO", "get GPIO", "arm", "disarm", "acknowledge",
	"kill", "reset", "unbind", "bind", "wait"
};

static struct { pid_t pid; int socket; } workers[WORKERS];
static struct { int pins, edges, chip; } probes[CARDS];
static struct step history[HISTORY];
static long steps_taken;

static int request_line(const struct step *step)
{
	struct gpio_v2_line_request request = {
		.offsets = { step->line }, .num_lines = 1,
		.config = { .flags = GPIO_V2_LINE_FLAG_OUTPUT, .num_attrs = 1 },
	};
	char path[32];
	int error, chip;

	request.config.attrs[0].attr.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES;
	request.config.attrs[0].attr.values = !!(step->value & step->mask);
	request.config.attrs[0].mask = 1;
	snprintf(path, sizeof(path), "/dev/gpiochip%d", step->chip);
	chip = open(path, O_RDWR);
	error = call(chip, GPIO_V2_GET_LINE_IOCTL, &request);
	close(chip);
	errno = error;
	return error ? -1 : request.fd;
}

static int write_rack(int fd, const struct step *step)
{
	struct databoard_rack_outputs outputs = {};

	for (int i = 0; i < 2; i++) {
		unsigned int address = cards[(step->card + i) % CARDS].address;

		outputs.mask[address] = step->mask;
		outputs.value[address] = step->value;
	}
	return call(fd, DATABOARD_IOC_WRITE_RACK, &outputs);
}

/* In a worker: 0 or an errno, or the level of a GPIO line */
static int perform(const struct step *step, int *fd)
{
	char path[32];

	switch (step->action) {
	case OPEN:
		snprintf(path, sizeof(path), "/dev/databoard0.%u", cards[step->card].address);
		*fd = open(path, O_RDWR);
		return *fd < 0 ? errno : 0;
	case OPEN_BUS:
		*fd = bus_open(O_RDWR);
		return 0;
	case REQUEST_GPIO:
		*fd = request_line(step);
		return *fd < 0 ? errno : 0;
	case CLOSE:
		return close(*fd);
	case WRITE:
		return set_outputs(*fd, step->mask, step->value);
	case TOGGLE:
		return call_with(*fd, DATABOARD_IOC_TOGGLE_OUTPUTS, step->mask);
	case PULSE:
		return call(*fd, DATABOARD_IOC_PULSE,
			    &(struct databoard_pulse){ step->mask, step->value, TIMER_MS * 1000 });
	case CLAIM:
		return call_with(*fd, DATABOARD_IOC_CLAIM_OUTPUTS, step->value);
	case SET_DRIVE:
		return call_with(*fd, DATABOARD_IOC_4013_SET_DRIVE, step->groups);
	case WRITE_RACK:
		return write_rack(*fd, step);
	case SET_GPIO:
		/* Older kernels cannot say that this was refused. */
		call(*fd, GPIO_V2_LINE_SET_VALUES_IOCTL,
		     &(struct gpio_v2_line_values){ step->groups & 1, 1 });
		return 0;
	case GET_GPIO:
		return gpio_get(*fd);
	case ARM:
	case DISARM:
		return call_with(*fd, DATABOARD_IOC_SET_WATCHDOG,
				 step->action == ARM ? TIMER_MS : 0);
	default:
		return call(*fd, DATABOARD_IOC_ACK_WATCHDOG, NULL);
	}
}

static void start_worker(int number)
{
	int pair[2], fds[FILES], result;
	struct step step;

	if (socketpair(AF_UNIX, SOCK_SEQPACKET, 0, pair))
		fail("cannot make a socket: %m");
	workers[number].pid = fork();
	if (workers[number].pid) {
		workers[number].socket = pair[0];
		close(pair[1]);
		return;
	}
	dup2(pair[1], STDIN_FILENO);
	closefrom(STDERR_FILENO + 1);
	while (read(STDIN_FILENO, &step, sizeof(step)) == sizeof(step)) {
		result = perform(&step, &fds[step.file]);
		write(STDIN_FILENO, &result, sizeof(result));
	}
	_exit(0);
}

static void kill_worker(int number)
{
	kill(workers[number].pid, SIGKILL);
	exit_status(workers[number].pid);
	close(workers[number].socket);
}

static void find_chip(int card)
{
	char label[16];

	snprintf(label, sizeof(label), "databoard0.%u", cards[card].address);
	probes[card].chip = atoi(gpio_chip(label) + strlen("gpiochip"));
}

static int take(struct step *step)
{
	int result, fd = workers[step->file % WORKERS].socket;
	char name[16];

	switch (step->action) {
	case KILL:
		kill_worker(step->file % WORKERS);
		start_worker(step->file % WORKERS);
		return 0;
	case RESET:
		fd = bus_open(O_RDWR);
		result = call(fd, DATABOARD_IOC_RESET, NULL);
		close(fd);
		return result;
	case UNBIND:
	case BIND:
		snprintf(name, sizeof(name), "databoard0.%u", cards[step->card].address);
		result = file_write(step->action == BIND ? DRIVER "bind" : DRIVER "unbind", name);
		if (step->action == BIND)
			find_chip(step->card);
		return result;
	case WAIT:
		sleep_ns((TIMER_MS + 100) * MS);
		return 0;
	default:
		step->chip = probes[step->card].chip;
		if (write(fd, step, sizeof(*step)) < 0 || read(fd, &result, sizeof(result)) <= 0)
			fail("a worker has died");
		return result;
	}
}

static long long probe(int fd)
{
	char text[32] = "";

	if (pread(fd, text, sizeof(text) - 1, 0) <= 0)
		fail("cannot read the simulator: %m");
	return strtoll(text, NULL, 0);
}

static void insist(const char *what, int card, long long wanted, long long seen)
{
	if (wanted == seen)
		return;
	for (long i = steps_taken > HISTORY ? steps_taken - HISTORY : 0; i < steps_taken; i++) {
		const struct step *step = &history[i % HISTORY];

		printf("# %ld: file %d, card %u: %s, mask %#x value %#x groups %u\n", i, step->file,
		       cards[step->card].address, names[step->action], step->mask, step->value,
		       step->groups);
	}
	fail("card %u: %s: wanted %#llx, saw %#llx", cards[card].address, what, wanted, seen);
}

static void take_and_check(struct step step)
{
	long long edges = probe(probes[step.card].edges);
	__u32 before = reference_pins(step.card);
	int wanted = reference_take(&step);

	history[steps_taken++ % HISTORY] = step;
	insist("the result", step.card, abs(wanted), take(&step));
	for (int card = 0; card < CARDS; card++)
		insist("the pins", card, reference_pins(card), probe(probes[card].pins));
	/* A reset passes through the cards' own reset levels, and a wait is many events. */
	if (step.action != RESET && step.action != WAIT)
		insist("the edges", step.card,
		       __builtin_popcount(before ^ reference_pins(step.card)),
		       probe(probes[step.card].edges) - edges);
}

static void open_probes(void)
{
	char path[128];

	for (int card = 0; card < CARDS; card++) {
		snprintf(path, sizeof(path), SIM "/rack0/%u/outputs", cards[card].address);
		probes[card].pins = open(path, O_RDONLY);
		snprintf(path, sizeof(path), SIM "/rack0/%u/output_edges", cards[card].address);
		probes[card].edges = open(path, O_RDONLY);
		find_chip(card);
	}
}

static void hunt(bool options, long steps)
{
	unsigned int seed = atoi(getenv("DATABOARD_SEED") ?: "1");
	long counts[WAIT + 1] = {};
	__u64 waited;

	rack_load("cards=%s", reference_begin(options, seed));
	open_probes();
	for (int i = 0; i < WORKERS; i++)
		start_worker(i);

	for (waited = now_ns(); steps_taken < steps;) {
		struct step step = reference_choose(now_ns() - waited > TIMER_MS * MS / 4);

		take_and_check(step);
		counts[step.action]++;
		if (step.action == WAIT)
			waited = now_ns();
	}

	for (int i = 0; i < WORKERS; i++)
		kill_worker(i);
	for (int action = 0; action <= WAIT; action++)
		if (!counts[action])
			fail("seed %u never came to %s", seed, names[action]);
}

TEST_F_TIMEOUT(rack, pins_follow_the_reference, GUEST_SECONDS)
{
	hunt(false, scaled(6000, 500000));
}

TEST_F_TIMEOUT(rack, pins_follow_the_reference_with_release_safe_and_an_interlock, GUEST_SECONDS)
{
	hunt(true, scaled(6000, 500000));
}

TEST_HARNESS_MAIN

// SPDX-License-Identifier: GPL-2.0-only
/* databoard apply: bring the racks to what a plant file says, and disturb nothing else. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "load.h"
#include "modprobe.h"
#include "users.h"

struct apply {
	const struct plant *plant;
	bool force, dry_run;
	struct difference *changes;
	size_t count;
};

static const struct plant no_plant;

/* Returns 0 or an errno. */
static int write_list(const struct difference *change, const char *file, const char *text)
{
	int fd = open(textf(SYSFS_DEVICES "/databoard%u/%s", change->bus, file),
		      O_WRONLY | O_CLOEXEC);
	char *entry = xasprintf("%u%s%s", change->address, *text ? ":" : "", text);
	int error = 0;

	if (fd < 0 || write(fd, entry, strlen(entry)) < 0)
		error = errno;
	free(entry);
	close(fd);
	return error;
}

static int declare(const struct difference *change, const struct declaration *card)
{
	char *text = declaration_text(card, true);
	int error = write_list(change, "new_card", text);

	free(text);
	return error;
}

static bool add_card(const struct difference *change)
{
	int error = declare(change, change->wanted);

	/* On a failed bus no card can answer. The kernel tries again after the reset. */
	if (!error && (driver_of(change->device) || bus_has_failed(change->bus)))
		return true;
	fflush(stdout);
	fprintf(stderr, "databoard: %s: the %s cannot be used: %s; dmesg says more\n",
		change->device, change->wanted->type_name,
		!error ? "no driver knows it" :
		error == ENODEV || error == ENXIO || error == ETIMEDOUT ? "it does not answer" :
		strerror(error));
	if (error && change->declared && !declare(change, &change->running))
		fprintf(stderr, "databoard: %s is declared as it was before\n", change->device);
	return false;
}

/* Left undeclared, it would conduct after the next reset. */
static bool must_stay(const struct difference *change)
{
	return !change->wanted && !strcmp(change->running.type_name, "4005");
}

static bool carry_out(const struct difference *change)
{
	int error = change->declared ? write_list(change, "delete_card", "") : 0;

	if (error)
		die("cannot remove %s: %s", change->device, strerror(error));
	return !change->wanted || add_card(change);
}

/* Returns how many failed. An absent card must not keep the others from their safe values. */
static unsigned int change_cards(const struct apply *apply)
{
	const struct difference *change, *end = apply->changes + apply->count;
	unsigned int failed = 0;
	sigset_t every;

	/* No Ctrl-C may fall between removing a card and declaring it again. */
	sigfillset(&every);
	sigprocmask(SIG_BLOCK, &every, NULL);
	for (change = apply->changes; change < end; change++)
		if (!change->wanted && !must_stay(change))
			carry_out(change);
	for (change = apply->changes; change < end; change++)
		failed += change->wanted && !carry_out(change);
	return failed;
}

static void announce(const struct difference *change)
{
	char *text;

	if (must_stay(change)) {
		printf("%s: keep the 4005, which would conduct after a reset; %s\n", change->device,
		       "if it is gone, remove it through delete_card");
	} else if (change->declared) {
		printf("%s: %s: it %s\n", change->device,
		       change->wanted ? "declare anew" : "remove", difference_text(change));
	} else {
		text = declaration_text(change->wanted, false);
		printf("%s: declare %s\n", change->device, text);
		free(text);
	}
}

static void need_consent(const struct apply *apply, bool needed, const char *why)
{
	if (needed && !apply->force && !apply->dry_run)
		die("nothing was changed, since %s; if that is meant, add --force", why);
}

static void plan_cards(struct apply *apply)
{
	const struct difference *change;
	bool in_use = false;

	apply->count = card_differences(apply->plant, &apply->changes);
	for (change = apply->changes; change < apply->changes + apply->count; change++)
		if (!bus_exists(change->bus))
			die("%s has cards on bus %u, and there is no such converter",
			    apply->plant->path, change->bus);
	for (change = apply->changes; change < apply->changes + apply->count; change++) {
		announce(change);
		if (change->declared && !must_stay(change))
			in_use |= report_use(change);
	}
	need_consent(apply, in_use, "that would disturb a card in use");
}

/* A 4005 that the file lacks could not be kept through the reset. */
static void plan_reload(const struct apply *apply, const char *why)
{
	struct difference *cards;
	size_t i, count;

	printf("load the driver again, which resets every rack: %s\n", why);
	count = card_differences(&no_plant, &cards);
	for (i = 0; i < count; i++) {
		if (must_stay(&cards[i]) && !apply->plant->cards[cards[i].bus][cards[i].address])
			die("%s is a 4005 that the file lacks, and %s; %s", cards[i].device,
			    "would conduct after the reset",
			    "add it, or if it is gone, remove it through delete_card");
		report_use(&cards[i]);
	}
	free(cards);
	need_consent(apply, true, "that would reset the rack");
}

/* Returns false if a dry run cannot know more. */
static bool provide_driver(struct apply *apply)
{
	const char *why = bus_exists(0) ? converter_difference(apply->plant) : NULL;

	if (bus_exists(0) && !why)
		return true;
	if (why)
		plan_reload(apply, why);
	else
		puts("load the driver, which resets the rack");
	if (apply->dry_run)
		return false;
	if (why && !run_modprobe((const char *[]){ "modprobe", "--remove", "pc4680", NULL }))
		die("the driver could not be unloaded, and nothing was changed");
	load_converters(apply->plant);
	/* What the reset has just made safe is not in use. */
	apply->force = true;
	return true;
}

static void take_arguments(struct apply *apply, int argc, char **argv)
{
	int option;

	while ((option = next_option(argc, argv)) != -1) {
		apply->force |= option == 'f';
		apply->dry_run |= option == 'n';
	}
	need_operands(argc, argv, 0, 1);
	apply->plant = plant_load(argv[optind] ?: plant_path());
	plant_warn(apply->plant);
	if (!apply->plant->card_count)
		die("%s declares no card, and nothing was done", apply->plant->path);
	if (geteuid())
		die("only root may apply a plant file; %s",
		    "'databoard doctor' compares it with what runs");
}

/* Return whether there are any. */
static bool report_failed_buses(void)
{
	unsigned int bus;
	bool any = false;

	fflush(stdout);
	for (bus = 0; bus < MAX_BUSES; bus++) {
		if (!bus_has_failed(bus))
			continue;
		fprintf(stderr, "databoard: databoard%u: %s\n", bus, rack_failure(bus));
		any = true;
	}
	return any;
}

static int run_apply(int argc, char **argv)
{
	struct apply apply = {};
	unsigned int failed;

	take_arguments(&apply, argc, argv);
	if (provide_driver(&apply))
		plan_cards(&apply);
	if (apply.dry_run) {
		puts("That was a dry run, and nothing was changed.");
		return report_failed_buses() ? EXIT_FAILURE : EXIT_SUCCESS;
	}
	failed = change_cards(&apply);
	if (report_failed_buses() && !failed)
		die("the cards are declared as the file says, but a failed rack cannot be used");
	if (failed)
		die("%u of the file's cards cannot be used; the rest is as it says", failed);
	printf("The rack is as %s says.\n", apply.plant->path);
	if (!have_plant())
		printf("To use its names, copy it to %s or set DATABOARD_CONF.\n", plant_path());
	return EXIT_SUCCESS;
}

static const struct command_option apply_options[] = {
	{ 'f', "force", NULL, "also change cards that are in use" },
	{ 'n', "dry-run", NULL, "only say what would be done" },
	{}
};

static const struct command apply_command = {
	.name = "apply",
	.arguments = "[--force] [--dry-run] [FILE]",
	.summary = "Bring the rack to what a plant file says",
	.group = GROUP_PLANT,
	.options = apply_options,
	.help =
	"\nIt loads the drivers if need be. A card that is as the file says is left alone.\n"
	"Any other is made safe and declared anew, or removed if the file lacks it.\n"
	"\nExamples:\n databoard apply\n databoard apply --dry-run plant.conf\n",
	.run = run_apply,
};

COMMAND(apply_command);

// SPDX-License-Identifier: GPL-2.0-only
/* databoard doctor. Every device is opened for reading alone. */
#include <stdlib.h>

#include "doctor.h"
#include "plant.h"

static int doctor(int argc, char **argv)
{
	unsigned int number, boards = 0;
	bool can_load;

	no_options(argc, argv);
	need_operands(argc, argv, 0, 0);
	for (number = 0; number < MAX_BUSES; number++)
		boards += examine_bus(number);
	boards += examine_clocks();
	/* A PC may have clock cards alone. */
	can_load = (boards && !have_plant()) || !examine_obstacle();
	if (!examine_partial_window() && can_load && !boards && !have_plant())
		finding(FAILED, "pc4680", "window",
			"no converter; run '%s' with the port on switches 1 to 5, and with every card: a 4005 that is left out conducts on all outputs; an ISA bridge must forward all 16 ports",
			LOAD_HINT);
	if (boards)
		examine_preemption();
	examine_parameters();
	examine_plant(can_load);
	return print_report() ? EXIT_SUCCESS : EXIT_FAILURE;
}

static const struct command doctor_command = {
	.name = "doctor",
	.arguments = "[--json]",
	.summary = "Check the converters, cards and clocks, and report for a bug tracker",
	.group = GROUP_RACK,
	.help = "\nIt switches no output and sets no clock. Like 'databoard scan', it reads the\n"
		"undeclared addresses. The status is 1 if a check failed.\n"
		"\nExamples:\n databoard doctor\n databoard doctor --json >report.json\n",
	.reports = true,
	.run = doctor,
};

COMMAND(doctor_command);

// SPDX-License-Identifier: GPL-2.0-only
/* The 4014's 16 DC motors. Machine: timed */
#include "motors.h"

#define OUTPUTS		sim_get("rack0/19/outputs")
#define SET(fd, ...)	call(fd, DATABOARD_IOC_SET_MOTORS, \
			     &(struct databoard_motors){ __VA_ARGS__ })

RACK_TEST(the_manuals_example_and_the_driver_drive_the_same_pins)
{
	/* The arrow keys left, right, up and down */
	static const int keys[] = { 2, 1, 3, 0 };
	long long pins[16][ARRAY_SIZE(keys)];
	unsigned int motor, key;
	int fd;

	rack_load("cards=19:4014 attach=0");
	basic_inp(PORT_RESET);
	basic_out(PORT_CS, 19);
	for (motor = 0; motor < 16; motor++) {
		for (key = 0; key < ARRAY_SIZE(keys); key++) {
			basic_out(motor < 4 ? 0 : motor / 4 + 1, keys[key] << motor % 4 * 2);
			pins[motor][key] = OUTPUTS;
			EXPECT_EQ((long long)keys[key] << 2 * motor, pins[motor][key]);
		}
	}
	basic_out(PORT_C4, 0);
	expect_violation("C4");
	rack_unload();

	rack_load("cards=19:4014");
	fd = card_open(19, O_RDWR);
	for (motor = 0; motor < 16; motor++) {
		must(SET(fd, .anticlockwise = 1 << motor));
		EXPECT_EQ(pins[motor][0], OUTPUTS);
		must(SET(fd, .clockwise = 1 << motor));
		EXPECT_EQ(pins[motor][1], OUTPUTS);
		must(SET(fd, .coast = 1 << motor));
		EXPECT_EQ(pins[motor][2], OUTPUTS);
		must(SET(fd, .brake = 1 << motor));
		EXPECT_EQ(pins[motor][3], OUTPUTS);
	}
}

RACK_TEST(one_call_sets_any_motors_and_leaves_the_others)
{
	struct databoard_motors motors = {};
	int fd;

	rack_load("cards=19:4014");
	fd = card_open(19, O_RDWR);
	must(SET(fd, .clockwise = 0x0013, .anticlockwise = 0x8100, .coast = 0x0004));
	EXPECT_EQ(0x80020135, OUTPUTS);
	must(SET(fd, .brake = 0x0001, .coast = 0x0100));
	EXPECT_EQ(0x80030134, OUTPUTS);
	must(call(fd, DATABOARD_IOC_GET_MOTORS, &motors));
	EXPECT_EQ(0x7ee9, motors.brake);
	EXPECT_EQ(0x0012, motors.clockwise);
	EXPECT_EQ(0x8000, motors.anticlockwise);
	EXPECT_EQ(0x0104, motors.coast);

	accesses();
	EXPECT_EQ(EINVAL, SET(fd, .clockwise = 3, .coast = 2));
	EXPECT_EQ(EINVAL, SET(fd, .clockwise = 0x10001));
	EXPECT_EQ(EBADF, SET(card_open(19, O_RDONLY), .clockwise = 1));
	close(fd);
	EXPECT_EQ(0, accesses());
	EXPECT_EQ(0x80030134, OUTPUTS);
}

RACK_TEST(the_watchdog_a_reset_and_unbinding_brake_every_motor)
{
	int fd;

	rack_load("cards=19:4014");
	fd = card_open(19, O_RDWR);
	has_event(fd, 0);
	must(SET(fd, .clockwise = 0xffff));
	set_watchdog(fd, 20);
	event_of(fd, DATABOARD_EVENT_WATCHDOG);
	AWAIT(!OUTPUTS);
	EXPECT_EQ(ECANCELED, SET(fd, .clockwise = 1));

	fd = card_open(19, O_RDWR);
	must(SET(fd, .clockwise = 0xffff));
	reset_rack();
	must(SET(fd, .anticlockwise = 1));
	EXPECT_EQ(2, OUTPUTS);

	must(file_write(BUS "/delete_card", "19"));
	EXPECT_EQ(0, OUTPUTS);
}

/* Lamps between the pins of motors 0 to 3 and 15 and the supply are off while those source. */
RACK_TEST(a_declared_safe_state_takes_the_place_of_the_brake)
{
	const long long safe = 0xc00000ff;
	int fd;

	rack_load("cards=19:4014:safe=%#llx", safe);
	EXPECT_EQ(safe, OUTPUTS);
	fd = card_open(19, O_RDWR);
	must(SET(fd, .clockwise = 0x0011));
	EXPECT_EQ(0xc00001fd, OUTPUTS);
	set_watchdog(fd, 60000);
	close(fd);
	EXPECT_EQ(safe, OUTPUTS);
	DOES("motor 19 0,4,15=cw --for 10ms");
	EXPECT_EQ(safe, OUTPUTS);

	DOES("motor 19 all=brake");
	must(file_write("/sys/bus/databoard/drivers/databoard-dcmotor/unbind", "databoard0.19"));
	EXPECT_EQ(safe, OUTPUTS);
	reset_rack();
	EXPECT_EQ(safe, OUTPUTS);

	must(file_write(BUS "/delete_card", "19"));
	write_text("/dev/shm/plant.conf", "card 19 4014 safe=0xffffffff\n");
	setenv("DATABOARD_CONF", "/dev/shm/plant.conf", 1);
	DOES("apply");
	EXPECT_EQ(0xffffffff, OUTPUTS);
	EXPECT_STREQ("safe=0xffffffff", file_text(BUS ".19/options"));
}

TEST_HARNESS_MAIN

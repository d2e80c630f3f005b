/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_WORKAROUNDS_TTY_H
#define _DATABOARD_WORKAROUNDS_TTY_H

struct tty_port;
struct uart_driver;
struct uart_port;

/* tty-autoconfig.c */
void databoard_uart_survive_autoconfig(struct uart_port *port);

/* tty-closing-wait.c */
struct tty_port *databoard_uart_tty_port(struct uart_driver *driver, unsigned int line);

/* tty-owner.c */
void databoard_uart_pin_owner(struct uart_driver *driver);

#endif

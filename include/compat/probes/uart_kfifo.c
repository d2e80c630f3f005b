// SPDX-License-Identifier: GPL-2.0-only
/* A UART's transmit buffer became a kfifo in 6.10. */
#include <linux/serial_core.h>

void *probe = uart_fifo_get;

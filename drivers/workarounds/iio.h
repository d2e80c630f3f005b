/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _DATABOARD_WORKAROUNDS_IIO_H
#define _DATABOARD_WORKAROUNDS_IIO_H

struct iio_dev;

/* iio-killed-reader.c */
void databoard_iio_stop_with_reader(struct iio_dev *indio_dev);

#endif

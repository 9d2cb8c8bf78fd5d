"""The least that a pyftdi script does to write one register: the peer of `tvchip m61206 set contrast 0x40`."""

import sys

from pyftdi.i2c import I2cController


def set_contrast(url: str) -> None:
    controller = I2cController()
    controller.configure(url, frequency=100_000)
    controller.get_port(0x5D).write([0x05, 0x40])
    controller.close()


if __name__ == "__main__":
    set_contrast(sys.argv[1])

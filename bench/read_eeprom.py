"""A pyftdi script that reads a 24C16 twice and compares: the peer of `tvchip eeprom read`."""

import sys

from pyftdi.i2c import I2cController

# In a read of a whole block, pyftdi 0.54 acknowledged the last byte, and the next transfer then failed.
PIECE = 32


def read_24c16(controller: I2cController) -> bytes:
    ports = [controller.get_port(address) for address in range(0x50, 0x58)]
    starts = range(0, 256, PIECE)
    return b"".join(bytes(port.exchange([start], PIECE)) for port in ports for start in starts)


def read_twice(url: str) -> None:
    controller = I2cController()
    controller.configure(url, frequency=100_000)
    is_steady = read_24c16(controller) == read_24c16(controller)
    controller.close()
    if not is_steady:
        sys.exit("the two reads differ")


if __name__ == "__main__":
    read_twice(sys.argv[1])

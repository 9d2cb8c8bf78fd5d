"""A pyftdi script that reads a 24C16 twice and compares: the peer of `tvchip eeprom read`."""

import sys

from pyftdi.i2c import I2cController


def read_24c16(controller: I2cController) -> bytes:
    ports = [controller.get_port(address) for address in range(0x50, 0x58)]
    return b"".join(bytes(port.exchange([0], 256)) for port in ports)


def read_twice(url: str) -> None:
    controller = I2cController()
    controller.configure(url, frequency=100_000)
    # With its usual timer, pyftdi loses its place in a read on an emulated adapter. This may add to its time.
    controller.ftdi.set_latency_timer(255)
    is_steady = read_24c16(controller) == read_24c16(controller)
    controller.close()
    if not is_steady:
        sys.exit("the two reads differ")


if __name__ == "__main__":
    read_twice(sys.argv[1])

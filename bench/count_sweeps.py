"""Runs a command with a relay to an oscilloscope, and prints the single sweeps that it arms and its seconds.

Usage: count_sweeps.py HOST:PORT COMMAND... The relay's `scpi:` address becomes the command's last argument.
"""

import socket
import subprocess
import sys
import threading
import time

ARMING = (b":SING\n", b"TRMD SINGLE\n", b":ACQ:STOPA SEQ\n")


def copy(source: socket.socket, sink: socket.socket, log: bytearray) -> None:
    sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while data := source.recv(65536):
        log.extend(data)
        sink.sendall(data)


def relay(listener: socket.socket, scope: socket.socket, commands: bytearray) -> None:
    client, _ = listener.accept()
    threading.Thread(target=copy, args=(scope, client, bytearray()), daemon=True).start()
    copy(client, scope, commands)


def main() -> None:
    host, _, port = sys.argv[1].rpartition(":")
    scope = socket.create_connection((host, int(port)))
    listener = socket.create_server(("127.0.0.1", 0))
    commands = bytearray()
    threading.Thread(target=relay, args=(listener, scope, commands), daemon=True).start()
    meter = f"scpi:127.0.0.1:{listener.getsockname()[1]}"
    started = time.monotonic()
    ran = subprocess.run([*sys.argv[2:], meter], stdout=subprocess.DEVNULL, check=False)
    if ran.returncode != 0:
        sys.exit(ran.returncode)
    print(sum(commands.count(command) for command in ARMING), time.monotonic() - started)


if __name__ == "__main__":
    main()

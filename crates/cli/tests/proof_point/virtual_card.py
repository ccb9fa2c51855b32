"""Runs a command beside a virtual smartcard: pcscd, its vpcd reader, and libcacard's Common Access Card.

usage: virtual_card.py FOLDER stay|pull COMMAND...

It must run in a network and mount namespace of its own, where it takes over /run and the loopback interface.
The card's keys and root.pem are made in FOLDER the first time. With `pull`, the card leaves the reader when it is
asked for a signature.
"""

import ctypes
import os
import socket
import struct
import subprocess
import sys
import threading
import time

PIN = "123456"
VPCD = ("127.0.0.1", 35963)
POWER_OFF, SEND_ATR = 0, 4
SIGN = 0x42


def make_card(folder):
    os.makedirs(folder, exist_ok=True)
    os.chdir(folder)
    if os.path.exists("root.pem"):
        return
    with open("pin", "w") as file:
        file.write(PIN)
    with open("noise", "wb") as file:
        file.write(os.urandom(64))

    def certutil(*args, answers=b""):
        command = ["certutil", "-d", "sql:.", "-f", "pin", *args]
        return subprocess.run(command, input=answers, check=True, capture_output=True).stdout

    certutil("-N")
    new = ["-S", "-z", "noise", "-w", "-1", "-v", "24", "-Z", "SHA256"]
    root = ["-n", "root", "-s", "CN=Virtual Card Root", "-x", "-m", "9", "-t", "C,,", "-k", "ec", "-q", "nistp256"]
    certutil(*new, *root, "--keyUsage", "certSigning", "-2", answers=b"y\n\ny\n")
    for number in "123":
        holder = ["-n", f"cert{number}", "-s", f"CN=Card Holder {number}", "-c", "root", "-m", number, "-t", ",,"]
        certutil(*new, *holder, "-g", "2048", "--keyUsage", "digitalSignature,nonRepudiation")
    with open("root.pem", "wb") as file:
        file.write(certutil("-L", "-n", "root", "-a"))


def insert_card():
    library = ctypes.CDLL("libcacard.so.0")
    library.vcard_emul_options.restype = library.vreader_get_reader_by_name.restype = ctypes.c_void_p
    options = library.vcard_emul_options(b'db="sql:." use_hw=no soft=(,Test,CAC,,cert1,cert2,cert3)')
    assert library.vcard_emul_init(ctypes.c_void_p(options)) == 0
    return library, ctypes.c_void_p(library.vreader_get_reader_by_name(b"Test"))


def answer(link, library, reader, pull):
    """Each frame has a two-byte length. One of a single byte is the reader's own; the rest are for the card."""

    def call(function, *args):
        reply, length = ctypes.create_string_buffer(65535), ctypes.c_int(65535)
        function(reader, *args, reply, ctypes.byref(length))
        return struct.pack(">H", length.value) + reply.raw[: length.value]

    stream, atr = link.makefile("rb"), call(library.vreader_power_on)
    while header := stream.read(2):
        # The reader sends a frame in two pieces, and would wait each time for a delayed acknowledgement.
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        frame = stream.read(struct.unpack(">H", header)[0])
        if len(frame) > 1 and pull and frame[1] == SIGN:
            return link.shutdown(socket.SHUT_RDWR)
        if len(frame) > 1:
            link.sendall(call(library.vreader_xfr_bytes, frame, len(frame)))
        elif frame[0] == SEND_ATR:
            link.sendall(atr)
        elif frame[0] == POWER_OFF:
            library.vreader_power_off(reader)
        else:
            call(library.vreader_power_on)


def eventually(attempt):
    for _ in range(600):
        try:
            return attempt()
        except (OSError, subprocess.CalledProcessError):
            time.sleep(0.1)
    sys.exit("the virtual reader did not come up")


def main(folder, mode, *command):
    assert os.getpid() == 1 and [name for _, name in socket.if_nameindex() if name.startswith("e")] == [], "not isolated"
    subprocess.run(["mount", "-t", "tmpfs", "none", "/run"], check=True)
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    make_card(folder)
    library, reader = insert_card()
    # As process 1 of its namespace, this takes pcscd with it when it ends.
    subprocess.Popen(["pcscd", "--foreground"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    link = eventually(lambda: socket.create_connection(VPCD))
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    threading.Thread(target=answer, args=(link, library, reader, mode == "pull"), daemon=True).start()
    eventually(lambda: subprocess.run(["opensc-tool", "--reader", "0", "--atr"], check=True, capture_output=True))
    os._exit(subprocess.run(command).returncode)


main(*sys.argv[1:])

"""Serves ClickHouse's native protocol on loopback, from the library in the chdb package.

Usage: clickhouse.py FOLDER PORT
"""

import contextlib
import ctypes
import signal
import socket
import sys
import threading
import time
from pathlib import Path

LIBRARY = Path(__file__).parent / "node_modules/@chdb/lib-linux-x64-gnu/libchdb.so"
# The library listens only while a query runs. This one lasts two hours, so a forgotten server ends by itself.
SERVE = "SYSTEM START LISTEN TCP; SELECT sleepEachRow(1) FROM numbers(7200) SETTINGS max_block_size = 1 FORMAT Null"
# The library aborts when a client resets its connection, as one that is killed does. So it listens apart, behind a relay.
INNER_HOST = "127.0.0.2"


def copy(source: socket.socket, sink: socket.socket) -> None:
    """Reads to the end even when the sink has gone, since closing a socket with unread data resets it."""
    with contextlib.suppress(OSError):
        sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with contextlib.suppress(OSError):
        while data := source.recv(1 << 18):
            with contextlib.suppress(OSError):
                sink.sendall(data)
    with contextlib.suppress(OSError):
        sink.shutdown(socket.SHUT_WR)


def relay(client: socket.socket, port: int) -> None:
    with client, socket.create_connection((INNER_HOST, port)) as server:
        requests = threading.Thread(target=copy, args=(client, server), daemon=True)
        requests.start()
        copy(server, client)
        requests.join()


def serve_relay(port: int) -> None:
    while True:
        with contextlib.suppress(OSError), socket.create_connection((INNER_HOST, port)):
            break
        time.sleep(0.05)
    with socket.create_server(("127.0.0.1", port)) as listener:
        while True:
            threading.Thread(target=relay, args=(listener.accept()[0], port), daemon=True).start()


def main(folder: str, port: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=serve_relay, args=(int(port),), daemon=True).start()
    words = ["clickhouse", f"--path={folder}", f"--listen_host={INNER_HOST}", f"--tcp_port={port}", f"--query={SERVE}"]
    argv = (ctypes.c_char_p * len(words))(*(word.encode() for word in words))
    library = ctypes.CDLL(str(LIBRARY))
    library.chdb_query_cmdline.restype = ctypes.c_void_p
    library.chdb_result_error.restype = ctypes.c_char_p
    library.chdb_result_error.argtypes = [ctypes.c_void_p]
    error = library.chdb_result_error(library.chdb_query_cmdline(len(words), argv))
    sys.exit(error.decode() if error else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])

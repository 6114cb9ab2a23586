"""Serves ClickHouse's native protocol on loopback, from the library in the chdb package.

Usage: clickhouse.py FOLDER PORT
"""

import ctypes
import signal
import sys
from pathlib import Path

LIBRARY = Path(__file__).parent / "node_modules/@chdb/lib-linux-x64-gnu/libchdb.so"
# The library listens only while a query runs. This one lasts two hours, so a forgotten server ends by itself.
SERVE = "SYSTEM START LISTEN TCP; SELECT sleepEachRow(1) FROM numbers(7200) SETTINGS max_block_size = 1 FORMAT Null"


def main(folder: str, port: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    words = ["clickhouse", f"--path={folder}", "--listen_host=127.0.0.1", f"--tcp_port={port}", f"--query={SERVE}"]
    argv = (ctypes.c_char_p * len(words))(*(word.encode() for word in words))
    library = ctypes.CDLL(str(LIBRARY))
    library.chdb_query_cmdline.restype = ctypes.c_void_p
    library.chdb_result_error.restype = ctypes.c_char_p
    library.chdb_result_error.argtypes = [ctypes.c_void_p]
    error = library.chdb_result_error(library.chdb_query_cmdline(len(words), argv))
    sys.exit(error.decode() if error else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Saves the turn in the ways that Phoenix gives it back."""

import sys
import time
from pathlib import Path
from urllib.request import urlopen

from phoenix.client import Client

SPANS = 4

folder, url = Path(sys.argv[1]), sys.argv[2]
for _ in range(60):
    table = Client(base_url=url).spans.get_spans_dataframe(project_identifier="default", timeout=120)
    if len(table) == SPANS:
        break
    time.sleep(1)
table.to_json(folder / "phoenix-rows.jsonl", orient="records", lines=True, date_format="iso", date_unit="us")
table.to_json(folder / "phoenix-columns.json")
for name, path in (("phoenix.json", "spans"), ("phoenix-otlp.json", "spans/otlpv1")):
    with urlopen(f"{url}/v1/projects/default/{path}") as reply:
        (folder / name).write_bytes(reply.read() + b"\n")

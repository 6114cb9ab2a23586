"""Traces the turn with MLflow, and saves it as a trace and as a table of search results."""

import sys
from pathlib import Path

import mlflow

from saved import shop

folder = Path(sys.argv[1])
mlflow.set_tracking_uri(f"sqlite:///{Path.home()}/mlflow.db")
mlflow.set_experiment("shop")
mlflow.openai.autolog()


def support(question: str) -> str:
    mlflow.update_current_trace(metadata={"mlflow.trace.session": "s-1"})
    return shop.answer(question, mlflow.trace(shop.find_order, span_type="TOOL"))


mlflow.trace(support, span_type="AGENT")(shop.QUESTION)
mlflow.flush_trace_async_logging()
(folder / "mlflow.json").write_text(mlflow.get_trace(mlflow.get_last_active_trace_id()).to_json() + "\n")
mlflow.search_traces().to_json(folder / "mlflow-table.jsonl", orient="records", lines=True, default_handler=str)

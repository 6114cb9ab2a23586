"""The whole environment of a captured program: nothing of the caller's but PATH."""

import os
from pathlib import Path


def clean_environment(home: Path, model_url: str, sink_url: str) -> dict[str, str]:
    return {
        "PATH": os.environ["PATH"],
        "HOME": str(home),
        "LANG": "C.UTF-8",
        "MODEL_URL": model_url,
        "OPENAI_BASE_URL": f"{model_url}/v1",
        "OPENAI_API_BASE": f"{model_url}/v1",
        "ANTHROPIC_BASE_URL": model_url,
        "GOOGLE_GEMINI_BASE_URL": model_url,
        "GEMINI_API_BASE": f"{model_url}/v1beta",
        "OPENAI_API_KEY": "made-up",
        "ANTHROPIC_API_KEY": "made-up",
        "GEMINI_API_KEY": "made-up",
        "OTEL_EXPORTER_OTLP_ENDPOINT": sink_url,
        "OTEL_EXPORTER_OTLP_PROTOCOL": "http/protobuf",
        "HTTP_PROXY": sink_url,
        "HTTPS_PROXY": sink_url,
        "NO_PROXY": "127.0.0.1,localhost",
        "DO_NOT_TRACK": "1",
        "HF_HUB_OFFLINE": "1",
        "LITELLM_LOCAL_MODEL_COST_MAP": "True",
        "LITELLM_LOCAL_ANTHROPIC_BETA_HEADERS": "True",
    }

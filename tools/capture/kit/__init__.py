"""Runs real programs against a scripted model, and turns their telemetry into golden cases."""

#!/bin/sh
# Runs the built collector on a scratch folder with genaictl demo beside it. Arguments go to genaictl demo.
set -eu
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
collector='' feeder=''
finish() {
	trap '' INT TERM
	kill $feeder $collector 2>/dev/null || true
	wait
	rm -rf "$scratch"
}
trap finish EXIT
trap 'exit 0' INT TERM

OBS_DATA_DIR="$scratch/data" bin/otelcol-genai --config builtin:config --config tools/demo.yaml 2>"$scratch/log" &
collector=$!

# Asking the port would not do: if another collector has it, made-up turns would land in a real ledger.
until grep -qs 'Everything is ready' "$scratch/log"; do
	if ! kill -0 "$collector" 2>/dev/null; then
		cat "$scratch/log" >&2
		exit 1
	fi
	sleep 0.2
done

echo "Open http://${OBS_DASHBOARD:-localhost:4319}"
bin/genaictl demo "$@" &
feeder=$!
wait "$feeder"
wait "$collector"

#!/bin/sh
# From a bad turn to a dataset, a red gate and a green one. It needs a collector, genaictl, curl and requirements.txt.
set -eu
here=$(dirname "$0")
export OTEL_EXPORTER_OTLP_ENDPOINT="${OTEL_EXPORTER_OTLP_ENDPOINT:-http://localhost:4318}"

# A customer gets a wrong answer from version 1.1, and says so.
turn=$(python "$here/shop.py" 1.1 --ask "Can I send this jacket back?")
curl -sSf "http://${OBS_DASHBOARD:-localhost:4319}/api/v1/scores" -d "{\"trace_id\": \"$turn\", \"name\": \"thumb\", \"value\": 0}"

# The question joins the others, with the right answer.
genaictl dataset import shop "$here/basics.csv"
genaictl dataset add shop --filter 'service:shop score.thumb:0' --expected '30 days'
genaictl dataset export shop --format pydantic -o shop.json

# Version 1.0 is the baseline. The gate is red for 1.1, and green for 1.2.
python "$here/shop.py" 1.0 --evaluate shop.json
for version in 1.1 1.2; do
  python "$here/shop.py" "$version" --evaluate shop.json
  status=0
  genaictl compare --a experiment:1.0 --b "experiment:$version" --fail-on score.right --markdown || status=$?
  echo "The gate for $version exits with $status."
done

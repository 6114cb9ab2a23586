package otlpfile

import (
	"bytes"
	"fmt"
	"net/http"
	"regexp"
	"strings"
)

const (
	formsThatAreRead = "OTLP, or the JSON of Jaeger, Zipkin, a console exporter, CloudWatch, Langfuse, Phoenix or MLflow"
	useOTLP          = "have the program send OTLP to the collector"
)

// foreignObjects are the kinds of JSON that people take for traces, each known by members that it always has.
var foreignObjects = []struct {
	members []string
	what    string
}{
	{[]string{"runtype", "inputs"}, "LangSmith's runs, which cannot be read: " + useOTLP},
	{[]string{"spandata", "traceid"}, "the OpenAI Agents SDK's own trace format, which cannot be read: " + useOTLP},
	{[]string{"binaryannotations"}, "Zipkin's format v1: download the trace from /api/v2"},
	{[]string{"segments", "id"}, "X-Ray's segments: export the aws/spans log group of CloudWatch instead"},
	{[]string{"subsegments"}, "X-Ray's segments: export the aws/spans log group of CloudWatch instead"},
	{[]string{"spanid", "meta"}, "Datadog's spans, which cannot be read: " + useOTLP},
	{[]string{"traceevents"}, "a profile in Chrome's trace format, which has no spans"},
	{[]string{"starteddatetime", "request"}, "a browser's HAR file, which has no spans"},
	{[]string{"nbformat", "cells"}, "a Jupyter notebook, which has no spans"},
	{[]string{"sessionid", "parentuuid"}, "a transcript of Claude Code: turn on its telemetry instead"},
	{[]string{"observationid", "datatype"}, "Langfuse's scores: export the observations, or download a trace"},
	{[]string{"timestamp", "bookmarked"}, "Langfuse's traces without their observations: export the observations, or download a trace"},
	{[]string{"htmlpath", "timestamp"}, "Langfuse's traces without their observations: export the observations, or download a trace"},
	{[]string{"tracelocation"}, "MLflow's traces without their spans: save each with Trace.to_json"},
	{[]string{"rootservicename"}, "a list of Tempo's search results without their spans: download each trace"},
	{[]string{"resourcemetrics"}, "metrics from a console exporter, which cannot be read: " + useOTLP},
	{[]string{"descriptor", "datapoints"}, "metrics from a console exporter, which cannot be read: " + useOTLP},
	{[]string{"schemaversion", "panels"}, "a Grafana dashboard, which has no spans"},
	{[]string{"choices", "model"}, "a model's reply, which has no spans"},
	{[]string{"role", "content"}, "chat messages, which have no spans"},
}

// describeForeign says what an object is, if it is of a known kind that cannot be read.
func describeForeign(o object) string {
	for _, kind := range foreignObjects {
		if o.hasAll(kind.members...) {
			return kind.what
		}
	}
	return ""
}

// describeObject names the members of an object that nothing is known of.
func describeObject(o object) string {
	var names []string
	for key := range o.node.ForEach {
		if len(names) < 8 {
			names = append(names, fmt.Sprintf("%.24s", key.String()))
		}
	}
	return fmt.Sprintf("JSON with no spans in it (its members are %s): send %s", strings.Join(names, ", "), formsThatAreRead)
}

var foreignHeads = []struct {
	pattern *regexp.Regexp
	what    string
}{
	{regexp.MustCompile(`^PAR1`), "a Parquet file: save the table as JSON, as with to_json(orient=\"records\") in pandas"},
	{regexp.MustCompile(`^SQLite format 3`), "an SQLite database: export its traces as JSON with the tool that wrote it"},
	{regexp.MustCompile(`^\s*<`), "HTML or XML, perhaps a page that was saved in place of its download"},
	{regexp.MustCompile(`^version https://git-lfs`), "a Git LFS pointer: fetch the file with git lfs pull"},
	{regexp.MustCompile(`(?m)^\s*(Span|LogRecord|ResourceSpans) #\d`), "the text of the Collector's debug exporter: use its file exporter"},
	{regexp.MustCompile(`(?m)^Activity\.TraceId:`), "the text of .NET's console exporter, which cannot be read: " + useOTLP},
	{regexp.MustCompile(`LoggingSpanExporter`), "the text of Java's logging exporter: set OTEL_TRACES_EXPORTER=logging-otlp"},
	{regexp.MustCompile(`^("?[\w@. ]*"?[,;\t]){2,}"?[\w@. ]+"?\r?\n`), "a CSV table: export it as JSON instead"},
	{regexp.MustCompile(`(?m)^(receivers|exporters|apiVersion):`), "a YAML config, which has no spans"},
}

// describeHead says what a file is by how it starts, or "" for plain text and JSON.
func describeHead(head []byte) string {
	head = bytes.TrimPrefix(head, []byte(byteOrderMark))
	for _, kind := range foreignHeads {
		if kind.pattern.Match(head) {
			return kind.what
		}
	}
	switch kind := http.DetectContentType(head); {
	case strings.HasPrefix(kind, "text/") || bytes.Contains(head, []byte("\x1b[")):
		return ""
	case kind == "application/octet-stream":
		return "binary data that is not OTLP protobuf: send " + formsThatAreRead
	default:
		return "a file of the type " + kind + ": send " + formsThatAreRead
	}
}

package otlpfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// otlpForm is OTLP JSON: a request, or one resource of a request, as Java's logging exporter prints it.
var otlpForm = form{
	name: "OTLP",
	matches: func(o object) bool {
		return otlpSpans(o) != "" || otlpResources(o, "logs") != "" || otlpResources(o, "metrics") != ""
	},
	read: func(b *builder, o object) error {
		d := b.document
		b.report(addSignal("resourceSpans", otlpSpans(o), (&ptrace.JSONUnmarshaler{}).UnmarshalTraces, func(traces ptrace.Traces) {
			traces.ResourceSpans().MoveAndAppendTo(d.Traces.ResourceSpans())
		}))
		b.report(addSignal("resourceLogs", otlpResources(o, "logs"), (&plog.JSONUnmarshaler{}).UnmarshalLogs, func(logs plog.Logs) {
			logs.ResourceLogs().MoveAndAppendTo(d.Logs.ResourceLogs())
		}))
		return addSignal("resourceMetrics", otlpResources(o, "metrics"), (&pmetric.JSONUnmarshaler{}).UnmarshalMetrics, func(metrics pmetric.Metrics) {
			metrics.ResourceMetrics().MoveAndAppendTo(d.Metrics.ResourceMetrics())
		})
	},
}

// otlpSpans also takes Tempo's name for the list.
func otlpSpans(o object) string {
	if o.hasAny("batches") {
		return otlpList(o.members["batches"])
	}
	return otlpResources(o, "spans")
}

// otlpResources returns a signal's list of resources, or "" if the object has none.
func otlpResources(o object, signal string) string {
	if o.hasAny("scope"+signal, "instrumentationlibrary"+signal) {
		return otlpList(gjson.Parse("[" + o.node.Raw + "]"))
	}
	return otlpList(o.members["resource"+signal])
}

// otlpList leaves to the other forms a list whose attributes are plain objects, as in Python's console metrics.
func otlpList(resources gjson.Result) string {
	if resources.Get("0.resource.attributes").IsObject() {
		return ""
	}
	return resources.Raw
}

// addSignal reads a list of resources as OTLP has it, or else as other writers do.
func addSignal[Data any](key, resources string, unmarshal func([]byte) (Data, error), add func(Data)) error {
	if resources == "" {
		return nil
	}
	request := []byte(`{"` + key + `":` + resources + "}")
	// pdata skips keys that it does not know, so the old ones would be lost without an error.
	if !bytes.Contains(request, []byte(`"instrumentationLibrary`)) && !bytes.Contains(request, []byte(`"instrumentation_library`)) {
		if data, err := unmarshal(request); err == nil {
			add(data)
			return nil
		}
	}
	request, err := normalized(request)
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	data, err := unmarshal(request)
	if err != nil {
		// The rest quotes the text around the fault, which may be private.
		reason, _, _ := strings.Cut(err.Error(), ", error found in")
		return errors.New(key + ": " + reason)
	}
	add(data)
	return nil
}

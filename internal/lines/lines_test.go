package lines

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type generator struct{ *rand.Rand }

func (g generator) text() string {
	pieces := []string{"a", "plain words ", `"`, `\`, "\n", "\x00", "\x1f", "\x7f", "é", "注文", "😀", "\u2028", "$bytes", "$map", "$double", "<", "."}
	var text strings.Builder
	for range g.IntN(5) {
		text.WriteString(pieces[g.IntN(len(pieces))])
	}
	return text.String()
}

func (g generator) value(v pcommon.Value, depth int) {
	switch g.IntN(8 - 2*(depth/3)) {
	case 0:
		v.SetStr(g.text())
	case 1:
		v.SetInt([]int64{0, -7, math.MaxInt64, math.MinInt64}[g.IntN(4)])
	case 2:
		v.SetDouble([]float64{0, 3, -0.1, 1e21, 1e-300, 1e18, math.Inf(1), math.Inf(-1), math.NaN()}[g.IntN(9)])
	case 3:
		v.SetBool(g.IntN(2) == 0)
	case 4:
		v.SetEmptyBytes().FromRaw([]byte("\xff" + g.text()))
	case 6:
		list := v.SetEmptySlice()
		for range g.IntN(3) {
			g.value(list.AppendEmpty(), depth+1)
		}
	case 7:
		g.attributes(v.SetEmptyMap(), depth+1)
	}
}

func (g generator) attributes(m pcommon.Map, depth int) {
	for range g.IntN(4) {
		g.value(m.PutEmpty(g.text()), depth)
	}
}

func (g generator) origin(resource pcommon.Resource, scope pcommon.InstrumentationScope) {
	g.attributes(resource.Attributes(), 0)
	resource.SetDroppedAttributesCount(g.Uint32N(2))
	scope.SetName(g.text())
	scope.SetVersion(g.text())
	g.attributes(scope.Attributes(), 0)
	scope.SetDroppedAttributesCount(g.Uint32N(2))
}

func (g generator) instant() pcommon.Timestamp { return pcommon.Timestamp(g.Uint64() * g.Uint64N(2)) }

func (g generator) spanLine() (ptrace.Traces, []byte) {
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	scope := resource.ScopeSpans().AppendEmpty()
	g.origin(resource.Resource(), scope.Scope())
	resource.SetSchemaUrl(g.text())
	scope.SetSchemaUrl(g.text())
	span := scope.Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID{1, 15: byte(g.Uint32())})
	span.SetSpanID(pcommon.SpanID{2, 7: byte(g.Uint32())})
	span.SetParentSpanID(pcommon.SpanID{byte(g.IntN(2))})
	span.SetName(g.text())
	span.SetKind(ptrace.SpanKind(g.IntN(8)))
	span.SetStartTimestamp(g.instant())
	span.SetEndTimestamp(g.instant())
	span.Status().SetCode(ptrace.StatusCode(g.IntN(4)))
	span.Status().SetMessage(g.text())
	span.TraceState().FromRaw(g.text())
	span.SetFlags(g.Uint32())
	g.attributes(span.Attributes(), 0)
	span.SetDroppedAttributesCount(g.Uint32N(3))
	span.SetDroppedEventsCount(g.Uint32N(3))
	span.SetDroppedLinksCount(g.Uint32N(3))
	for range g.IntN(3) {
		event, link := span.Events().AppendEmpty(), span.Links().AppendEmpty()
		event.SetName(g.text())
		event.SetTimestamp(g.instant())
		g.attributes(event.Attributes(), 0)
		event.SetDroppedAttributesCount(g.Uint32N(2))
		link.SetTraceID(pcommon.TraceID{byte(g.IntN(2))})
		link.SetSpanID(pcommon.SpanID{byte(g.IntN(2))})
		link.TraceState().FromRaw(g.text())
		link.SetFlags(g.Uint32N(2))
		g.attributes(link.Attributes(), 0)
		link.SetDroppedAttributesCount(g.Uint32N(2))
	}
	origin := NewOrigin(resource.Resource(), resource.SchemaUrl(), scope.Scope(), scope.SchemaUrl())
	return traces, AppendSpan(nil, turn.TraceID(span.TraceID()), turn.SpanID(span.SpanID()), span, origin)
}

func requireOneJSONLine(t *testing.T, line []byte) {
	require.True(t, json.Valid(line) && utf8.Valid(line), "%s", line)
	require.Equal(t, len(line)-1, bytes.IndexByte(line, '\n'))
}

func TestASpanLosesNothing(t *testing.T) {
	g, marshaler := generator{rand.New(rand.NewPCG(1, 2))}, &ptrace.JSONMarshaler{}
	for range 1000 {
		traces, line := g.spanLine()
		requireOneJSONLine(t, line)
		reader := NewSpanReader()
		require.NoError(t, reader.Read(line))
		want, _ := marshaler.MarshalTraces(traces)
		got, _ := marshaler.MarshalTraces(reader.Traces)
		require.Equal(t, string(want), string(got), "%s", line)
	}
}

func TestALogRecordLosesNothing(t *testing.T) {
	g, marshaler := generator{rand.New(rand.NewPCG(3, 4))}, &plog.JSONMarshaler{}
	for range 500 {
		logs := plog.NewLogs()
		resource := logs.ResourceLogs().AppendEmpty()
		scope := resource.ScopeLogs().AppendEmpty()
		g.origin(resource.Resource(), scope.Scope())
		record := scope.LogRecords().AppendEmpty()
		record.SetTimestamp(g.instant() >> 1)
		record.SetObservedTimestamp(g.instant()>>1 + 1)
		record.SetTraceID(pcommon.TraceID{byte(g.IntN(2))})
		record.SetSpanID(pcommon.SpanID{byte(g.IntN(2))})
		record.SetSeverityNumber(plog.SeverityNumber(g.IntN(25)))
		record.SetSeverityText(g.text())
		record.SetEventName(g.text())
		record.SetFlags(plog.LogRecordFlags(g.IntN(2)))
		g.value(record.Body(), 0)
		g.attributes(record.Attributes(), 0)

		line := AppendLog(nil, record, NewOrigin(resource.Resource(), "", scope.Scope(), ""), time.Now())
		requireOneJSONLine(t, line)
		read, err := ReadLog(line)
		require.NoError(t, err)
		want, _ := marshaler.MarshalLogs(logs)
		got, _ := marshaler.MarshalLogs(read)
		require.Equal(t, string(want), string(got))
		when, err := TimeOf(line)
		require.NoError(t, err)
		require.EqualValues(t, LogTime(record), when)
	}
}

func TestMetricsKeepTheirTimeOfArrival(t *testing.T) {
	metrics := pmetric.NewMetrics()
	metric := metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty().Metrics().AppendEmpty()
	metric.SetName("line\nbreak")
	metric.SetEmptyGauge().DataPoints().AppendEmpty().SetDoubleValue(math.Inf(1))
	line, err := AppendMetrics(nil, metrics, time.Unix(5, 7))
	require.NoError(t, err)
	requireOneJSONLine(t, line)
	when, err := TimeOf(line)
	require.NoError(t, err)
	assert.EqualValues(t, 5_000_000_007, when)
	read, err := ReadMetrics(line)
	require.NoError(t, err)
	got := read.ResourceMetrics().At(0).ScopeMetrics().At(0).Metrics().At(0)
	assert.Equal(t, "line\nbreak", got.Name())
	assert.Equal(t, math.Inf(1), got.Gauge().DataPoints().At(0).DoubleValue())
}

// fill gives random values to every member that a record has now or gains later.
func (g generator) fill(v reflect.Value) {
	switch v.Interface().(type) {
	case turn.Count:
		if g.IntN(3) > 0 {
			v.Set(reflect.ValueOf(turn.NewCount(g.Int64N(3))))
		}
		return
	case time.Time:
		v.Set(reflect.ValueOf(time.Unix(0, g.Int64()).UTC()))
		return
	}
	switch v.Kind() {
	case reflect.String:
		v.SetString(g.text())
	case reflect.Bool:
		v.SetBool(g.IntN(2) == 0)
	case reflect.Int, reflect.Int64:
		v.SetInt(g.Int64N(3))
	case reflect.Uint8, reflect.Uint16:
		v.SetUint(g.Uint64N(200))
	case reflect.Float64:
		v.SetFloat(float64(g.IntN(4)) / 2 * 1000.001)
	case reflect.Pointer:
		if g.IntN(2) == 0 {
			v.Set(reflect.New(v.Type().Elem()))
			g.fill(v.Elem())
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Tag.Get("json") != "-" {
				g.fill(v.Field(i))
			}
		}
	case reflect.Slice, reflect.Array:
		if n := g.IntN(3); v.Kind() == reflect.Slice && n > 0 {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := range v.Len() {
			g.fill(v.Index(i))
		}
	case reflect.Map:
		for i := range g.IntN(3) {
			if i == 0 {
				v.Set(reflect.MakeMap(v.Type()))
			}
			value := reflect.New(v.Type().Elem()).Elem()
			g.fill(value)
			v.SetMapIndex(reflect.ValueOf(g.text()), value)
		}
	default:
		panic("no way to fill a " + v.Type().String())
	}
}

func TestARecordIsWrittenAsEncodingJSONWould(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(5, 6))}
	for range 300 {
		record := &turn.Record{}
		g.fill(reflect.ValueOf(record).Elem())
		line := AppendTurn(nil, record)
		requireOneJSONLine(t, line)
		want, err := json.Marshal(storedTurn{Version, record})
		require.NoError(t, err)
		require.JSONEq(t, string(want), string(line))
		read, err := ReadTurn(line)
		require.NoError(t, err)
		require.Equal(t, record, read)
	}
}

func TestDeepNestingBecomesANote(t *testing.T) {
	span := ptrace.NewSpan()
	value := span.Attributes().PutEmpty("deep")
	for range 10 * MaxDepth {
		value = value.SetEmptySlice().AppendEmpty()
	}
	line := AppendSpan(nil, turn.TraceID{1}, turn.SpanID{1}, span, NewOrigin(pcommon.NewResource(), "", pcommon.NewInstrumentationScope(), ""))
	assert.Contains(t, string(line), strings.Repeat("[", MaxDepth)+tooDeep+"]")
	assert.NoError(t, NewSpanReader().Read(line))
}

func TestANewerVersionIsNamed(t *testing.T) {
	line := []byte(`{"v":2,"trace_id":7,"time":"2026-01-01T00:00:00Z"}` + "\n")
	_, _, spanErr := SpanIDs(line)
	_, turnErr := ReadTurn(line)
	_, timeErr := TimeOf(line)
	for _, err := range []error{spanErr, turnErr, timeErr} {
		assert.ErrorIs(t, err, ErrNewer)
		assert.ErrorContains(t, err, "version 2")
	}
}

func FuzzAppendString(f *testing.F) {
	f.Add("eight by\"tes and a \\ tail\xff\n")
	f.Add("\x1f !\"#[\\]^\x7f\x80")
	f.Fuzz(func(t *testing.T, text string) {
		var got string
		require.NoError(t, json.Unmarshal(AppendString(nil, text), &got))
		require.Equal(t, string([]rune(text)), got)
	})
}

// FuzzReadLine checks that no line panics a reader, and that a span which can be read is stable from then on.
func FuzzReadLine(f *testing.F) {
	g := generator{rand.New(rand.NewPCG(7, 8))}
	for range 5 {
		_, line := g.spanLine()
		f.Add(line)
	}
	f.Add(AppendTurn(nil, &turn.Record{TraceID: turn.TraceID{1}, Calls: make([]turn.Call, 1)}))
	f.Add([]byte(`{"v":1,"time":"2026-01-01T00:00:00Z","body":{"$map":{"a":1}},"otlp":{"resourceMetrics":[{}]}}`))
	again := func(t *testing.T, line []byte) []byte {
		reader := NewSpanReader()
		if reader.Read(line) != nil {
			return nil
		}
		resource := reader.Traces.ResourceSpans().At(0)
		scope := resource.ScopeSpans().At(0)
		span := scope.Spans().At(0)
		line = AppendSpan(nil, turn.TraceID(span.TraceID()), turn.SpanID(span.SpanID()), span, NewOrigin(resource.Resource(), "", scope.Scope(), ""))
		requireOneJSONLine(t, line)
		return line
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		_, _, _ = SpanIDs(line)
		_, _ = ReadTurn(line)
		_, _ = ReadLog(line)
		_, _ = ReadMetrics(line)
		_, _ = TimeOf(line)
		if once := again(t, line); once != nil {
			require.NotNil(t, again(t, once))
		}
	})
}

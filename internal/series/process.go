package series

import (
	"context"
	"os"
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/shirou/gopsutil/v4/process"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"
)

// Process measures the running process, under the names of the OpenTelemetry conventions.
type Process struct {
	service string
	started time.Time
	// sampled and cpuSeconds are those of the sample before.
	sampled    time.Time
	cpuSeconds float64
}

// NewProcess returns a Process whose metrics carry the given service name.
func NewProcess(service string, started time.Time) *Process {
	return &Process{service: service, started: started}
}

// Sample takes one measurement. What the platform does not tell is left out.
func (p *Process) Sample(ctx context.Context) pmetric.Metrics {
	now, out := time.Now(), pmetric.NewMetrics()
	resource := out.ResourceMetrics().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", p.service)
	list := resource.ScopeMetrics().AppendEmpty().Metrics()
	put := func(kind Type, name, unit string, value float64) {
		metric := list.AppendEmpty()
		metric.SetName(name)
		metric.SetUnit(unit)
		sum := metric.SetEmptySum()
		sum.SetAggregationTemporality(pmetric.AggregationTemporalityCumulative)
		sum.SetIsMonotonic(kind == TypeCounter)
		point := sum.DataPoints().AppendEmpty()
		point.SetTimestamp(pcommon.NewTimestampFromTime(now))
		point.SetDoubleValue(value)
	}

	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/gc/cycles/total:gc-cycles"},
	}
	metrics.Read(samples)
	put(TypeGauge, "go.memory.used", "By", float64(samples[0].Value.Uint64()-samples[1].Value.Uint64()))
	put(TypeCounter, "go.gc.count", "{gc_cycle}", float64(samples[2].Value.Uint64()))
	put(TypeGauge, "go.goroutine.count", "{goroutine}", float64(runtime.NumGoroutine()))
	put(TypeGauge, "process.uptime", "s", now.Sub(p.started).Seconds())

	self := process.Process{Pid: int32(os.Getpid())}
	if memory, err := self.MemoryInfoWithContext(ctx); err == nil {
		put(TypeGauge, "process.memory.usage", "By", float64(memory.RSS))
	}
	if times, err := self.TimesWithContext(ctx); err == nil {
		seconds := times.User + times.System
		put(TypeCounter, "process.cpu.time", "s", seconds)
		if !p.sampled.IsZero() {
			put(TypeGauge, "process.cpu.utilization", "1", (seconds-p.cpuSeconds)/now.Sub(p.sampled).Seconds()/float64(runtime.NumCPU()))
		}
		p.sampled, p.cpuSeconds = now, seconds
	}
	return out
}

package genaitraceprocessor

import (
	"context"
	"maps"
	"sync"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processorhelper"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/spanottl"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/processor/genaitraceprocessor/internal/metadata"
)

var (
	viaRoot    = metric.WithAttributes(attribute.String("via", "root"))
	viaSummary = metric.WithAttributes(attribute.String("via", "summary"))
)

type traceProcessor struct {
	cfg       *Config
	rules     *userRules
	next      consumer.Traces
	logger    *zap.Logger
	telemetry *metadata.TelemetryBuilder

	assembler *assembler
	emitter   *emitter
	// pruner is nil when all spans are kept.
	pruner *pruner
	unsent unsent

	stop    chan struct{}
	stopped sync.WaitGroup
}

// passing is a span on its way through, with its facts.
type passing struct {
	span  ptrace.Span
	trace turn.TraceID
	facts turn.Span
}

func newProcessor(set processor.Settings, cfg *Config, next consumer.Traces) (*traceProcessor, error) {
	rules, err := newUserRules(cfg)
	if err != nil {
		return nil, err
	}
	telemetry, err := metadata.NewTelemetryBuilder(set.TelemetrySettings)
	if err != nil {
		return nil, err
	}
	p := &traceProcessor{cfg: cfg, rules: rules, next: next, logger: set.Logger, telemetry: telemetry, assembler: newAssembler(cfg)}
	p.emitter = newEmitter(cfg)
	if cfg.Keep != keepAll {
		p.pruner = newPruner(cfg, p.emitter)
	}
	return p, telemetry.RegisterProcessorGenaiTraceRememberedSpansCallback(func(_ context.Context, o metric.Int64Observer) error {
		o.Observe(int64(p.assembler.rememberedSpans()))
		return nil
	})
}

func (p *traceProcessor) start(context.Context, component.Host) error {
	if !p.cfg.Assemble {
		return nil
	}
	p.stop = make(chan struct{})
	p.stopped.Go(func() {
		ticker := time.NewTicker(max(min(p.cfg.SummaryDelay, p.cfg.ActiveTraceTTL, 4*time.Second)/4, time.Millisecond))
		defer ticker.Stop()
		for {
			select {
			case <-p.stop:
				return
			case now := <-ticker.C:
				p.flush(context.Background(), now)
			}
		}
	})
	return nil
}

// shutdown lets every remembered turn idle out at once. The Collector stops later components after this one.
func (p *traceProcessor) shutdown(ctx context.Context) error {
	if p.stop != nil {
		close(p.stop)
		p.stopped.Wait()
		p.stop = nil
		p.flush(ctx, time.Now().Add(p.cfg.ActiveTraceTTL+p.cfg.SummaryDelay))
		p.dropUnsent(ctx, 0)
	}
	p.telemetry.Shutdown()
	return nil
}

// flush sends on the summary spans that are due, and the held spans whose time is up.
func (p *traceProcessor) flush(ctx context.Context, now time.Time) {
	out := ptrace.NewTraces()
	p.appendSummaries(ctx, out, p.assembler.due(now))
	if p.pruner != nil {
		p.countDropped(ctx, p.pruner.prune(out, nil, now))
	}
	p.passOn(ctx, out)
}

func (p *traceProcessor) process(ctx context.Context, traces ptrace.Traces) (ptrace.Traces, error) {
	if p.pruner != nil {
		removeSummaries(traces)
	}
	spans := p.stampFacts(ctx, traces)
	if !p.cfg.Assemble {
		return traces, nil
	}
	now := time.Now()
	touched, evicted := p.assembler.add(spans, now)
	records := int64(0)
	for _, visit := range touched {
		records += p.finishVisit(ctx, visit)
	}
	if records > 0 {
		p.telemetry.ProcessorGenaiTraceRecords.Add(ctx, records, viaRoot)
	}
	if len(evicted) > 0 {
		p.telemetry.ProcessorGenaiTraceEvictedTurns.Add(ctx, int64(len(evicted)))
		p.appendSummaries(ctx, traces, evicted)
	}
	if p.pruner == nil {
		p.emitter.chargePassing(touched)
		return traces, nil
	}
	if p.countDropped(ctx, p.pruner.prune(traces, touched, now)); traces.SpanCount() == 0 {
		return traces, processorhelper.ErrSkipProcessingData
	}
	return traces, nil
}

// finishVisit stamps a GenAI trace's record on each root that is passing, and returns how many there were.
func (p *traceProcessor) finishVisit(ctx context.Context, v *visit) (roots int64) {
	if !v.genAI {
		return 0
	}
	var record *turn.Record
	for _, s := range v.passing {
		if s.facts.Parent.IsZero() {
			if record == nil {
				record = p.fold(ctx, v.snapshot)
			}
			stampRecord(s.span.Attributes(), record, v.partial)
			roots++
		}
	}
	p.emitter.emit(v)
	return roots
}

func (p *traceProcessor) fold(ctx context.Context, t snapshot) *turn.Record {
	record := turn.Fold(t.id, t.spans, turn.StatusIncomplete)
	if record.Revision = t.revision; record.Cyclic {
		p.telemetry.ProcessorGenaiTraceBadSpans.Add(ctx, 1, metric.WithAttributes(attribute.String("problem", "parent_cycle")))
	}
	return record
}

func (p *traceProcessor) appendSummaries(ctx context.Context, out ptrace.Traces, turns []snapshot) {
	if len(turns) > 0 {
		appendSummaries(out, turns, func(t snapshot) *turn.Record { return p.fold(ctx, t) })
		p.telemetry.ProcessorGenaiTraceRecords.Add(ctx, int64(len(turns)), viaSummary)
	}
}

func (p *traceProcessor) countDropped(ctx context.Context, spans int) {
	if spans > 0 {
		p.telemetry.ProcessorGenaiTraceDroppedSpans.Add(ctx, int64(spans))
	}
}

// stampFacts reads each span once, and returns those that can be part of a turn.
func (p *traceProcessor) stampFacts(ctx context.Context, traces ptrace.Traces) []passing {
	var (
		spans      = make([]passing, 0, traces.SpanCount())
		requested  = p.rules.requestIdentity(ctx)
		problems   = map[string]int64{}
		ruleErrors int64
	)
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			source := dialect.NewSource(resource.Resource(), scope.Scope())
			common := p.rules.commonLabels(ctx, resource, scope)
			for _, span := range scope.Spans().All() {
				if dialect.IsSummary(span) {
					continue
				}
				var subject spanottl.Span
				if p.rules.useOTTL() {
					subject = spanottl.NewSpan(resource, scope, span)
				}
				facts, found := p.stampSpan(ctx, source, span, subject, requested, &ruleErrors)
				if subject != nil {
					p.stampOwnLabels(ctx, span, subject, &facts, common, &ruleErrors)
					subject.Close()
				}
				found.Each(func(name string) { problems[name]++ })
				id, _ := dialect.IDs(span)
				spans = append(spans, passing{span, id, facts})
			}
		}
	}
	for name, count := range problems {
		p.telemetry.ProcessorGenaiTraceBadSpans.Add(ctx, count, metric.WithAttributes(attribute.String("problem", name)))
	}
	if ruleErrors > 0 {
		p.telemetry.ProcessorGenaiTraceRuleErrors.Add(ctx, ruleErrors)
	}
	return spans
}

// stampSpan returns a span's facts. Those that an earlier collector stamped stand, since masking may have
// removed what they came from. A span that is not GenAI is left as it is, unless a user's rule speaks of it.
func (p *traceProcessor) stampSpan(
	ctx context.Context, source *dialect.Source, span ptrace.Span, subject spanottl.Span, requested *turn.Identity, ruleErrors *int64,
) (turn.Span, dialect.Problems) {
	if dialect.IsStamped(span) {
		return source.Facts(span)
	}
	var overrides *dialect.Overrides
	if subject != nil {
		overrides = p.rules.overrides(ctx, subject, ruleErrors)
	}
	facts, problems := source.Read(span, overrides)
	if facts.Kind == turn.KindOther && !facts.Skipped && facts.Scores() == nil && (overrides == nil || len(overrides.Values) == 0) {
		return facts, problems
	}
	if subject != nil {
		facts.Labels = p.rules.labelsOf(ctx, subject, ruleErrors)
	}
	if requested != nil && facts.Identity == nil {
		facts.Identity = requested
	} else if requested != nil {
		facts.Identity.Fill(requested)
	}
	dialect.Stamp(&facts, span.Attributes())
	return facts, problems
}

// stampOwnLabels labels a span that is not GenAI, such as a turn's HTTP root. Labels that any span of its scope
// would get are left out, so that traces with no agent in them stay as they are.
func (p *traceProcessor) stampOwnLabels(
	ctx context.Context, span ptrace.Span, subject spanottl.Span, facts *turn.Span, common map[string]string, ruleErrors *int64,
) {
	if dialect.IsStamped(span) {
		return
	}
	facts.Labels = p.rules.labelsOf(ctx, subject, ruleErrors)
	maps.DeleteFunc(facts.Labels, func(name, value string) bool { return common[name] == value })
	dialect.StampLabels(facts.Labels, span.Attributes())
}

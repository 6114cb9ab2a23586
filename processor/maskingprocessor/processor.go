package maskingprocessor

import (
	"context"
	"slices"
	"sync"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processorhelper"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/otelcolgenai/otelcol-genai/internal/mask"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/cut"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/metadata"
)

type maskingProcessor struct {
	config    *Config
	settings  processor.Settings
	masker    *mask.Masker
	rules     rules
	limits    cut.Limits
	telemetry *metadata.TelemetryBuilder
	warned    *sync.Map
	// salt is read when it is first needed: a connector may send before this processor has started.
	salt    func() ([]byte, error)
	workers sync.Pool
	memory  *memory
}

func newProcessor(set processor.Settings, config *Config, warned *sync.Map) (*maskingProcessor, error) {
	p := &maskingProcessor{
		config: config, settings: set, warned: warned, memory: newMemory(),
		limits: cut.Limits{Bytes: config.MaxContentBytes, Messages: config.MaxMessages},
	}
	p.salt = sync.OnceValues(p.resolveSalt)
	var err error
	if p.masker, err = config.masker(); err != nil {
		return nil, err
	}
	if p.rules, err = compileRules(config.Rules, set.TelemetrySettings); err != nil {
		return nil, err
	}
	if p.telemetry, err = metadata.NewTelemetryBuilder(set.TelemetrySettings); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *maskingProcessor) options() []processorhelper.Option {
	return []processorhelper.Option{
		processorhelper.WithCapabilities(consumer.Capabilities{MutatesData: true}),
		processorhelper.WithStart(p.start),
		processorhelper.WithShutdown(func(context.Context) error {
			p.telemetry.Shutdown()
			return nil
		}),
	}
}

func (p *maskingProcessor) start(context.Context, component.Host) error {
	if p.config.Content == PolicyKeep || slices.ContainsFunc(p.config.Rules, func(r RuleConfig) bool { return r.Content == PolicyKeep }) {
		p.warnOnce("The policy `keep` passes prompts, completions and tool content on unmasked, with any secret in them.")
	}
	_, err := p.salt()
	return err
}

func (p *maskingProcessor) warnOnce(message string) {
	if _, repeated := p.warned.LoadOrStore(p.settings.ID.String()+message, true); !repeated {
		p.settings.Logger.Warn(message)
	}
}

// withWorker lends a worker for one batch, and reports what it counted.
func (p *maskingProcessor) withWorker(ctx context.Context, work func(*worker)) error {
	w, ok := p.workers.Get().(*worker)
	if !ok {
		salt, err := p.salt()
		if err != nil {
			return err
		}
		w = newWorker(p, salt)
	}
	work(w)
	for kind, count := range w.counts.found {
		p.telemetry.ProcessorMaskingFound.Add(ctx, count, metric.WithAttributes(attribute.String("kind", kind)))
	}
	if w.counts.truncated > 0 {
		p.telemetry.ProcessorMaskingTruncated.Add(ctx, w.counts.truncated)
	}
	if w.counts.ruleErrors > 0 {
		p.telemetry.ProcessorMaskingRuleErrors.Add(ctx, w.counts.ruleErrors)
	}
	clear(w.counts.found)
	w.counts.truncated, w.counts.ruleErrors = 0, 0
	p.workers.Put(w)
	return nil
}

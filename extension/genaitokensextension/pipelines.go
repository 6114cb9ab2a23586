package genaitokensextension

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"
)

const tenantProcessor = "genai_tenant"

type pipeline struct {
	Receivers  []string `mapstructure:"receivers"`
	Processors []string `mapstructure:"processors"`
}

// NotifyConfigSnapshot refuses a pipeline in which a token would let a sender in, and not fix its tenant.
func (a *authenticator) NotifyConfigSnapshot(_ context.Context, snapshot extensioncapabilities.ConfigSnapshot) error {
	conf := snapshot.Effective()
	if conf == nil {
		return nil
	}
	var guarded []string
	for _, key := range conf.AllKeys() {
		path := strings.Split(key, confmap.KeyDelimiter)
		if path[0] == "receivers" && strings.HasSuffix(key, "::auth::authenticator") && fmt.Sprint(conf.Get(key)) == a.settings.ID.String() {
			guarded = append(guarded, path[1])
		}
	}
	section, err := conf.Sub("service::pipelines")
	if err != nil {
		return err
	}
	var pipelines map[string]pipeline
	if err := section.Unmarshal(&pipelines, confmap.WithIgnoreUnused()); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(pipelines)) {
		p := pipelines[name]
		takesTokens := slices.ContainsFunc(p.Receivers, func(receiver string) bool { return slices.Contains(guarded, receiver) })
		if takesTokens && (len(p.Processors) == 0 || !strings.HasPrefix(p.Processors[0], tenantProcessor)) {
			return fmt.Errorf("service::pipelines::%s::processors must start with %s, which gives what a token sends its tenant", name, tenantProcessor)
		}
	}
	return nil
}

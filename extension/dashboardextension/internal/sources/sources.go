// Package sources says who sends telemetry, how it was understood, and what it lacks, from each service's latest turns.
package sources

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The bounds of a survey.
const (
	// TurnsPerService are read, or fewer once they have had maxSpansPerService.
	TurnsPerService    = 20
	maxSpansPerService = 5000
	// maxServices bounds those whose turns are read. As many more may have spans in those turns.
	maxServices         = 50
	maxInstrumentations = 50
	maxUnreadKeys       = 16
)

// Service is one value of service.name.
type Service struct {
	Name    string `json:"name"`
	Version string `json:"version,omitempty"`
	// SDK is the language and version of its OpenTelemetry SDK.
	SDK string `json:"sdk,omitempty"`
	// Turns counts those that were read and have a span of it.
	Turns            int                `json:"turns"`
	Last             time.Time          `json:"last"`
	Missing          Gaps               `json:"missing"`
	Instrumentations []*Instrumentation `json:"instrumentations"`

	lastTurn turn.TraceID
	// hasConversation is set by any turn with a conversation id.
	hasConversation bool
}

// Instrumentation is one version of one scope.
type Instrumentation struct {
	Name    string `json:"name"`
	Version string `json:"version,omitempty"`
	// Dialects is empty when none of its spans was recognised.
	Dialects []string `json:"dialects"`
	Spans    int      `json:"spans"`
	// ModelCalls and ToolCalls count those for which its span was the counted one.
	ModelCalls int  `json:"model_calls"`
	ToolCalls  int  `json:"tool_calls"`
	Missing    Gaps `json:"missing"`

	// messagesChecked is set after its latest turn with a model call.
	messagesChecked bool
}

// Report lists the services, latest first.
type Report struct {
	Services []*Service `json:"services"`
	// Unread counts the services that have turns, and were too many to read.
	Unread          int `json:"unread_services"`
	TurnsPerService int `json:"turns_per_service"`
}

// Surveyor reads a store.
type Surveyor struct {
	Reader store.Reader
	// HasMessages reports whether what was said in a turn was sent, in its spans or its log records.
	HasMessages func(context.Context, *store.Detail) (bool, error)
}

// survey is one run of a Surveyor.
type survey struct {
	Surveyor
	services map[string]*Service
}

// Survey reads the latest selected turns of each service.
func (s Surveyor) Survey(ctx context.Context, filter store.Filter) (Report, error) {
	filter.Everything = true // A sender whose clock is far ahead is in no list, and belongs here.
	latest, err := s.Reader.Aggregate(ctx, store.Query{
		Source: store.SourceTurns, Filter: filter, GroupBy: []store.Dimension{store.DimensionService},
		Order: store.OrderLast, Limit: maxServices, WithoutCalls: true,
	})
	if err != nil {
		return Report{}, err
	}
	run := &survey{s, map[string]*Service{}}
	for _, group := range latest.Groups {
		run.service(group.Keys[0])
	}
	for _, group := range latest.Groups {
		if err := run.readService(ctx, filter, group.Keys[0]); err != nil {
			return Report{}, err
		}
	}
	return Report{run.finish(), latest.GroupCount - len(latest.Groups), TurnsPerService}, nil
}

func (s *survey) readService(ctx context.Context, filter store.Filter, name string) error {
	where := map[store.Dimension]string{}
	maps.Copy(where, filter.Where)
	where[store.DimensionService], filter.Where = name, where
	page, err := s.Reader.Turns(ctx, store.TurnQuery{Filter: filter, Sort: store.SortStart, Limit: TurnsPerService})
	if err != nil {
		return err
	}
	spans := 0
	for _, record := range page.Turns {
		if spans >= maxSpansPerService {
			break
		}
		detail, err := s.Reader.Turn(ctx, record.TraceID)
		if errors.Is(err, store.ErrNotFound) { // It was deleted since it was listed.
			continue
		} else if err != nil {
			return err
		}
		spans += detail.Spans.SpanCount()
		if err := s.readTurn(ctx, detail); err != nil {
			return err
		}
	}
	return nil
}

// service returns nil once there are too many.
func (s *survey) service(name string) *Service {
	if s.services[name] == nil && len(s.services) < 2*maxServices {
		s.services[name] = &Service{Name: name, Missing: Gaps{}, Instrumentations: []*Instrumentation{}}
	}
	return s.services[name]
}

// instrumentation returns nil once there are too many.
func (s *Service) instrumentation(name, version string) *Instrumentation {
	for _, known := range s.Instrumentations {
		if known.Name == name && known.Version == version {
			return known
		}
	}
	if len(s.Instrumentations) == maxInstrumentations {
		return nil
	}
	added := &Instrumentation{Name: name, Version: version, Dialects: []string{}, Missing: Gaps{}}
	s.Instrumentations = append(s.Instrumentations, added)
	return added
}

func (s *survey) finish() []*Service {
	services := []*Service{}
	for _, service := range s.services {
		if service.Turns == 0 {
			continue
		}
		services = append(services, service)
		// Background jobs have no conversation, so only a service that never names one lacks it.
		service.Missing = slices.DeleteFunc(service.Missing, func(g *Gap) bool { return g.Code == codeNoConversation && service.hasConversation })
		slices.SortFunc(service.Instrumentations, func(a, b *Instrumentation) int {
			return cmp.Or(b.ModelCalls-a.ModelCalls, b.ToolCalls-a.ToolCalls, cmp.Compare(a.Name, b.Name), cmp.Compare(a.Version, b.Version))
		})
	}
	slices.SortFunc(services, func(a, b *Service) int { return cmp.Or(b.Last.Compare(a.Last), cmp.Compare(a.Name, b.Name)) })
	return services
}

package api

import (
	"context"
	"encoding/json"
	"net/http"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Endpoints are where the collector takes OTLP.
type Endpoints struct {
	HTTP string `json:"otlp_http,omitempty"`
	GRPC string `json:"otlp_grpc,omitempty"`
	// TLS is set when the HTTP port has it.
	TLS bool `json:"otlp_http_tls,omitempty"`
}

// SetEndpoints tells the server what to show to a user who has sent nothing yet.
func (s *Server) SetEndpoints(endpoints Endpoints) { s.endpoints.Store(&endpoints) }

type storeStatus struct {
	store.Status
	Newest time.Time `json:"newest,omitzero"`
}

type statusReply struct {
	Version string      `json:"version"`
	Now     time.Time   `json:"now"`
	Started time.Time   `json:"started"`
	Healthy bool        `json:"healthy"`
	Store   storeStatus `json:"store"`
	// Doubts gives the sentence for each name.
	Doubts map[string]string `json:"doubts"`
	// PricesFailure says why the saved prices cannot be read.
	PricesFailure string `json:"prices_failure,omitempty"`
	*Endpoints
}

func (s *Server) status(ctx context.Context, _ *params) (statusReply, error) {
	reply := statusReply{
		Version: s.Build.Version, Now: time.Now().UTC(), Started: s.started.UTC(), Endpoints: s.endpoints.Load(),
		PricesFailure: s.Prices.Failure(),
		Doubts:        map[string]string{},
	}
	for _, doubt := range turn.AllDoubts {
		reply.Doubts[doubt.Name] = doubt.Sentence
	}
	var err error
	if reply.Store.Status, err = s.Store.Status(ctx); err != nil {
		reply.Store.Failure = err.Error()
		return reply, nil
	}
	reply.Healthy = reply.Store.Failure == ""
	page, err := s.Store.Turns(ctx, store.TurnQuery{Sort: store.SortStart, Limit: 1})
	if len(page.Turns) > 0 {
		reply.Store.Newest = page.Turns[0].Start
	}
	return reply, err
}

// health answers a probe. The reason may name a path, so it is kept from callers who could not read /status.
func (s *Server) health(w http.ResponseWriter, r *http.Request, tellReason bool) {
	switch failure := store.FailureOf(r.Context(), s.Settings.Store); {
	case failure == "":
		w.Header().Set("Content-Type", jsonType)
		_ = json.NewEncoder(w).Encode(map[string]string{"status": "ok"})
	case tellReason:
		WriteError(w, r, failure, http.StatusServiceUnavailable)
	default:
		WriteError(w, r, "the store is failing; "+prefix+"/status says why", http.StatusServiceUnavailable)
	}
}

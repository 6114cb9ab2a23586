package api

import (
	"cmp"
	"context"

	"github.com/otelcolgenai/otelcol-genai/internal/agreement"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxAgreementTurns bounds the turns that are read, the newest first.
const maxAgreementTurns = 20_000

type agreementReply struct {
	agreement.Report
	// Sampled is set when older turns were left out.
	Sampled bool `json:"sampled"`
}

func (s *Server) scoreAgreement(ctx context.Context, p *params) (agreementReply, error) {
	filter, name := p.filter(s.prices()), p.required("person")
	tally := agreement.Tally{Person: name, Judge: cmp.Or(p.text("judge"), name), Threshold: 0.5}
	if text := p.text("threshold"); text != "" {
		var ok bool
		if tally.Threshold, ok = store.ParseNumber(text); !ok {
			p.fail("threshold", "must be a number")
		}
	}
	if p.err != nil {
		return agreementReply{}, p.err
	}
	has := func(field store.Dimension, value string) store.Term {
		return store.Term{Field: field, Tests: []store.Test{{Operator: store.OperatorIs, Text: value}}}
	}
	filter.Terms = append(filter.Terms,
		has(store.DimensionScoreName, tally.Person), has(store.DimensionScoreName, tally.Judge), has(store.DimensionScoreSource, turn.SourceHuman))
	read := 0
	err := store.EachTurn(ctx, s.Store, filter, func(record *turn.Record) bool {
		if read++; read <= maxAgreementTurns {
			tally.Add(record)
		}
		return read <= maxAgreementTurns
	})
	return agreementReply{tally.Report(), read > maxAgreementTurns}, err
}

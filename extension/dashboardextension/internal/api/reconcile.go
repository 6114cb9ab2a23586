package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/otelcolgenai/otelcol-genai/internal/reconcile"
)

// reconciling lets one bill be read at a time, which bounds the memory that files take.
var reconciling = make(chan struct{}, 1)

// reconcile keeps nothing of the files.
func (s *Server) reconcile(w *response, r *http.Request) error {
	p, prices := paramsOf(r), s.prices()
	options := reconcile.Options{
		Provider: p.text("provider"), Zone: p.zone(),
		DateOrder: reconcile.DateOrder(p.text("date_order")), Decimal: reconcile.DecimalSign(p.text("decimal")),
	}
	// Here the provider is who sent the bill, in any spelling, and not a field to match.
	p.values.Del("provider")
	selected := p.filter(prices)
	if !selected.From.IsZero() || !selected.To.IsZero() {
		return refuse(http.StatusBadRequest, "from and to are not taken: the days are those of the files")
	}
	if p.err != nil {
		return p.err
	}
	body, err := readUpload(w, r, maxFilesBytes, "pack it with gzip, or export fewer days")
	if err != nil {
		return err
	}
	var request struct {
		Files []reconcile.File `json:"files"`
	}
	if !bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")) || json.Unmarshal(body, &request) != nil || request.Files == nil {
		request.Files = []reconcile.File{{Name: "the file", Content: body}}
	}
	select {
	case reconciling <- struct{}{}:
	case <-r.Context().Done():
		return r.Context().Err()
	}
	bill, err := func() (*reconcile.Bill, error) {
		defer func() { <-reconciling }()
		return reconcile.Read(request.Files, options)
	}()
	if err != nil {
		return refuseInput(err)
	}
	report, err := reconcile.Ledger{Store: s.Store, Prices: prices, Terms: selected.AllTerms()}.Compare(r.Context(), bill)
	if err != nil {
		return refuseInput(err)
	}
	return w.json(report)
}

func refuseInput(err error) error {
	fault, ok := errors.AsType[*reconcile.InputError](err)
	switch {
	case !ok:
		return err
	case fault.Option == "":
		return refuse(http.StatusBadRequest, "%s", fault.Problem)
	}
	return badField(fault.Option, "must settle this: %s", fault.Problem)
}

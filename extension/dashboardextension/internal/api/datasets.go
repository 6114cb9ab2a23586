package api

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dataset"
	"github.com/otelcolgenai/otelcol-genai/internal/mask"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxAddedTurns bounds the turns that one request reads.
const maxAddedTurns = 1000

func (p *params) dataset() string {
	if !dataset.IsName(p.text("dataset")) {
		p.fail("dataset", "must be up to 64 letters, digits, dots, dashes and underscores, such as refunds-2026")
	}
	return p.text("dataset")
}

type datasetView struct {
	Name  string `json:"name"`
	Cases int    `json:"cases"`
}

type datasetList struct {
	Datasets []datasetView `json:"datasets"`
}

func (s *Server) listDatasets(ctx context.Context, _ *params) (datasetList, error) {
	all, err := s.datasets.Load(ctx)
	list := datasetList{[]datasetView{}}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		list.Datasets = append(list.Datasets, datasetView{name, len(all[name])})
	}
	return list, err
}

type datasetCases struct {
	Cases []dataset.Case `json:"cases"`
}

func (s *Server) datasetCases(ctx context.Context, p *params) (datasetCases, error) {
	name := p.dataset()
	if p.err != nil {
		return datasetCases{}, p.err
	}
	cases, err := s.datasets.Cases(ctx, name)
	return datasetCases{cases}, err
}

type casesAdded struct {
	Added    int `json:"added"`
	Replaced int `json:"replaced"`
	// Skipped counts the turns with no question, and Cut those whose question ends as one that masking has shortened does.
	Skipped int `json:"skipped"`
	Cut     int `json:"cut"`
}

// builtInMasker is for text that passes no pipeline.
var builtInMasker, _ = mask.New(mask.Config{}) // it has nothing to compile

func (s *Server) addCases(ctx context.Context, name string, cases []dataset.Case, reply casesAdded) (casesAdded, error) {
	scanner := builtInMasker.NewScanner()
	for i := range cases {
		c := &cases[i]
		c.Input, _ = scanner.MaskNamed(mask.NameOrdinary, c.Input, mask.ModeSensitive)
		c.Expected, _ = scanner.MaskNamed(mask.NameOrdinary, c.Expected, mask.ModeSensitive)
		// Two ids that were masked alike would be one case.
		if id, _ := scanner.MaskNamed(mask.NameOrdinary, c.ID, mask.ModeSensitive); id != c.ID && id != "" || c.ID == "" {
			c.ID = fmt.Sprintf("case-%.6x", sha256.Sum256([]byte(c.Input)))
		}
	}
	details := map[string]any{"dataset": name, "action": "add", "cases": len(cases)}
	if err := s.record(ctx, audit.Event{Type: audit.TypeDataset, Details: details}); err != nil {
		return reply, err
	}
	var err error
	reply.Added, err = s.datasets.Add(ctx, name, cases)
	reply.Replaced = len(cases) - reply.Added
	return reply, err
}

func (s *Server) addTurnsToDataset(w *response, r *http.Request) error {
	var body struct {
		Expected string `json:"expected"`
	}
	if err := readBody(w, r, &body); err != nil {
		return err
	}
	ctx, p := r.Context(), paramsOf(r)
	name, filter := p.dataset(), p.filter(s.prices())
	if p.err != nil {
		return p.err
	}
	// An erasure must not fall between reading a turn and keeping its words.
	s.erasing.Lock()
	defer s.erasing.Unlock()
	var ids []turn.TraceID
	if err := store.EachTurn(ctx, s.Store, filter, func(record *turn.Record) bool {
		ids = append(ids, record.TraceID)
		return len(ids) <= maxAddedTurns
	}); err != nil {
		return err
	}
	if len(ids) > maxAddedTurns {
		return badField("filter", "selects more than %d turns: narrow it", maxAddedTurns)
	}
	var (
		cases []dataset.Case
		reply casesAdded
	)
	for _, id := range slices.Backward(ids) {
		entries, _, err := s.addTurn(ctx, thread.New(), id)
		if err != nil {
			return err
		}
		at := slices.IndexFunc(entries, func(e thread.Entry) bool {
			return e.Role == thread.RoleUser && !e.History && !e.Omitted && strings.TrimSpace(e.Text) != ""
		})
		if at < 0 {
			reply.Skipped++
			continue
		}
		// The first release cut the end.
		if text := entries[at].Text; strings.Contains(text, message.Gap) || strings.HasSuffix(text, "…") {
			reply.Cut++
		}
		cases = append(cases, dataset.Case{ID: "turn-" + id.String(), Input: entries[at].Text, Expected: body.Expected, TraceID: id})
	}
	reply, err := s.addCases(ctx, name, cases, reply)
	if err != nil {
		return err
	}
	return w.json(reply)
}

func (s *Server) importDataset(w *response, r *http.Request) error {
	p := paramsOf(r)
	name := p.dataset()
	if p.err != nil {
		return p.err
	}
	file, err := readUpload(w, r, dataset.MaxBytes, "all datasets together may take no more")
	if err != nil {
		return err
	}
	cases, err := dataset.Read(file)
	if err != nil {
		return err
	}
	reply, err := s.addCases(r.Context(), name, cases, casesAdded{})
	if err != nil {
		return err
	}
	return w.json(reply)
}

type casesRemoved struct {
	Removed int `json:"removed"`
}

func (s *Server) removeCases(ctx context.Context, p *params) (reply casesRemoved, err error) {
	name := p.dataset()
	if p.values.Has("id") { // an empty one must not stand for all
		p.required("id")
	}
	if p.err != nil {
		return reply, p.err
	}
	details := map[string]any{"dataset": name, "action": "remove", "whole": !p.values.Has("id")}
	if err := s.record(ctx, audit.Event{Type: audit.TypeDataset, Details: details}); err != nil {
		return reply, err
	}
	reply.Removed, err = s.datasets.Remove(ctx, name, p.text("id"))
	return reply, err
}

var datasetColumns = []column[dataset.Case]{
	{"id", func(c dataset.Case) any { return c.ID }},
	{"input", func(c dataset.Case) any { return c.Input }},
	{"expected", func(c dataset.Case) any { return c.Expected }},
	{"trace_id", func(c dataset.Case) any {
		if c.TraceID == (turn.TraceID{}) {
			return ""
		}
		return c.TraceID.String()
	}},
}

func (s *Server) exportDataset(w *response, r *http.Request) error {
	const promptfoo, pydantic format = "promptfoo", "pydantic"
	p := paramsOf(r)
	chosen := choice(p, "format", formatJSONL, formatCSV, promptfoo, pydantic)
	list, err := s.datasetCases(r.Context(), p)
	if err != nil {
		return err
	}
	name := p.text("dataset")
	if chosen == formatJSONL || chosen == formatCSV {
		return export(s, w, r, p, table[dataset.Case]{name, chosen, datasetColumns}, func(yield func(dataset.Case) bool) error {
			slices.Values(list.Cases)(yield)
			return nil
		})
	}
	if err := s.auditExport(r.Context(), name, p); err != nil {
		return err
	}
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s.%s.json"`, name, chosen))
	if chosen == promptfoo {
		return w.json(dataset.ForPromptfoo(list.Cases))
	}
	return w.json(dataset.ForPydanticEvals(name, list.Cases))
}

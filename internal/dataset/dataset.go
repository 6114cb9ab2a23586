// Package dataset keeps questions with the answers that are expected, for other tools to run.
package dataset

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Bounds of what is kept.
const (
	MaxCases    = 10_000
	MaxBytes    = 16 << 20
	maxDatasets = 100
)

var (
	// ErrNotFound means that there is no such dataset or case.
	ErrNotFound = errors.New("not found")
	// ErrInvalid is wrapped by every error that the caller can mend.
	ErrInvalid = errors.New("the dataset was not changed")
)

// Case is one question.
type Case struct {
	// ID names the case in every run, so that runs can be compared case by case.
	ID       string `json:"id"`
	Input    string `json:"input"`
	Expected string `json:"expected,omitempty"`
	// TraceID is the turn that the case came from, if any.
	TraceID turn.TraceID `json:"trace_id,omitzero"`
}

// All holds the cases of each dataset, by its name. A dataset with no case does not exist.
type All map[string][]Case

type stored struct {
	Version  int `json:"v"`
	Datasets All `json:"datasets"`
}

// Shelf keeps the datasets in one document.
type Shelf struct {
	Document docstore.Document
	changing sync.Mutex
}

var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

// IsName reports whether a text can name a dataset. Such a name is fit for a file too.
func IsName(name string) bool { return validName.MatchString(name) }

// Load returns every dataset.
func (s *Shelf) Load(ctx context.Context) (All, error) {
	text, err := s.Document.Load(ctx)
	if err != nil || text == nil {
		return All{}, err
	}
	var file stored
	if json.Unmarshal(text, &file) != nil || file.Version != 1 || file.Datasets == nil {
		return nil, fmt.Errorf("%s is garbled, or from a later release: mend it, or move it away", s.Document)
	}
	return file.Datasets, nil
}

// Cases returns those of a dataset, or ErrNotFound.
func (s *Shelf) Cases(ctx context.Context, name string) ([]Case, error) {
	all, err := s.Load(ctx)
	if err == nil && all[name] == nil {
		err = fmt.Errorf("%w: no dataset is named %s", ErrNotFound, name)
	}
	return all[name], err
}

// change saves what edit leaves, if it reports a change.
func (s *Shelf) change(ctx context.Context, edit func(All) (changed bool, err error)) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	release, err := docstore.Claim(ctx, s.Document)
	if err != nil {
		return err
	}
	defer release()
	all, err := s.Load(ctx)
	if err != nil {
		return err
	}
	if changed, err := edit(all); err != nil || !changed {
		return err
	}
	for name, cases := range all {
		if len(cases) == 0 {
			delete(all, name)
		}
	}
	text, err := json.Marshal(stored{1, all})
	if err != nil {
		return err
	}
	if len(text) > MaxBytes {
		return fmt.Errorf("%w: all datasets together may take %d MiB", ErrInvalid, MaxBytes>>20)
	}
	if err := s.Document.Save(ctx, append(text, '\n')); err != nil {
		return err
	}
	return docstore.DropOldCopies(ctx, s.Document)
}

// Add adds cases to a dataset, which it makes if need be. One with a known id takes that case's place, and keeps its
// expected answer unless it has one.
func (s *Shelf) Add(ctx context.Context, name string, cases []Case) (added int, err error) {
	err = s.change(ctx, func(all All) (bool, error) {
		list, places := all[name], map[string]int{}
		for i, c := range list {
			places[c.ID] = i
		}
		for _, c := range cases {
			at, known := places[c.ID]
			if !known {
				places[c.ID], list, added = len(list), append(list, c), added+1
				continue
			}
			if c.Expected == "" {
				c.Expected = list[at].Expected
			}
			list[at] = c
		}
		if all[name] = list; len(list) > MaxCases || len(all) > maxDatasets {
			return false, fmt.Errorf("%w: there may be %d datasets, each of %d cases", ErrInvalid, maxDatasets, MaxCases)
		}
		return len(cases) > 0, nil
	})
	return added, err
}

// Remove removes one case, or with no id a whole dataset, and returns the number of cases that went.
func (s *Shelf) Remove(ctx context.Context, name, id string) (removed int, err error) {
	err = s.change(ctx, func(all All) (bool, error) {
		before := len(all[name])
		all[name] = slices.DeleteFunc(all[name], func(c Case) bool { return id == "" || c.ID == id })
		if removed = before - len(all[name]); removed == 0 {
			return false, fmt.Errorf("%w: there is no such dataset or case", ErrNotFound)
		}
		return true, nil
	})
	return removed, err
}

// Erase removes the cases that came from the erased turns, or that name them or somebody who is gone.
func (s *Shelf) Erase(ctx context.Context, erasure store.Erasure) error {
	scrubber := store.NewScrubber(erasure)
	return s.change(ctx, func(all All) (changed bool, _ error) {
		for name, cases := range all {
			all[name] = slices.DeleteFunc(cases, func(c Case) bool {
				return scrubber.HasTurn(c.TraceID) || scrubber.Mentions(c.ID+"\n"+c.Input+"\n"+c.Expected)
			})
			changed = changed || len(all[name]) < len(cases)
		}
		return changed, nil
	})
}

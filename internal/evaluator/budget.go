package evaluator

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
)

var errCapReached = errors.New("the judge's cap for today is reached")

// spending is what each judge has spent on one day in UTC, with the most that its open calls can cost.
type spending struct {
	Day     string                    `json:"day"`
	ByJudge map[string]pricing.Amount `json:"usd_by_judge"`
}

// budget holds judges to their caps. The document is its only memory, so a restart forgets nothing.
type budget struct {
	document docstore.Document
	mu       sync.Mutex
	// settled tells that a call has ended.
	settled *sync.Cond
}

func newBudget(document docstore.Document) *budget {
	b := &budget{document: document}
	b.settled = sync.NewCond(&b.mu)
	return b
}

func (b *budget) today(ctx context.Context) (spending, error) {
	var s spending
	text, err := b.document.Load(ctx)
	if err == nil && len(text) > 0 {
		err = json.Unmarshal(text, &s)
	}
	if err != nil {
		return s, fmt.Errorf("read %s, without which no judge is asked: %w", b.document, err)
	}
	if day := time.Now().UTC().Format(time.DateOnly); s.Day != day || s.ByJudge == nil {
		s = spending{Day: day, ByJudge: map[string]pricing.Amount{}}
	}
	return s, nil
}

func (b *budget) save(ctx context.Context, s spending) error {
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return b.document.Save(ctx, text)
}

// reserve sets an amount aside, durably, and returns the day that it counts for. Open calls mostly cost far less than
// was set aside for them, so it waits for those before it gives up.
func (b *budget) reserve(ctx context.Context, j *Judge, amount pricing.Amount) (day string, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for {
		s, err := b.today(ctx)
		if err != nil {
			return "", err
		}
		if total := s.ByJudge[j.Name].Add(amount); total.Cmp(j.cap) <= 0 {
			s.ByJudge[j.Name] = total
			if err := b.save(ctx, s); err != nil {
				return "", err
			}
			j.openCalls++
			return s.Day, nil
		}
		if j.openCalls == 0 {
			return "", errCapReached
		}
		b.settled.Wait()
	}
}

// settle puts what a call cost in the place of what was set aside for it.
func (b *budget) settle(ctx context.Context, j *Judge, day string, reserved, spent pricing.Amount) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	defer b.settled.Broadcast()
	j.openCalls--
	s, err := b.today(ctx)
	if err != nil || s.Day != day {
		return err
	}
	s.ByJudge[j.Name] = s.ByJudge[j.Name].Sub(reserved).Add(spent)
	return b.save(ctx, s)
}

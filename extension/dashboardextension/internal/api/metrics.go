package api

import (
	"context"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/series"
)

const (
	selfInterval = 10 * time.Second
	// refreshPause lets the queries of one page share a read of the store.
	refreshPause  = 250 * time.Millisecond
	defaultSeries = 20
	maxSeries     = 200
)

// keepMetrics owns the cache's reads, so that a client that goes away does not abandon one half done.
func (s *Server) keepMetrics(ctx context.Context) {
	self := series.NewProcess(s.Build.Command, s.started)
	s.metrics.Add(self.Sample(ctx))
	// The first read is the long one. Its error, if it lasts, is met again by the first query.
	_ = s.metrics.Refresh(ctx)
	ticker := time.NewTicker(selfInterval)
	defer ticker.Stop()
	for refreshed := (time.Time{}); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			s.metrics.Add(self.Sample(ctx))
		case done := <-s.refreshes:
			var err error
			if time.Since(refreshed) > refreshPause {
				if err = s.metrics.Refresh(ctx); err == nil {
					refreshed = time.Now()
				}
			}
			done <- err
		}
	}
}

func (s *Server) refreshMetrics(ctx context.Context) error {
	done := make(chan error, 1)
	select {
	case s.refreshes <- done:
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

type metricList struct {
	Metrics   []series.Metric `json:"metrics"`
	Self      string          `json:"self"`
	Truncated bool            `json:"truncated"`
}

func (s *Server) listMetrics(ctx context.Context, p *params) (metricList, error) {
	list := metricList{Self: s.Build.Command}
	from, to := p.window()
	if p.err != nil {
		return list, p.err
	}
	if err := s.refreshMetrics(ctx); err != nil {
		return list, err
	}
	list.Metrics, list.Truncated = s.metrics.List(from, to, p.text("service"))
	return list, nil
}

func (s *Server) metricSeries(ctx context.Context, p *params) (series.Result, error) {
	query := series.Query{
		Name: p.required("name"), Service: p.text("service"), Where: map[string][]string{}, GroupBy: p.list("group_by"),
		Merge: choice(p, "merge", series.MergeSum, series.MergeAvg, series.MergeMax), Bucket: p.bucket(),
		Limit: p.limit(defaultSeries, maxSeries),
	}
	if query.From, query.To = p.window(); query.To.IsZero() {
		query.To = time.Now()
	}
	if query.From.IsZero() {
		query.From = query.To.Add(-time.Hour)
	}
	for _, match := range p.values["where"] {
		key, value, ok := strings.Cut(match, "=")
		if !ok {
			p.fail("where", "must be key=value")
		}
		query.Where[key] = append(query.Where[key], value)
	}
	if p.err != nil {
		return series.Result{}, p.err
	}
	if err := s.refreshMetrics(ctx); err != nil {
		return series.Result{}, err
	}
	return s.metrics.Query(query), nil
}

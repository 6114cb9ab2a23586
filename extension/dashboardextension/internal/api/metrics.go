package api

import (
	"context"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/series"
)

const (
	defaultSeries = 20
	maxSeries     = 200
)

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
	cache, err := s.metrics.Cache(ctx)
	if err != nil {
		return list, err
	}
	list.Metrics, list.Truncated = cache.Within(access.CallerOf(ctx).Covers).List(from, to, p.text("service"))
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
	cache, err := s.metrics.Cache(ctx)
	if err != nil {
		return series.Result{}, err
	}
	return cache.Within(access.CallerOf(ctx).Covers).Query(query), nil
}

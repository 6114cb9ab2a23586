// Package otlpsend sends telemetry over OTLP/HTTP, in requests of bounded size, and retries as the protocol says.
package otlpsend

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"google.golang.org/genproto/googleapis/rpc/status"
	"google.golang.org/protobuf/proto"
)

const (
	// MaxRequestBytes is well under the limits of the Collector's receiver and of common proxies.
	MaxRequestBytes = 2 << 20
	maxReplyBytes   = 64 << 10
	protobuf        = "application/x-protobuf"
	firstPause      = 250 * time.Millisecond
	longestPause    = 5 * time.Second
	requestTimeout  = time.Minute
)

var errNotHTTP = errors.New("does not speak OTLP/HTTP: is it the gRPC port?")

// Sender sends to one OTLP/HTTP receiver.
type Sender struct {
	Client *http.Client
	// Endpoint is the URL before /v1/traces.
	Endpoint *url.URL
	Header   http.Header
	// RetryFor is how long one request is retried.
	RetryFor time.Duration
	// OnRetry, if set, hears of the first failure of each request that will be retried.
	OnRetry func(error)
}

// RejectedError says that the receiver refused some items for what they hold. It took the rest, and may take more.
type RejectedError struct {
	Count  int
	Reason string
}

func (e *RejectedError) Error() string {
	return fmt.Sprintf("the collector rejected %d of them: %s", e.Count, e.Reason)
}

// Traces sends spans. The error is a *RejectedError when only some were lost.
func (s *Sender) Traces(ctx context.Context, traces ptrace.Traces) error {
	return s.send(ctx, tracesPayload{traces})
}

// Logs sends log records, like Traces.
func (s *Sender) Logs(ctx context.Context, logs plog.Logs) error {
	return s.send(ctx, logsPayload{logs})
}

// Metrics sends data points, like Traces.
func (s *Sender) Metrics(ctx context.Context, metrics pmetric.Metrics) error {
	return s.send(ctx, metricsPayload{metrics})
}

func (s *Sender) send(ctx context.Context, p payload) error {
	if p.items() == 0 {
		return nil
	}
	if p.size() > MaxRequestBytes && p.parts() > 1 {
		return s.sendHalves(ctx, p)
	}
	body, err := p.marshal()
	if err != nil {
		return err
	}
	reply, err := s.postPatiently(ctx, p.path(), body)
	if refusal, ok := errors.AsType[*statusError](err); ok {
		// The Collector answers 400, not 413, to a body over its limit.
		tooLarge := refusal.code == http.StatusRequestEntityTooLarge || strings.Contains(refusal.message, "too large")
		switch {
		case tooLarge && p.parts() > 1:
			return s.sendHalves(ctx, p)
		case tooLarge || refusal.code == http.StatusBadRequest:
			return &RejectedError{p.items(), refusal.Error()}
		}
	}
	if err != nil {
		return err
	}
	count, reason, err := p.rejected(reply)
	if err != nil {
		return fmt.Errorf("the reply of %s is not OTLP: %w", s.Endpoint.Redacted(), err)
	}
	if count > 0 {
		return &RejectedError{int(count), reason}
	}
	return nil
}

func (s *Sender) sendHalves(ctx context.Context, p payload) error {
	var lost RejectedError
	for _, half := range [][2]int{{0, p.parts() / 2}, {p.parts() / 2, p.parts()}} {
		err := s.send(ctx, p.slice(half[0], half[1]))
		if rejected, ok := errors.AsType[*RejectedError](err); ok {
			lost = RejectedError{lost.Count + rejected.Count, rejected.Reason}
		} else if err != nil {
			return err
		}
	}
	if lost.Count > 0 {
		return &lost
	}
	return nil
}

func (s *Sender) postPatiently(ctx context.Context, path string, body []byte) ([]byte, error) {
	deadline := time.Now().Add(s.RetryFor)
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		reply, err := s.post(ctx, path, body)
		if err == nil || ctx.Err() != nil || !isRetryable(err) {
			return reply, err
		}
		wait := pause/2 + rand.N(pause)
		if refusal, ok := errors.AsType[*statusError](err); ok {
			wait = max(wait, refusal.retryAfter)
		}
		if wait > time.Until(deadline) {
			return nil, err
		}
		if pause == firstPause && s.OnRetry != nil {
			s.OnRetry(err)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(wait):
		}
	}
}

func (s *Sender) post(ctx context.Context, path string, body []byte) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.Endpoint.JoinPath(path).String(), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if s.Header != nil {
		request.Header = s.Header.Clone()
	}
	request.Header.Set("Content-Type", protobuf)
	response, err := s.Client.Do(request)
	if err != nil && strings.Contains(err.Error(), "malformed HTTP") {
		return nil, fmt.Errorf("%s %w", s.Endpoint.Redacted(), errNotHTTP)
	}
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(io.LimitReader(response.Body, maxReplyBytes))
	if err != nil {
		return nil, err
	}
	if response.StatusCode/100 != 2 {
		return nil, newStatusError(response, reply)
	}
	return reply, nil
}

type statusError struct {
	code       int
	path       string
	message    string
	retryAfter time.Duration
}

func newStatusError(response *http.Response, reply []byte) *statusError {
	e := &statusError{code: response.StatusCode, path: response.Request.URL.Redacted()}
	var details status.Status
	switch contentType := response.Header.Get("Content-Type"); {
	case contentType == protobuf && proto.Unmarshal(reply, &details) == nil:
		e.message = details.GetMessage()
	case !strings.Contains(contentType, "html"):
		e.message = strings.TrimSpace(string(reply[:min(len(reply), 300)]))
	}
	after := response.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(after, 10, 32); err == nil {
		e.retryAfter = time.Duration(seconds) * time.Second
	} else if at, err := http.ParseTime(after); err == nil {
		e.retryAfter = time.Until(at)
	}
	return e
}

func (e *statusError) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("%s answered %d %s: %s", e.path, e.code, http.StatusText(e.code), e.message), ": ")
}

// isRetryable follows OTLP: a connection that failed, and four statuses.
func isRetryable(err error) bool {
	if refusal, ok := errors.AsType[*statusError](err); ok {
		switch refusal.code {
		case http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
			return true
		}
		return false
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return !untrusted && !errors.Is(err, http.ErrSchemeMismatch) && !errors.Is(err, errNotHTTP)
}

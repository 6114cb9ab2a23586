package findings

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/background"
)

const (
	attemptTimeout = 10 * time.Second
	shutdownGrace  = time.Second
	// The waits between attempts double from firstWait to longestWait: about an hour in all.
	maxAttempts = 20
	firstWait   = time.Second
	longestWait = 5 * time.Minute
	// slackPace is the rate that Slack allows a webhook.
	slackPace = time.Second

	outcomeSent    = "sent"
	outcomeRetried = "retried"
	outcomeDropped = "dropped"
)

// webhook has no queue of its own: it sends the findings that list it as unsent, which are saved with them.
type webhook struct {
	WebhookConfig
	id     string
	client *http.Client
	wake   chan struct{}
}

func newWebhook(cfg WebhookConfig) (*webhook, error) {
	tls, err := cfg.TLS.LoadTLSConfig(context.Background())
	if err != nil {
		return nil, fmt.Errorf("findings::webhooks: %w", err)
	}
	return &webhook{WebhookConfig: cfg, id: cfg.id(), wake: make(chan struct{}, 1), client: &http.Client{
		Timeout:   attemptTimeout,
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, TLSClientConfig: tls},
		// A redirect would turn the POST into a GET, or take the headers to another host.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

func (e *Engine) announce(found *entry) {
	for _, hook := range e.webhooks {
		if found.Severity.rank() < hook.MinSeverity.rank() {
			continue
		}
		found.Unsent = append(found.Unsent, hook.id)
		select {
		case hook.wake <- struct{}{}:
		default:
		}
	}
}

// deliver sends one webhook its findings until the context ends.
func (e *Engine) deliver(ctx context.Context, hook *webhook) {
	for ctx.Err() == nil {
		kept, found := e.nextUnsent(hook)
		if kept == nil {
			select {
			case <-ctx.Done():
			case <-hook.wake:
			}
			continue
		}
		err := e.sendWithRetries(ctx, hook, kept)
		if err != nil && ctx.Err() != nil {
			return
		}
		if errors.Is(err, errForgotten) {
			continue
		}
		outcome := outcomeSent
		if err != nil {
			outcome = outcomeDropped
			e.logger.Warn("A webhook did not take a finding", zap.Int("webhook", slices.Index(e.webhooks, hook)),
				zap.String("finding", found.ID), zap.Error(err))
		}
		e.mu.Lock()
		kept.Unsent = slices.DeleteFunc(slices.Clone(kept.Unsent), func(id string) bool { return id == hook.id })
		e.deliveries[outcome]++
		e.board.unsaved = true
		e.mu.Unlock()
		if hook.Format == formatSlack {
			background.Sleep(ctx, slackPace)
		}
	}
}

// nextUnsent returns the gravest finding that a webhook has yet to hear of, the oldest among equals, and a copy of it.
func (e *Engine) nextUnsent(hook *webhook) (next *entry, found Finding) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for kept := range e.board.all {
		if slices.Contains(kept.Unsent, hook.id) && (next == nil || kept.Severity.rank() > next.Severity.rank() ||
			kept.Severity == next.Severity && kept.FirstSeen.Before(next.FirstSeen)) {
			next, found = kept, kept.Finding
		}
	}
	return next, found
}

var errForgotten = errors.New("the finding's turns are gone")

// payloadOf is asked before each attempt, since an erasure may have come since the last.
func (e *Engine) payloadOf(hook *webhook, kept *entry) ([]byte, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !slices.Contains(kept.Unsent, hook.id) {
		return nil, errForgotten
	}
	return payload(hook.Format, &kept.Finding, e.cfg.DashboardURL)
}

func (e *Engine) sendWithRetries(ctx context.Context, hook *webhook, kept *entry) error {
	for attempt, wait := 1, firstWait; ; attempt, wait = attempt+1, min(2*wait, longestWait) {
		body, err := e.payloadOf(hook, kept)
		if err != nil {
			return err
		}
		retry, asked, err := hook.post(ctx, kept.ID, body)
		if !retry || attempt == maxAttempts {
			return err
		}
		if attempt == 1 {
			e.logger.Warn("A webhook failed, and will be tried again", zap.Int("webhook", slices.Index(e.webhooks, hook)), zap.Error(err))
		}
		e.mu.Lock()
		e.deliveries[outcomeRetried]++
		e.mu.Unlock()
		if !background.Sleep(ctx, max(wait, min(asked, longestWait))) {
			return err
		}
	}
}

// post makes one attempt, which a shutdown gives a moment to finish: cut short, it would be sent again.
// Its errors leave out the URL.
func (w *webhook) post(life context.Context, id string, body []byte) (retry bool, after time.Duration, err error) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(life))
	defer cancel()
	defer context.AfterFunc(life, func() { background.Sleep(ctx, shutdownGrace); cancel() })()

	request, err := http.NewRequestWithContext(ctx, http.MethodPost, string(w.URL), bytes.NewReader(body))
	if err != nil {
		return false, 0, errors.New("the url is not valid")
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Idempotency-Key", id)
	for name, value := range w.Headers.Iter {
		request.Header.Set(name, string(value))
	}
	reply, err := w.client.Do(request)
	if err != nil {
		if withURL, ok := errors.AsType[*url.Error](err); ok {
			err = withURL.Err
		}
		return true, 0, err
	}
	defer reply.Body.Close()
	_, _ = io.CopyN(io.Discard, reply.Body, 4096)
	status := reply.StatusCode
	if status/100 == 2 {
		return false, 0, nil
	}
	seconds, _ := strconv.ParseUint(reply.Header.Get("Retry-After"), 10, 16)
	retry = status >= http.StatusInternalServerError || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout
	return retry, time.Duration(seconds) * time.Second, fmt.Errorf("the reply was HTTP %d", status)
}

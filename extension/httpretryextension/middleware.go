package httpretryextension

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension/extensionmiddleware"
)

// maxQuotedBytes bounds the part of a reply that goes into the error.
const maxQuotedBytes = 256

type middleware struct {
	component.StartFunc
	component.ShutdownFunc
	statuses []int
}

var _ extensionmiddleware.HTTPClient = (*middleware)(nil)

func (m *middleware) GetHTTPRoundTripper(context.Context) (extensionmiddleware.WrapHTTPRoundTripperFunc, error) {
	return func(_ context.Context, next http.RoundTripper) (http.RoundTripper, error) {
		return transport{next: next, statuses: m.statuses}, nil
	}, nil
}

// transport turns a listed reply into a failure to send, which an exporter retries.
type transport struct {
	next     http.RoundTripper
	statuses []int
}

func (t transport) RoundTrip(request *http.Request) (*http.Response, error) {
	reply, err := t.next.RoundTrip(request)
	if err != nil || !slices.Contains(t.statuses, reply.StatusCode) {
		return reply, err
	}
	defer reply.Body.Close()
	quoted, _ := io.ReadAll(io.LimitReader(reply.Body, maxQuotedBytes)) // The status says enough without it.
	return nil, fmt.Errorf("the server answered %s: %q", reply.Status, quoted)
}

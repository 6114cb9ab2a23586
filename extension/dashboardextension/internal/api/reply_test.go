package api

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestARequestThatAShutdownCutsShortIsNoFault(t *testing.T) {
	ctx, shutDown := context.WithCancel(t.Context())
	shutDown()
	reply := httptest.NewRecorder()
	handle := newFixture(t).api.serve(func(_ *response, r *http.Request) error { return r.Context().Err() })
	handle(reply, httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil))
	assert.Equal(t, http.StatusServiceUnavailable, reply.Code)
}

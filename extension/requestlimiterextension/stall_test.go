package requestlimiterextension

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/stats"
)

func TestAStalledUploadHoldsUpNoOtherSender(t *testing.T) {
	l, seconds := newTestLimiter(t), atomic.Int64{}
	l.now = func() time.Time { return time.Unix(seconds.Load(), 0) }
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		l.serve(w, r, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }))
	}))
	defer server.Close()
	stalled, err := net.Dial("tcp", server.Listener.Addr().String())
	require.NoError(t, err)
	defer stalled.Close()
	send := func(text string, held int64) {
		_, err := io.WriteString(stalled, text)
		require.NoError(t, err)
		require.Eventually(t, func() bool {
			l.mu.Lock()
			defer l.mu.Unlock()
			return l.bytes == held
		}, time.Minute, time.Millisecond)
	}

	send(fmt.Sprintf("POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n ", 100<<20), 1)
	assert.Equal(t, http.StatusOK, post(l, "{}", true).Code, "what is only declared takes no room")
	send(strings.Repeat(" ", 1<<20), 1<<20+1)
	assert.Equal(t, http.StatusServiceUnavailable, post(l, "{}", true).Code, "it is still arriving")
	seconds.Add(2)
	send(" ", 1<<20+2)
	assert.Equal(t, http.StatusOK, post(l, "{}", true).Code, "a trickle is a stall")

	reply, err := http.ReadResponse(bufio.NewReader(stalled), nil)
	require.NoError(t, err)
	defer reply.Body.Close()
	assert.Equal(t, http.StatusServiceUnavailable, reply.StatusCode)
}

func TestStalledCallsGiveUpTheirSlots(t *testing.T) {
	l := newTestLimiter(t)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	// At a whole lease each, these would outlast the context.
	for range 15 * maxReceiving {
		require.NotNil(t, gate{l}.TagRPC(ctx, &stats.RPCTagInfo{}).Value(callKey{}))
	}
}

func TestSeveralJSONValuesAreRefused(t *testing.T) {
	l := newTestLimiter(t)
	assert.Equal(t, http.StatusOK, post(l, `{"a":["}{"]}`+" \r\n", true).Code)
	reply := post(l, "{}\n{}\n", true)
	assert.Equal(t, http.StatusBadRequest, reply.Code)
	assert.Contains(t, reply.Body.String(), "genaictl send")
}

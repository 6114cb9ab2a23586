package requestlimiterextension

import (
	"context"
	"encoding/json"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/extension/extensiontest"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
)

func newTestLimiter(t *testing.T) *limiter {
	l, err := create(t.Context(), extensiontest.NewNopSettings(NewFactory().Type()), &Config{MaxInFlightMiB: 1, MaxJSONDepth: 16})
	require.NoError(t, err)
	return l.(*limiter)
}

// post sends a body to a handler that, like the OTLP receiver, calls any failed read a bad request.
func post(l *limiter, body string, lengthKnown bool) *httptest.ResponseRecorder {
	reply, request := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	if request.Body = http.MaxBytesReader(reply, request.Body, 4<<20); !lengthKnown {
		request.ContentLength = -1
	}
	l.serve(reply, request, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := io.ReadAll(r.Body); err != nil {
			http.Error(w, "the receiver's own reply", http.StatusBadRequest)
		}
	}))
	return reply
}

func TestHTTPRequestsWithNoRoomAreToldToRetry(t *testing.T) {
	l, large := newTestLimiter(t), strings.Repeat(" ", 2<<20)
	for _, lengthKnown := range []bool{true, false} {
		other := claim{limiter: l}
		require.True(t, other.growTo(100))
		assert.Equal(t, http.StatusOK, post(l, "{}", lengthKnown).Code)
		reply := post(l, large, lengthKnown)
		assert.Equal(t, http.StatusServiceUnavailable, reply.Code)
		assert.Equal(t, "1", reply.Header().Get("Retry-After"))
		assert.JSONEq(t, `{"code":14,"message":"`+busyMessage+`"}`, reply.Body.String())
		other.release()
		assert.Equal(t, http.StatusOK, post(l, large, lengthKnown).Code, "a request that is alone passes")
		assert.Zero(t, l.bytes)
	}
}

func TestSizeAndNestingAreRefusedByName(t *testing.T) {
	l := newTestLimiter(t)
	reply := post(l, strings.Repeat(" ", 5<<20), true)
	assert.Equal(t, http.StatusRequestEntityTooLarge, reply.Code)
	assert.Contains(t, reply.Body.String(), "4194304 bytes")
	reply = post(l, `"\\"`+strings.Repeat(`{"a":[`, 9), true)
	assert.Equal(t, http.StatusBadRequest, reply.Code)
	assert.Contains(t, reply.Body.String(), "more than 16 levels")
	assert.Equal(t, http.StatusOK, post(l, `["\"`+strings.Repeat("[", 99)+`"`+strings.Repeat(",[]", 99)+`]`, true).Code)
}

type acceptingServer struct {
	ptraceotlp.UnimplementedGRPCServer
}

func (*acceptingServer) Export(context.Context, ptraceotlp.ExportRequest) (ptraceotlp.ExportResponse, error) {
	return ptraceotlp.NewExportResponse(), nil
}

func TestGRPCRequestsWithNoRoomAreToldToRetry(t *testing.T) {
	l := newTestLimiter(t)
	l.patience = time.Millisecond
	options, err := l.GetGRPCServerOptions(t.Context())
	require.NoError(t, err)
	server := grpc.NewServer(options...)
	ptraceotlp.RegisterGRPCServer(server, &acceptingServer{})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	go func() { _ = server.Serve(listener) }()
	connection, err := grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(t, err)
	defer connection.Close()

	request := ptraceotlp.NewExportRequest()
	request.Traces().ResourceSpans().AppendEmpty().SetSchemaUrl(strings.Repeat("x", 2<<20))
	other := claim{limiter: l}
	require.True(t, other.growTo(100))
	for range 2 * maxReceiving {
		_, err = ptraceotlp.NewGRPCClient(connection).Export(t.Context(), request)
		require.Equal(t, codes.Unavailable, status.Code(err))
	}
	l.patience = time.Minute
	time.AfterFunc(50*time.Millisecond, other.release)
	_, err = ptraceotlp.NewGRPCClient(connection).Export(t.Context(), request)
	require.NoError(t, err)
	server.GracefulStop()
	assert.Zero(t, l.bytes)
	assert.Empty(t, l.receiving)
}

func TestBadConfigNamesItsKey(t *testing.T) {
	assert.ErrorContains(t, (&Config{MaxJSONDepth: 400}).Validate(), "max_in_flight_mib")
	assert.ErrorContains(t, (&Config{MaxInFlightMiB: 1}).Validate(), "max_json_depth")
}

func TestNestingSeesThroughStringsInAnyChunks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		text := ""
		for range random.IntN(12) {
			text += []string{`"`, `\`, "[", "}", "word"}[random.IntN(5)]
		}
		document, err := json.Marshal([]any{text, []any{text, []string{text}}})
		require.NoError(t, err)
		for limit, want := range map[int]bool{2: false, 3: true} {
			n, allowed := &nesting{limit: limit}, true
			for chunk := range slices.Chunk(document, 1+random.IntN(9)) {
				allowed = allowed && n.allows(chunk)
			}
			require.Equal(t, [...]bool{want, want, false}, [...]bool{allowed, n.closed, n.trailing}, string(document))
		}
	}
}

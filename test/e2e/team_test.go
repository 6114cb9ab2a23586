package e2e

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

// team is a collector with the configs of docs/access.md.
type team struct {
	*collectortest.Collector
	t      *testing.T
	trust  *tls.Config
	client *http.Client
}

func newTeam(t *testing.T, passwords string, configs ...string) *team {
	// The certificate that httptest has for loopback.
	server := httptest.NewTLSServer(nil)
	server.Close()
	key, err := x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	c, folder := collectortest.New(t), t.TempDir()
	for variable, content := range map[string][]byte{
		"OBS_TLS_CERT": pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}),
		"OBS_TLS_KEY":  pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}),
		"OBS_HTPASSWD": []byte(passwords),
	} {
		c.Env[variable] = filepath.Join(folder, variable)
		require.NoError(t, os.WriteFile(c.Env[variable], content, 0o600))
	}
	for _, config := range configs {
		if strings.HasSuffix(config, ".yaml") {
			c.Command = append(c.Command, "--config", filepath.Join(collectortest.Root(t), "deploy", "team", config))
		} else {
			c.Command = append(c.Command, "--config", "yaml:"+config)
		}
	}
	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AddCert(server.Certificate())
	return &team{c, t, trust, &http.Client{Timeout: collectortest.Patience, Transport: &http.Transport{TLSClientConfig: trust, DisableKeepAlives: true}}}
}

// genaictl runs as the admin.
func (c *team) genaictl(args ...string) string {
	cmd := exec.Command(collectortest.Binary(c.t, "genaictl"), append(args, "--ca-file", c.Env["OBS_TLS_CERT"])...)
	var problems bytes.Buffer
	cmd.Env, cmd.Stderr = []string{"OBS_DASHBOARD=https://" + c.Env["OBS_DASHBOARD"], "GENAICTL_BASIC_AUTH=ann:first"}, &problems
	out, err := cmd.Output()
	require.NoError(c.t, err, problems.String())
	return strings.TrimSpace(string(out))
}

func (c *team) revoke(name string) {
	for line := range strings.Lines(c.genaictl("tokens", "list")) {
		if cells := strings.Fields(line); cells[1] == name {
			c.genaictl("tokens", "revoke", cells[0])
			return
		}
	}
	require.FailNow(c.t, "the token is not listed", name)
}

func (c *team) open(method, listener, path, token string, body []byte) *http.Response {
	request, err := http.NewRequestWithContext(c.t.Context(), method, "https://"+c.Env[listener]+path, bytes.NewReader(body))
	require.NoError(c.t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	request.Header.Set("Content-Type", "application/json")
	response, err := c.client.Do(request)
	require.NoError(c.t, err)
	return response
}

func (c *team) ask(method, listener, path, token string, body []byte) (int, string) {
	response := c.open(method, listener, path, token, body)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	require.NoError(c.t, err)
	return response.StatusCode, string(reply)
}

func (c *team) read(token, path string) (reply map[string]any) {
	code, body := c.ask(http.MethodGet, "OBS_DASHBOARD", "/api/v1"+path, token, nil)
	require.Equal(c.t, http.StatusOK, code, body)
	require.NoError(c.t, json.Unmarshal([]byte(body), &reply))
	return reply
}

func (c *team) sendHTTP(token string, traces ptrace.Traces) int {
	body, err := new(ptrace.JSONMarshaler).MarshalTraces(traces)
	require.NoError(c.t, err)
	code, _ := c.ask(http.MethodPost, "OBS_OTLP_HTTP", "/v1/traces", token, body)
	return code
}

func (c *team) sendGRPC(token string, traces ptrace.Traces) codes.Code {
	conn, err := grpc.NewClient(c.Env["OBS_OTLP_GRPC"], grpc.WithTransportCredentials(credentials.NewTLS(c.trust)))
	require.NoError(c.t, err)
	defer conn.Close()
	ctx := metadata.AppendToOutgoingContext(c.t.Context(), "authorization", "Bearer "+token)
	_, err = ptraceotlp.NewGRPCClient(conn).Export(ctx, ptraceotlp.NewExportRequestFromTraces(traces))
	return status.Code(err)
}

// sendScore scores the first span of the trace, as a Langfuse SDK does. Every such score has the same id.
func (c *team) sendScore(token, comment string) {
	score := fmt.Appendf(nil, `{"id":"same","traceId":%q,"observationId":%q,"name":"thumb","value":1,"comment":%q}`, pcommon.TraceID{1}, pcommon.SpanID{1}, comment)
	code, reply := c.ask(http.MethodPost, "OBS_OTLP_HTTP", "/api/public/scores", token, score)
	require.Equal(c.t, http.StatusOK, code, reply)
}

// sendAgentEvents sends a coding agent's turn, always in the same session.
func (c *team) sendAgentEvents(token, prompt string) {
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "claude-code")
	scope := resource.ScopeLogs().AppendEmpty()
	scope.Scope().SetName("com.anthropic.claude_code.events")
	for _, fields := range []map[string]any{
		{"event.name": "user_prompt", "prompt": prompt},
		{"event.name": "api_request", "model": "claude-sonnet-4-5", "input_tokens": 7, "output_tokens": 1},
	} {
		fields["session.id"], fields["prompt.id"], fields["tenant.id"] = "session", "prompt", "acme"
		record := scope.LogRecords().AppendEmpty()
		record.SetTimestamp(pcommon.NewTimestampFromTime(time.Now()))
		record.Body().SetStr(fmt.Sprint("claude_code.", fields["event.name"]))
		require.NoError(c.t, record.Attributes().FromRaw(fields))
	}
	body, err := new(plog.JSONMarshaler).MarshalLogs(logs)
	require.NoError(c.t, err)
	code, reply := c.ask(http.MethodPost, "OBS_OTLP_HTTP", "/v1/logs", token, body)
	require.Equal(c.t, http.StatusOK, code, reply)
}

// callClaiming is a model call that names a tenant in every way there is.
func callClaiming(t *testing.T, tenant string, id, parent byte, tokens int, prompt string) ptrace.Traces {
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	require.NoError(t, resource.Resource().Attributes().FromRaw(map[string]any{"tenant.id": tenant, "genai_trace.tenant_id": tenant}))
	scope := resource.ScopeSpans().AppendEmpty()
	scope.Scope().SetName(prompt) // only spans of different scopes can be one call
	span := scope.Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID{1})
	span.SetSpanID(pcommon.SpanID{id})
	span.SetParentSpanID(pcommon.SpanID{parent})
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now()))
	span.SetEndTimestamp(span.StartTimestamp() + 1e6)
	require.NoError(t, span.Attributes().FromRaw(map[string]any{
		"gen_ai.operation.name": "chat", "gen_ai.request.model": "gpt-4o", "gen_ai.usage.input_tokens": tokens, "gen_ai.response.id": "same",
		"gen_ai.prompt": prompt, "user.id": prompt + "-user", "tenant.id": tenant, "genai_trace.span.tenant_id": tenant,
	}))
	return traces
}

func TestATeamSendsAndReadsWithTokensOverTLS(t *testing.T) {
	c := newTeam(t, "ann:first\nbob:second\n", "tls.yaml", "password.yaml", "tokens.yaml")
	c.Start()
	create := func(args ...string) string { return c.genaictl(append([]string{"tokens", "create"}, args...)...) }
	sendsAcme, sendsGlobex := create("acme-app", "--send", "--tenant", "acme"), create("globex-app", "--send", "--tenant", "globex")
	readsAcme := create("acme-reader", "--role", "viewer", "--tenant", "acme", "--expires", "90d")
	readsGlobex, readsAll := create("globex-reader", "--role", "viewer", "--tenant", "globex"), create("all", "--role", "admin")

	own := callClaiming(t, "globex", 1, 0, 100, "heron")
	for _, token := range []string{"", readsAll, sendsAcme[:len(sendsAcme)-1] + "0"} {
		assert.Equal(t, http.StatusUnauthorized, c.sendHTTP(token, own))
		assert.Equal(t, codes.Unauthenticated, c.sendGRPC(token, own))
	}
	code, _ := c.ask(http.MethodGet, "OBS_DASHBOARD", "/api/v1/turns", sendsAcme, nil)
	assert.Equal(t, http.StatusForbidden, code)

	// The other tenant sends into the same trace and session, as a repeat of the same call, and as a second root.
	require.Equal(t, codes.OK, c.sendGRPC(sendsAcme, own))
	require.Equal(t, http.StatusOK, c.sendHTTP(sendsGlobex, callClaiming(t, "acme", 2, 1, 2000, "otter")))
	require.Equal(t, http.StatusOK, c.sendHTTP(sendsGlobex, callClaiming(t, "acme", 3, 0, 2000, "otter")))
	c.sendScore(sendsAcme, "heron")
	c.sendScore(sendsGlobex, "otter")
	c.sendAgentEvents(sendsAcme, "heron")
	c.sendAgentEvents(sendsGlobex, "otter")
	for _, want := range []struct {
		token, tenant, shown, hidden string
		tokens                       float64
	}{{readsAcme, "acme", "heron", "otter", 107}, {readsGlobex, "globex", "otter", "heron", 4007}} {
		assert.Subset(t, c.read(want.token, "/usage/summary"), map[string]any{"turns": 2.0, "input_tokens": want.tokens})
		assert.Equal(t, want.tokens, c.read(readsAll, "/usage/summary?tenant_id="+want.tenant)["input_tokens"])
		scores := c.read(want.token, "/turns/"+pcommon.TraceID{1}.String())["scores"].([]any)
		require.Len(t, scores, 1)
		assert.Equal(t, want.shown, scores[0].(map[string]any)["comment"])
		for _, signal := range []string{"traces", "logs"} {
			_, all := c.ask(http.MethodGet, "OBS_DASHBOARD", "/api/v1/export?signal="+signal, want.token, nil)
			assert.Contains(t, all, want.shown)
			assert.NotContains(t, all, want.hidden)
		}
	}

	// The dashboard reaches the collector's own receiver with no more settings.
	code, reply := c.ask(http.MethodPost, "OBS_DASHBOARD", "/api/v1/scores", readsAll, []byte(`{"conversation_id":"session","name":"csat","value":1}`))
	assert.Equal(t, http.StatusOK, code, reply)

	stream := c.open(http.MethodGet, "OBS_DASHBOARD", "/api/v1/stream", readsAcme, nil)
	defer stream.Body.Close()
	require.Equal(t, http.StatusOK, stream.StatusCode)
	c.revoke("acme-reader")
	_, err := io.ReadAll(stream.Body)
	require.NoError(t, err, "the stream ends")
	code, _ = c.ask(http.MethodGet, "OBS_DASHBOARD", "/api/v1/turns", readsAcme, nil)
	assert.Equal(t, http.StatusUnauthorized, code)
	c.revoke("acme-app")
	require.Eventually(t, func() bool { return c.sendGRPC(sendsAcme, own) == codes.Unauthenticated }, collectortest.Patience, 200*time.Millisecond)

	c.Stop()
	c.Start()
	assert.Equal(t, http.StatusOK, c.sendHTTP(sendsGlobex, own))
	assert.Equal(t, http.StatusUnauthorized, c.sendHTTP(sendsAcme, own))
	events := c.read(readsAll, "/audit/events?type=token")["events"].([]any)
	require.Len(t, events, 7)
	assert.Equal(t, "ann", events[0].(map[string]any)["actor"])
	c.Stop()
	verified, err := exec.Command(collectortest.Binary(t, "genaictl"), "verify", c.DataDir()).CombinedOutput()
	require.NoError(t, err, "%s", verified)
	require.NoError(t, filepath.WalkDir(c.DataDir(), func(path string, _ os.DirEntry, err error) error {
		stored, _ := os.ReadFile(path) // a folder has nothing
		assert.NotContains(t, string(stored)+c.Log(), sendsGlobex, path)
		return err
	}))
}

func TestAnUnsafeTeamConfigStopsTheStart(t *testing.T) {
	for want, c := range map[string]*team{
		`the password of "bob" is empty`:                   newTeam(t, "ann:first\nbob:\n", "password.yaml"),
		`the password of "eve" is empty`:                   newTeam(t, "ann:first", "password.yaml", `extensions::basicauth::htpasswd::inline: "eve:${env:NOT_SET}"`),
		"access needs something that says who a caller is": newTeam(t, "", "extensions::dashboard::access: [{subject: ann, role: admin}]"),
		`role is "owner"`:                                  newTeam(t, "ann:first", "password.yaml", "extensions::dashboard::access: [{subject: ann, role: owner}]"),
		"tenants is empty":                                 newTeam(t, "ann:first", "password.yaml", "extensions::dashboard::access: [{subject: ann, role: viewer, tenants: []}]"),
		"access is empty":                                  newTeam(t, "ann:first", "password.yaml", "extensions::dashboard::access: []"),
		"would let anybody name any user":                  newTeam(t, "", "extensions::dashboard::sign_in::proxy::trusted: [0.0.0.0/0]"),
		"logs::processors must start with genai_tenant":    newTeam(t, "ann:first", "password.yaml", "tokens.yaml", "service::pipelines::logs::processors: [masking]"),
	} {
		c.Launch()
		require.Error(t, c.Wait(), want)
		assert.Contains(t, c.Log(), want)
	}
}

package api

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/clickhousestore"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The planted words. All that a tenant sends holds its name, and all content holds said.
const (
	own    = "initech"
	other  = "globex"
	nobody = "untenanted"
	said   = "walrus"
)

// The planted turns.
const (
	otherTurn = iota + 1
	nobodysTurn
	sharedTurn
	ownTurn
)

type member access.EntryConfig

func (m member) grant() access.Grant {
	return access.Grant{Role: m.Role, Tenants: m.Tenants, Services: m.Services}
}

var members = []member{
	{Subject: "admin", Role: access.RoleAdmin},
	{Subject: "editor", Role: access.RoleEditor},
	{Subject: "viewer", Role: access.RoleViewer},
	{Subject: "analyst", Role: access.RoleAnalyst},
	{Subject: "admin-of-own", Role: access.RoleAdmin, Tenants: []string{own}},
	{Subject: "editor-of-own", Role: access.RoleEditor, Tenants: []string{own}},
	{Subject: "viewer-of-own", Role: access.RoleViewer, Tenants: []string{own}},
	{Subject: "analyst-of-own", Role: access.RoleAnalyst, Tenants: []string{own}},
	{Subject: "viewer-of-services", Role: access.RoleViewer, Tenants: []string{own}, Services: []string{own + "-app", "worker"}},
	{Subject: "stranger"},
}

func memberNamed(name string) member {
	return members[slices.IndexFunc(members, func(m member) bool { return m.Subject == name })]
}

// team is a server that the members use.
type team struct {
	*fixture
	writer store.Writer
}

func newTeam(t *testing.T, change func(*Settings)) *team {
	return &team{fixture: newFixture(t, func(s *Settings) {
		change(s)
		engine, err := findings.Start(t.Context(), findings.Settings{Config: findings.NewDefaultConfig(), Store: s.Store, Prices: s.Prices, Logger: zap.NewNop()})
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, engine.Shutdown(context.Background())) })
		s.Findings = engine
	})}
}

const settleSoon = 100 * time.Millisecond

type fileWriter struct{ *filestore.Store }

func (w fileWriter) WriteTraces(ctx context.Context, traces ptrace.Traces) error {
	_, err := w.Store.WriteTraces(ctx, traces)
	return err
}

func teamOnFiles(t *testing.T) *team {
	files, err := filestore.Open(filestore.Options{Directory: t.TempDir(), SettleAfter: settleSoon})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, files.Close()) })
	made := newTeam(t, func(s *Settings) { s.Store = files })
	made.writer = fileWriter{files}
	return made
}

func teamOnClickHouse(t *testing.T) *team {
	server := enginetest.ClickHouse(t)
	database, err := clickhousestore.Open(t.Context(), clickhousestore.Options{
		Endpoints: []string{server.Address}, Database: server.NewDatabase(t), CreateSchema: true, SettleAfter: settleSoon,
		Settings: enginetest.WithoutJIT,
	})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, database.Close()) })
	writer, err := database.NewWriter(t.Context(), clickhousestore.WriterOptions{IdleTTL: time.Hour})
	require.NoError(t, err)
	t.Cleanup(func() { writer.Close(context.Background()) })
	made := newTeam(t, func(s *Settings) { s.Store = database })
	made.writer = writer
	return made
}

// in returns the team for a subtest.
func (t *team) in(subtest *testing.T) *team {
	f := *t.fixture
	f.T = subtest
	return &team{&f, t.writer}
}

// as returns a fixture whose requests are a member's.
func (t *team) as(m member) *fixture {
	f := *t.fixture
	f.client = &http.Client{Transport: userTransport{m.Subject, t.http.Client().Transport}}
	return &f
}

type userTransport struct {
	name string
	next http.RoundTripper
}

func (u userTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.SetBasicAuth(u.name, "right")
	return u.next.RoundTrip(r)
}

// namingUser stands in for signing in. A request that names no member is an admin's.
func namingUser(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller := access.Caller{Name: "anonymous", Grant: members[0].grant(), Via: access.ViaNothing}
		if name, _, ok := r.BasicAuth(); ok {
			caller.Name, caller.Grant = name, memberNamed(name).grant()
		}
		next.ServeHTTP(w, r.WithContext(access.WithCaller(r.Context(), caller)))
	})
}

func (t *team) requireNothingHidden(m member, asked, reply string) {
	t.Helper()
	var hidden []string
	if m.grant().IsNarrow() {
		hidden = append(hidden, other, nobody)
	}
	if !m.grant().ReadsContent() {
		hidden = append(hidden, said)
	}
	for _, word := range hidden {
		if at := strings.Index(reply, word); at >= 0 {
			assert.Failf(t, "a planted word shows", "%s shows %s: %s", asked, m.Subject, reply[max(at-200, 0):min(at+100, len(reply))])
		}
	}
}

// requireAllShown proves that the words can be found, by those who may see them.
func (t *team) requireAllShown(m member, replies string) {
	t.Helper()
	grant := m.grant()
	for word, shown := range map[string]bool{own: m.Role != "", other: grant.Covers("", other), said: grant.ReadsContent()} {
		assert.Equal(t, shown, strings.Contains(replies, word), "whether %s sees %s", m.Subject, word)
	}
}

func (t *team) plant() *team {
	t.plantTurns(0, recently)
	var scores []turn.Score
	for trace, name := range map[int]string{ownTurn: own, otherTurn: other, sharedTurn: other} {
		scores = append(scores, turn.Score{
			Target: turn.Target{TraceID: turn.TraceID(traceID(trace))}, Name: "thumb", Label: name + "-label", Comment: name + " notes a " + said,
		})
	}
	require.NoError(t, t.writer.WriteLogs(t.Context(), dialect.ScoresAsLogs(scores)))
	metrics := pmetric.NewMetrics()
	for _, name := range []string{own, other, nobody} {
		resource := metrics.ResourceMetrics().AppendEmpty()
		resource.Resource().Attributes().PutStr("service.name", name+"-app")
		list := resource.ScopeMetrics().AppendEmpty().Metrics()
		for _, metricName := range []string{"queue", name + ".queue"} {
			metric := list.AppendEmpty()
			metric.SetName(metricName)
			point := metric.SetEmptyGauge().DataPoints().AppendEmpty()
			point.SetTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(-time.Minute)))
			point.SetIntValue(1)
			putTenant(point.Attributes(), name)
		}
	}
	require.NoError(t, t.writer.WriteMetrics(t.Context(), metrics))
	admin := t.as(members[0])
	admin.await(func() bool { return len(admin.get("/findings")["findings"].([]any)) >= 4 })
	admin.await(func() bool { return len(admin.get("/audit/events?type=turn")["events"].([]any)) >= 4 })
	return t
}

func putTenant(attributes pcommon.Map, name string) {
	if name != nobody {
		attributes.PutStr("tenant.id", name)
	}
}

// work is an agent's spans, of which the first has the given number. Only that one names the tenant.
func work(name string, first, parent int) []span {
	content := func(role string) string {
		return fmt.Sprintf(`[{"role":%q,"parts":[{"type":"text","content":"%s asks of a %s"}]}]`, role, name, said)
	}
	root := agent(object{
		"user.id": name + "-user", "session.id": name + "-session", "gen_ai.conversation.id": "talk", "gen_ai.agent.name": name + "-agent",
		"app.note": name + " " + said, "deployment.environment.name": "prod",
	}).under(parent)
	if root.name = name + " agent"; name != nobody {
		root.attributes["tenant.id"] = name
	}
	spans := []span{root, chat(name+"-model", 100, 10).under(first).with("gen_ai.input.messages", content("user")).with("gen_ai.output.messages", content("assistant"))}
	for range 6 {
		spans = append(spans, tool(name+"-tool").under(first).with("gen_ai.tool.call.arguments", `{"q":"`+said+`"}`))
	}
	return spans
}

// plantTurns writes each planted turn with its logs, numbered from first.
func (t *team) plantTurns(first int, start time.Time) {
	write := func(turn int, service string, spans []span, failed int) {
		traces := turnOf(t.T, first+turn, start.Add(time.Duration(turn)*time.Millisecond), spans...)
		resource := traces.ResourceSpans().At(0)
		resource.Resource().Attributes().PutStr("service.name", service)
		if failed > 0 {
			span := resource.ScopeSpans().At(0).Spans().At(failed - 1)
			span.Status().SetCode(ptrace.StatusCodeError)
			span.Status().SetMessage(other + " " + said)
			span.Events().AppendEmpty().Attributes().PutStr("exception.message", other+" "+said)
		}
		require.NoError(t, t.writer.WriteTraces(t.Context(), traces))
	}
	log := func(name string, turn, span int) {
		logs := plog.NewLogs()
		record := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
		record.SetTimestamp(pcommon.NewTimestampFromTime(start.Add(time.Second)))
		record.Body().SetStr(fmt.Sprint(name, " logs a ", said, " ", first+turn))
		if turn > 0 {
			record.SetTraceID(traceID(first + turn))
			record.SetSpanID(spanID(span))
		} else {
			putTenant(record.Attributes(), name)
		}
		require.NoError(t, t.writer.WriteLogs(t.Context(), logs))
	}
	write(otherTurn, other+"-app", work(other, 1, 0), 2)
	write(nobodysTurn, nobody+"-app", work(nobody, 1, 0), 0)
	// A worker's own span, the other tenant's work, which fails, and then the own tenant's.
	worker := span{0, nobody + " batch", object{"app.jobs": nobody, "deployment.environment.name": "prod"}}
	write(sharedTurn, "worker", slices.Concat([]span{worker}, work(other, 2, 1), work(own, 10, 1)), 3)
	write(ownTurn, own+"-app", work(own, 1, 0), 0)
	for _, name := range []string{other, nobody, own} {
		log(name, 0, 0)
	}
	log(other, otherTurn, 1)
	log(nobody, nobodysTurn, 1)
	log(nobody, sharedTurn, 1)
	log(other, sharedTurn, 3)
	log(own, sharedTurn, 11)
	log(own, ownTurn, 1)
}

// asAdmin is for a test that calls a route's function itself.
func asAdmin(ctx context.Context) context.Context {
	return access.WithCaller(ctx, access.Caller{Grant: members[0].grant()})
}

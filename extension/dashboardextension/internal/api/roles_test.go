package api

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/modelcontextprotocol/go-sdk/mcp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
)

// rule says who may call a route, and what to ask it.
type rule struct {
	role    access.Role
	allData bool
	// query and body make a request that the route takes. A write must leave the planted turns in place.
	query, body string
	// refused is the status of such a request, where that is not 200.
	refused int
}

var (
	forAnalyst = rule{role: access.RoleAnalyst}
	forViewer  = rule{role: access.RoleViewer}
	forAdmin   = rule{role: access.RoleAdmin}
	forOwner   = rule{role: access.RoleAdmin, allData: true}
)

func (r rule) asking(query string) rule  { r.query = query; return r }
func (r rule) sending(body string) rule  { r.body = body; return r }
func (r rule) answering(status int) rule { r.refused = status; return r }

// rules has every route of openapi.yaml. A new route fails the test until it is here.
var rules = map[string]rule{
	"GET /turns":                   forAnalyst,
	"GET /turns/export":            forAnalyst.asking("format=json"),
	"GET /turns/questions":         forViewer,
	"GET /turns/{trace_id}":        forAnalyst,
	"GET /turns/{trace_id}/thread": forViewer,
	"GET /turns/{trace_id}/otlp":   forViewer,
	"GET /thread":                  forViewer.asking("conversation_id=talk"),
	"GET /stream":                  forAnalyst,
	"GET /query":                   forAnalyst,
	"GET /compare":                 forAnalyst.asking("a=status:*&b=-status:error"),
	"GET /agents":                  forAnalyst,
	"GET /errors":                  forAnalyst,
	"GET /tools/history":           forAnalyst,
	"GET /prompts":                 forViewer,
	"GET /fields":                  forAnalyst,
	"POST /import":                 forOwner.answering(http.StatusConflict),
	"GET /export":                  forViewer.asking("signal=traces,logs,metrics"),

	"POST /scores":                rule{role: access.RoleEditor}.sending(`{"conversation_id":"talk","name":"csat","value":1}`).answering(http.StatusConflict),
	"GET /scores/agreement":       forAnalyst.asking("person=thumb"),
	"GET /scores/judges":          forAnalyst,
	"GET /turns/{trace_id}/cases": forAnalyst,

	"GET /context":                  forAnalyst,
	"GET /turns/{trace_id}/context": forAnalyst,

	"GET /datasets":          {role: access.RoleViewer, allData: true},
	"GET /datasets/cases":    {role: access.RoleViewer, allData: true, query: "dataset=none", refused: http.StatusNotFound},
	"GET /datasets/export":   {role: access.RoleViewer, allData: true, query: "dataset=none", refused: http.StatusNotFound},
	"POST /datasets/turns":   {role: access.RoleEditor, allData: true, query: "dataset=some", body: "{}"},
	"POST /datasets/import":  {role: access.RoleEditor, allData: true, query: "dataset=some", body: "input\nhello\n"},
	"DELETE /datasets/cases": {role: access.RoleEditor, allData: true, query: "dataset=none", refused: http.StatusNotFound},

	"GET /evaluators":          {role: access.RoleViewer, allData: true},
	"POST /evaluators":         rule{role: access.RoleEditor, allData: true}.answering(http.StatusBadRequest),
	"DELETE /evaluators":       rule{role: access.RoleEditor, allData: true}.asking("name=none").answering(http.StatusNotFound),
	"GET /evaluators/turns":    rule{role: access.RoleViewer, allData: true}.asking("name=none").answering(http.StatusNotFound),
	"POST /evaluators/try":     rule{role: access.RoleEditor, allData: true}.sending(`{"name":"json","check":{"kind":"json"}}`),
	"POST /evaluators/history": rule{role: access.RoleEditor, allData: true}.sending(`{"name":"none"}`).answering(http.StatusNotFound),

	"GET /usage":         forAnalyst,
	"GET /usage/export":  forAnalyst,
	"GET /usage/summary": forAnalyst,
	"GET /usage/what-if": forAnalyst.asking("target_model=small"),
	"POST /reconcile":    forAnalyst.asking("provider=acme").sending("date,model,cost\n" + recently.Format(time.DateOnly) + ",small,1.50\n"),

	"POST /pricing/quote":             forAnalyst.sending(`{"model":"small"}`),
	"GET /pricing/overrides":          forAnalyst,
	"POST /pricing/overrides":         forOwner.sending(`{"model":"house","alias_of":"small"}`),
	"DELETE /pricing/overrides":       forOwner.asking("model=none").answering(http.StatusNotFound),
	"GET /pricing/models":             forAnalyst,
	"GET /pricing/catalogue":          forAnalyst,
	"POST /pricing/catalogue":         forOwner.answering(http.StatusBadRequest),
	"DELETE /pricing/catalogue":       forOwner.asking("dry_run=true"),
	"GET /pricing/unpriced":           forAnalyst,
	"GET /pricing/currencies":         forAnalyst,
	"POST /pricing/currencies":        forOwner.sending(`{"code":"EUR","rate":"2"}`),
	"DELETE /pricing/currencies":      forOwner.answering(http.StatusBadRequest),
	"POST /pricing/currencies/active": forOwner.sending(`{"code":"USD"}`),

	"GET /logs":           forViewer,
	"GET /logs/stream":    forViewer,
	"GET /logs/export":    forViewer.asking("format=json"),
	"GET /logs/summary":   forViewer,
	"GET /metrics":        forAnalyst,
	"GET /metrics/series": forAnalyst.asking("name=queue"),

	"GET /findings":         forAnalyst,
	"POST /findings/replay": forAnalyst.sending(`{"condition":"turn.model_calls > 0"}`),

	"POST /erasures": forOwner.sending(`{"filter":"user_id:*"}`),

	"GET /audit/events":        forAdmin,
	"GET /audit/events/export": forAdmin.asking("format=json"),

	"GET /session":   forAnalyst,
	"GET /tokens":    forOwner,
	"POST /tokens":   forOwner.sending(`{"name":"app","use":"send","tenant":"` + other + `"}`),
	"DELETE /tokens": forOwner.asking("id=none").answering(http.StatusNotFound),

	"GET /sources":             forViewer,
	"GET /sources/misdirected": {role: access.RoleViewer, allData: true},

	"GET /status":       forAnalyst,
	"GET /openapi.yaml": forAnalyst,
	"GET /openapi.json": forAnalyst,
}

// toolRules has the arguments of every MCP tool.
var toolRules = map[string][]object{
	"search_turns":     {{}, {"sort": "cost"}},
	"get_turn":         {{"trace_id": traceID(ownTurn).String()}, {"trace_id": traceID(otherTurn).String()}, {"trace_id": traceID(sharedTurn).String()}},
	"get_usage":        {{"group_by": "tenant_id,name,model"}, {"group_by": "attr.app.note"}},
	"compare":          {{"a": "status:*", "b": "-status:error"}},
	"get_scores":       {{}, {"score": "thumb", "group_by": "tenant_id,score.thumb"}},
	"list_fields":      {{}},
	"list_agents":      {{}},
	"list_errors":      {{}},
	"get_tool_history": {{}, {"tool_name": "search"}},
	"list_findings":    {{}},
	"get_context":      {{}},
	"get_turn_context": {{"trace_id": traceID(ownTurn).String()}, {"trace_id": traceID(otherTurn).String()}, {"trace_id": traceID(sharedTurn).String()}},
}

// variations are added to the query of each route that reads. A route passes over those that it does not take.
var variations = []string{
	"preview=true", "group_by=tenant_id,user_id,name", "group_by=attr.app.note,session_id,service", "group_by=model,agent,tenant.id",
	"source=tools&group_by=tool,name", "source=conversations&group_by=conversation_id", "group_by=tenant.id",
	"q=asks", "filter=-status:ok", "filter=tenant_id:*", "sort=cost&limit=1",
	"trace_id=" + traceID(otherTurn).String(), "trace_id=" + traceID(sharedTurn).String(),
}

func TestAccess(t *testing.T) {
	for name, open := range map[string]func(*testing.T) *team{"files": teamOnFiles, "clickhouse": teamOnClickHouse} {
		t.Run(name, func(t *testing.T) {
			planted := open(t).plant()
			for name, test := range map[string]func(*team){
				"EveryRoute": testEveryRoute, "EveryTool": testEveryTool, "SharedTrace": testSharedTrace, "Narrowing": testNarrowing,
			} {
				t.Run(name, func(t *testing.T) { test(planted.in(t)) })
			}
			t.Run("Streams", func(t *testing.T) { testStreams(planted.in(t)) })
		})
	}
}

func (r rule) allows(grant access.Grant) bool {
	return grant.Role.Includes(r.role) && (!r.allData || !grant.IsNarrow())
}

func testEveryRoute(t *team) {
	require.ElementsMatch(t, slices.Collect(maps.Keys(described().operations)), slices.Collect(maps.Keys(rules)), "say in rules who may call each route")
	for _, user := range members {
		grant, all := user.grant(), &strings.Builder{}
		for name, rule := range rules {
			method, path, _ := strings.Cut(name, " ")
			ask := func(turn int, variation string) reply {
				query := strings.Trim(rule.query+"&"+variation, "&")
				return t.as(user).do(method, prefix+strings.Replace(path, "{trace_id}", traceID(turn).String(), 1)+"?"+query, rule.body)
			}
			if !rule.allows(grant) {
				assert.Equal(t, http.StatusForbidden, ask(ownTurn, "").status, "%s for %s", name, user.Subject)
				continue
			}
			if strings.HasSuffix(path, "/stream") {
				continue // testStreams reads them
			}
			replies := []reply{ask(ownTurn, "")}
			assert.Equal(t, max(rule.refused, http.StatusOK), replies[0].status, "%s for %s: %s", name, user.Subject, replies[0].body)
			switch {
			case strings.Contains(path, "{trace_id}"):
				replies = append(replies, ask(otherTurn, ""), ask(sharedTurn, ""), ask(nobodysTurn, ""))
			case user.Subject != "analyst" && user.Subject != "admin-of-own": // these two get the most of those who are kept from something
			case method == http.MethodGet && !strings.HasPrefix(path, "/openapi"):
				for _, variation := range variations {
					replies = append(replies, ask(ownTurn, variation))
				}
			}
			for _, got := range replies {
				assert.Less(t, got.status, http.StatusInternalServerError, "%s: %s", name, got.body)
				t.requireNothingHidden(user, name, got.body)
				all.WriteString(got.body)
			}
		}
		t.requireAllShown(user, all.String())
	}
}

func testEveryTool(t *team) {
	listed, err := t.as(members[0]).mcpSession().ListTools(t.Context(), nil)
	require.NoError(t, err)
	var names []string
	for _, tool := range listed.Tools {
		names = append(names, tool.Name)
	}
	require.ElementsMatch(t, names, slices.Collect(maps.Keys(toolRules)), "say in toolRules what to ask each tool")
	for _, user := range members {
		f := t.as(user)
		if user.Role == "" {
			_, err := mcp.NewClient(&mcp.Implementation{Name: "test"}, nil).
				Connect(t.Context(), &mcp.StreamableClientTransport{Endpoint: f.http.URL + "/mcp", HTTPClient: f.client}, nil)
			require.ErrorContains(t, err, "Forbidden")
			continue
		}
		session, all := f.mcpSession(), ""
		for name, calls := range toolRules {
			for _, arguments := range calls {
				got := fmt.Sprint(f.mcpCall(session, name, arguments))
				t.requireNothingHidden(user, name, got)
				all += got
			}
		}
		t.requireAllShown(user, all)
	}
}

func testStreams(t *team) {
	for i, user := range members {
		if user.Role == "" {
			continue
		}
		streams := map[string]func() (string, object){"/stream": t.as(user).follow("/stream")}
		if user.grant().ReadsContent() {
			streams["/logs/stream"] = t.as(user).follow("/logs/stream")
		}
		first := 100 * (i + 1)
		t.plantTurns(first, time.Now())
		last := traceID(first + ownTurn).String() // it is written last
		for name, next := range streams {
			all := ""
			for !strings.Contains(all, last) || !strings.Contains(all, traceID(first+sharedTurn).String()) {
				_, event := next()
				all += fmt.Sprint(event)
			}
			t.requireNothingHidden(user, name, all)
		}
	}
}

func testSharedTrace(t *team) {
	f, shared := t.as(memberNamed("viewer-of-own")), traceID(sharedTurn).String()
	part := f.get("/turns/" + shared)
	assert.Subset(t, part, object{"tenant_id": own, "status": "ok", "model_calls": 1.0, "input_tokens": 100.0, "span_count": 8.0, "name": own + " agent"})

	total := f.get("/query?percentiles=true&conversations=true")["total"].(object)
	assert.Subset(t, total, object{"count": 2.0, "errors": 0.0, "model_calls": 2.0, "input_tokens": 200.0, "conversations": 1.0})

	// What only the other part holds changes no answer.
	for filter, want := range map[string]int{
		"": 2, other: 0, "-" + other: 2, "status:error": 0, "status:ok": 2, "-model:" + other + "*": 2, "name:" + own + "*": 2,
		"input_tokens>100": 0, "attr.app.note:" + other + "*": 0, "asks": 2,
	} {
		query := "?filter=" + strings.ReplaceAll(filter, ">", "%3E")
		assert.Len(t, f.get("/turns" + query)["turns"], want, filter)
		assert.Equal(t, float64(want), f.get("/usage/summary" + query)["turns"], filter)
	}
	for _, sort := range []string{"start", "cost", "duration", "tokens"} {
		var listed []any
		for cursor := ""; len(listed) < 4; {
			page := f.get("/turns?limit=1&sort=" + sort + "&cursor=" + cursor)
			listed = append(listed, pluck(page["turns"], "trace_id")...)
			if cursor = page["next_cursor"].(string); cursor == "" {
				break
			}
		}
		assert.Equal(t, pluck(f.get("/turns?sort=" + sort)["turns"], "trace_id"), listed, sort)
		assert.ElementsMatch(t, []any{shared, traceID(ownTurn).String()}, listed, sort)
	}
}

func testNarrowing(t *team) {
	f := t.as(memberNamed("viewer-of-own"))
	absent := f.call(http.MethodGet, "/turns/"+traceID(99).String(), "", http.StatusNotFound)["error"].(string)
	for _, turn := range []int{otherTurn, nobodysTurn} {
		id := traceID(turn).String()
		assert.Equal(t, strings.Replace(absent, traceID(99).String(), id, 1), f.call(http.MethodGet, "/turns/"+id, "", http.StatusNotFound)["error"])
	}
	assert.Equal(t, 2.0, f.get("/status")["store"].(object)["turns"])
	assert.Len(t, f.get("/logs")["logs"], 3, "one of its turn, one of its span in the shared trace, and one that names it")
	assert.Equal(t, 3.0, f.get("/logs/summary")["total"].(object)["info"])
	assert.Equal(t, []any{own}, pluck(f.get("/findings")["findings"], "tenant_id"))
	assert.Equal(t, 1.0, f.get("/metrics/series?name=queue&group_by=tenant.id")["series_count"])

	analyst := t.as(memberNamed("analyst"))
	assert.Equal(t, 4.0, analyst.get("/usage/summary")["turns"])
	assert.Equal(t, []any{"prod"}, pluck(analyst.get("/usage/summary?group_by=environment")["groups"], "key"))
	for _, route := range []string{"/turns?q=x", "/usage/summary?filter=-x", "/fields?attr.app.note=x", "/stream?q=x", "/query?group_by=attr.app.note"} {
		analyst.call(http.MethodGet, route, "", http.StatusForbidden)
	}
	refusal := at(t.as(members[0]).get("/audit/events?type=refusal&limit=1")["events"], 0)
	assert.Subset(t, refusal, object{"actor": "analyst", "details": object{"asked": "GET /api/v1/query", "role": "analyst"}})
}

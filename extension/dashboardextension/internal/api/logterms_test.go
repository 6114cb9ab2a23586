package api

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/pdata/plog"
)

func TestLogsTakeTheFilterSyntax(t *testing.T) {
	f := newFixture(t)
	f.send(1, recently, agent(object{"user.id": "ann", "app.plan": "free"}), chat("small", 10, 1))
	f.send(2, recently, agent(object{"user.id": "bob", "app.plan": "team"}), chat("large", 5000, 1))
	f.awaitTurns(2)
	of := func(n int) func(plog.LogRecord) { return func(r plog.LogRecord) { r.SetTraceID(traceID(n)) } }
	f.log(recently, plog.SeverityNumberInfo, "a: lost parcel", of(1))
	f.log(recently.Add(time.Second), plog.SeverityNumberError, "b: Lost ΟΔΌΣ", of(2))
	f.log(recently.Add(2*time.Second), plog.SeverityNumberWarn, "c: user=cy", of(2), func(r plog.LogRecord) {
		r.Attributes().PutStr("app.plan", "free")
		r.Attributes().PutInt("tries", 3)
		r.Attributes().PutStr("deployment.environment.name", "prod")
	})
	f.log(recently.Add(3*time.Second), plog.SeverityNumberInfo, "d: of no turn")
	for filter, want := range map[string]string{
		"lost": "ba", `"lost parcel"`: "a", "lost -parcel": "b", "οδός": "b", "-lost": "dc",
		"level:warn,error": "cb", "-level:info lost": "b", "service:shop": "dcba", "logger:*": "",
		"user_id:ann": "a", "user_id:bob": "b", "user:cy": "c", `user_id:""`: "d",
		"attr.app.plan:free": "ca", "attr.tries>2": "c", "environment:prod": "c",
		"model:large": "cb", "-model:large": "da", "input_tokens<100": "a", "status:ok level:error": "b",
	} {
		query, got := "?filter="+url.QueryEscape(filter), ""
		for _, body := range pluck(f.get("/logs" + query)["logs"], "body") {
			got += body.(string)[:1]
		}
		assert.Equal(t, want, got, filter)
		assert.Equal(t, len(want), strings.Count(f.do(http.MethodGet, prefix+"/logs/export"+query, "").body, "\n"), filter)
		counted := 0.0
		for _, count := range f.get("/logs/summary" + query)["total"].(object) {
			counted += count.(float64)
		}
		assert.EqualValues(t, len(want), counted, filter)
	}
	assert.Contains(t, f.call(http.MethodGet, "/logs?filter=levl:warn", "", http.StatusBadRequest)["error"], "the nearest is level")
	assert.Equal(t, []string{"body: a: [lost] [parcel]"}, bracketed(at(f.get("/logs?preview=true&filter=lost+parcel")["logs"], 0)))

	next := f.follow("/logs/stream?filter=model:large")
	f.log(time.Now(), plog.SeverityNumberInfo, "not this", of(1))
	f.log(time.Now(), plog.SeverityNumberInfo, "this", of(2))
	_, event := next()
	assert.Equal(t, "this", event["body"])
}

func TestFilteredLogsPageAcrossBatches(t *testing.T) {
	f := newFixture(t)
	f.send(1, recently, agent(nil), chat("small", 10, 1))
	f.awaitTurns(1)
	var want, got []any
	for n := 2*logBatch + 500; n > 0; n-- {
		f.log(recently.Add(time.Duration(n)*time.Millisecond), plog.SeverityNumberInfo, strconv.Itoa(n), func(r plog.LogRecord) {
			r.SetTraceID(traceID(1 + n%300))
		})
		if n%300 == 0 {
			want = append(want, strconv.Itoa(n))
		}
	}
	for cursor, more := "", true; more; more = cursor != "" {
		page := f.get("/logs?filter=model:small&limit=5&cursor=" + cursor)
		got, cursor = append(got, pluck(page["logs"], "body")...), page["next_cursor"].(string)
	}
	assert.Equal(t, want, got)
}

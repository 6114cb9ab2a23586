package langfuseapi

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
)

func TestABadScoreLosesNoOther(t *testing.T) {
	const good = `{"name":"a","value":1,"traceId":"b56c1a52-adce-bf35-9a03-7e9259d08d07"}`
	for _, c := range []struct {
		path, body, says          string
		receiver, status, records int
	}{
		{"/scores", good, `"id"`, 200, 200, 1},
		{"/scores", `[` + good + `,{"name":"a","value":1,"datasetRunId":"r"},{"name":"a","traceId":"x","value":1},7]`, `"rejected":3`, 200, 207, 1},
		{"/scores", `[{"name":"a","sessionId":"s","value":1e999}]`, "between", 200, 207, 0},
		{"/scores", `[` + good, "JSON", 200, 400, 0},
		{"/scores", `[` + good + `]`, "not stored", 503, 503, 1},
		{"/ingestion", `{"batch":[{"id":"1","type":"trace-create","body":{}},{"id":"2","type":"score-create","body":` + good + `}]}`, "only score-create", 200, 207, 1},
		{"/ingestion", `{}`, "batch", 200, 400, 0},
	} {
		records, reply := 0, httptest.NewRecorder()
		Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			logs, err := new(plog.ProtoUnmarshaler).UnmarshalLogs(body)
			assert.NoError(t, err)
			records += logs.LogRecordCount()
			w.WriteHeader(c.receiver)
		})).ServeHTTP(reply, httptest.NewRequest(http.MethodPost, prefix+c.path, strings.NewReader(c.body)))
		require.Equal(t, []int{c.status, c.records}, []int{reply.Code, records}, c.body)
		require.Contains(t, reply.Body.String(), c.says)
	}
}

package cluster

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
)

func TestATokenFixesTheTenantThroughKafka(t *testing.T) {
	s := &site{kafka: enginetest.Kafka(t), clickhouse: enginetest.ClickHouse(t)}
	s.name = s.clickhouse.NewDatabase(t)
	s.start(t, "assembler.yaml")
	dashboard := s.start(t, "dashboard.yaml")
	edge := s.start(t, "edge.yaml", "tokens.yaml")
	status, reply, err := dashboard.Do(http.MethodPost, dashboard.URL("OBS_DASHBOARD", "/api/v1/tokens"), "application/json",
		[]byte(`{"name":"app","use":"send","tenant":"by-token"}`))
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, status, "%s", reply)
	var token struct{ ID, Secret string }
	require.NoError(t, json.Unmarshal(reply, &token))

	const id = "70707070707070707070707070707070"
	send := func() int {
		body := fmt.Sprintf(`{"resourceSpans":[{"scopeSpans":[{"spans":[{"traceId":%q,"spanId":"0101010101010101","startTimeUnixNano":"%d","attributes":[
			{"key":"gen_ai.operation.name","value":{"stringValue":"chat"}},{"key":"tenant.id","value":{"stringValue":"claimed"}}]}]}]}]}`, id, time.Now().UnixNano())
		request, err := http.NewRequest(http.MethodPost, edge.URL("OBS_OTLP_HTTP", "/v1/traces"), strings.NewReader(body))
		require.NoError(t, err)
		request.Close = true
		request.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {"Bearer " + token.Secret}}
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		defer response.Body.Close()
		return response.StatusCode
	}
	require.Equal(t, http.StatusOK, send())
	eventually(t, func(t *assert.CollectT) { require.Equal(t, "by-token", dashboard.API("/turns/" + id)["tenant_id"]) })

	status, reply, err = dashboard.Do(http.MethodDelete, dashboard.URL("OBS_DASHBOARD", "/api/v1/tokens?id="+token.ID), "", nil)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, status, "%s", reply)
	eventually(t, func(t *assert.CollectT) { require.Equal(t, http.StatusUnauthorized, send()) })
	edge.Stop()
}

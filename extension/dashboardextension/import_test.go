package dashboardextension

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/confmap"
)

func TestImportsGoOnlyToAReceiverThatTheConfigUses(t *testing.T) {
	type settings = map[string]any
	for _, c := range []struct {
		pipeline string
		http     settings
		want     string
	}{
		{"traces/in", settings{"endpoint": "0.0.0.0:14318", "tls": nil, "traces_url_path": "/v1/traces"}, "http://localhost:14318"},
		{"traces", settings{"endpoint": "[::1]:14318"}, "http://[::1]:14318"},
		{"logs", settings{"endpoint": "localhost:14318"}, "takes no traces over OTLP/HTTP: set the dashboard's import_to"},
		{"traces", nil, "takes no traces over OTLP/HTTP"},
		{"traces", settings{"endpoint": "localhost:14318", "auth": settings{"authenticator": "basicauth"}}, "otlp/own has tls, auth"},
	} {
		target := ownReceiver(confmap.NewFromStringMap(settings{
			"receivers::otlp/own::protocols::http":              c.http,
			"service::pipelines::" + c.pipeline + "::receivers": []any{"genai_events", "otlp/own"},
		}), nil)
		if target.Sender != nil {
			assert.Equal(t, c.want, target.Sender.Endpoint.String())
		} else {
			assert.Contains(t, target.Lacking, c.want)
		}
	}
}

package dialect

import (
	"sync"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var tenantReadings = sync.Pool{New: func() any { return new(reading) }}

// TenantOf returns the tenant that the attributes of a log record or a data point name, or else its resource.
func TenantOf(resource pcommon.Resource, attributes pcommon.Map) string {
	r := tenantReadings.Get().(*reading)
	defer tenantReadings.Put(r)
	var identity turn.Identity
	for _, scanned := range []pcommon.Map{resource.Attributes(), attributes} {
		r.scan(scanned)
		identity = r.identity(identity)
		*r = reading{}
	}
	return identity.TenantID
}

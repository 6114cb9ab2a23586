package dialect

import (
	"strings"
	"sync"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// keyFixedTenant, on a resource, outranks every other tenant that its telemetry names.
const keyFixedTenant = recordPrefix + "tenant_id"

// FixTenant makes all of a resource's telemetry a tenant's.
func FixTenant(resource pcommon.Resource, tenant string) {
	const keyTenant = "tenant.id"
	attributes := resource.Attributes()
	// A key may be sent twice, and then Put would change only one.
	attributes.RemoveIf(func(key string, _ pcommon.Value) bool { return key == keyFixedTenant || key == keyTenant })
	attributes.PutStr(keyFixedTenant, tenant)
	attributes.PutStr(keyTenant, tenant)
}

// FixedTenant returns what FixTenant set, or "".
func FixedTenant(resource pcommon.Resource) string {
	if tenant, ok := resource.Attributes().Get(keyFixedTenant); ok {
		return bounded(tenant.Str())
	}
	return ""
}

func (s *Source) fixTenant(facts *turn.Span) {
	if s.fixedTenant != "" {
		made(&facts.Identity).TenantID, facts.TenantFixed = s.fixedTenant, true
	}
}

// IsRecordKey reports whether an attribute is of the record that genai_trace writes on a root, which tells of the
// whole trace.
func IsRecordKey(key string) bool {
	return strings.HasPrefix(key, recordPrefix) && !strings.HasPrefix(key, FactPrefix)
}

var tenantReadings = sync.Pool{New: func() any { return new(reading) }}

// TenantOf returns the tenant that the attributes of a log record or a data point name, or else its resource.
func TenantOf(resource pcommon.Resource, attributes pcommon.Map) string {
	if tenant := FixedTenant(resource); tenant != "" {
		return tenant
	}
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

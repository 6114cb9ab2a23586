package turn

import "cmp"

func (s *Span) tenant() string {
	if s.Identity == nil {
		return ""
	}
	return s.Identity.TenantID
}

// agreedTenant returns the one tenant that a trace's spans name, or reports that they name several.
func (t *tree) agreedTenant() (tenant string, shared bool) {
	for _, n := range t.downward {
		named := n.tenant()
		if named != "" && tenant != "" && named != tenant {
			return "", true
		}
		tenant = cmp.Or(tenant, named)
	}
	return tenant, false
}

// TenantsOf returns the tenant of each span: the one that it or its nearest ancestor names, or else the one that
// the whole trace agrees on.
func TenantsOf(spans []Span) map[SpanID]string {
	t := newTree(spans)
	defer t.release()
	agreed, _ := t.agreedTenant()
	tenants := make(map[SpanID]string, len(spans))
	for _, n := range t.downward {
		above := agreed
		if n.parent != nil {
			above = tenants[n.parent.ID]
		}
		tenants[n.ID] = cmp.Or(n.tenant(), above)
	}
	return tenants
}

// Package expiry applies the retention that is shorter than a store's own: that of content, and that of a tenant.
// docs/operations.md says what goes and what stays.
package expiry

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// Limits are numbers of days that are kept before today. 0 sets no limit.
type Limits struct {
	Days        int `json:"retain_days,omitempty"`
	ContentDays int `json:"retain_content_days,omitempty"`
}

// Policy says what goes before its day does.
type Policy struct {
	ContentDays int               `json:"retain_content_days,omitempty"`
	Tenants     map[string]Limits `json:"retain_by_tenant,omitempty"`
}

// maxTenants bounds Policy.Tenants, each of which is asked about at every round.
const maxTenants = 1000

// Validate checks a policy against the number of days that the store keeps.
func (p Policy) Validate(retainDays int) error {
	var problems []error
	check := func(key string, days int, outerKey string, outer int) {
		switch {
		case days < 0:
			problems = append(problems, fmt.Errorf("%s is negative: give a number of days, or 0 for no limit of its own", key))
		case outer > 0 && days > outer:
			problems = append(problems, fmt.Errorf("%s is %d, but %s keeps only %d days: lower the first, or raise the second", key, days, outerKey, outer))
		}
	}
	check("retain_content_days", p.ContentDays, "retain_days", retainDays)
	for _, tenant := range slices.Sorted(maps.Keys(p.Tenants)) {
		key, limits := "retain_by_tenant::"+tenant+"::", p.Tenants[tenant]
		check(key+"retain_days", limits.Days, "retain_days", retainDays)
		if p.ContentDays > 0 {
			check(key+"retain_content_days", limits.ContentDays, "retain_content_days", p.ContentDays)
		} else {
			check(key+"retain_content_days", limits.ContentDays, "retain_days", retainDays)
		}
		if tenant == "" || limits == (Limits{}) {
			problems = append(problems, fmt.Errorf("retain_by_tenant has an empty entry %q: give a tenant's id, with retain_days or retain_content_days", tenant))
		}
	}
	if len(p.Tenants) > maxTenants {
		problems = append(problems, fmt.Errorf("retain_by_tenant has %d tenants: list at most %d", len(p.Tenants), maxTenants))
	}
	return errors.Join(problems...)
}

// IsZero reports whether the policy takes nothing.
func (p Policy) IsZero() bool { return p.ContentDays == 0 && len(p.Tenants) == 0 }

// Equal reports whether two policies have the same limits.
func (p Policy) Equal(other Policy) bool {
	return p.ContentDays == other.ContentDays && maps.Equal(p.Tenants, other.Tenants)
}

func (p Policy) String() string {
	parts := []string{fmt.Sprintf("retain_content_days: %d", p.ContentDays)}
	for _, tenant := range slices.Sorted(maps.Keys(p.Tenants)) {
		limits := p.Tenants[tenant]
		parts = append(parts, fmt.Sprintf("tenant %q: {retain_days: %d, retain_content_days: %d}", tenant, limits.Days, limits.ContentDays))
	}
	return strings.Join(parts, ", ")
}

// Looser returns the longer of two limits, of which 0 is the longest.
func Looser[T int | int64](a, b T) T {
	if a == 0 || b == 0 {
		return 0
	}
	return max(a, b)
}

func shorter(a, b int) int {
	if a == 0 || b == 0 {
		return max(a, b)
	}
	return min(a, b)
}

// contentDays is how long a tenant's content is kept, by whichever limit.
func (p Policy) contentDays(tenant string) int {
	limits := p.Tenants[tenant]
	return shorter(p.ContentDays, shorter(limits.Days, limits.ContentDays))
}

// NoShorterThan returns the policy without what it would take sooner than an earlier one did.
func (p Policy) NoShorterThan(earlier Policy) Policy {
	kept := Policy{ContentDays: Looser(p.ContentDays, earlier.ContentDays), Tenants: map[string]Limits{}}
	for tenant, limits := range p.Tenants {
		limits = Limits{Looser(limits.Days, earlier.Tenants[tenant].Days), Looser(limits.ContentDays, earlier.contentDays(tenant))}
		if limits != (Limits{}) {
			kept.Tenants[tenant] = limits
		}
	}
	return kept
}

// Reaches reports whether the policy takes anything of a day.
func (p Policy) Reaches(day, today intake.Day) bool { return !p.verdictOn(day, today).isZero() }

// verdict is what a policy takes of one day.
type verdict struct {
	allContent bool
	// content and everything list tenants. The second are among the first, unless all content goes.
	content, everything []string
}

func isPast(days int, day, today intake.Day) bool { return days > 0 && int(today-day) > days }

func (p Policy) verdictOn(day, today intake.Day) verdict {
	v := verdict{allContent: isPast(p.ContentDays, day, today)}
	for _, tenant := range slices.Sorted(maps.Keys(p.Tenants)) {
		if !v.allContent && isPast(p.contentDays(tenant), day, today) {
			v.content = append(v.content, tenant)
		}
		if isPast(p.Tenants[tenant].Days, day, today) {
			v.everything = append(v.everything, tenant)
		}
	}
	return v
}

func (v verdict) isZero() bool { return !v.allContent && v.content == nil }

func (v verdict) takesContentOf(tenant string) bool {
	_, found := slices.BinarySearch(v.content, tenant)
	return v.allContent || found
}

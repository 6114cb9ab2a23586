// Package findings watches settled turns for what deserves a look, and tells webhooks of it.
package findings

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Kind is what was found.
type Kind string

// The kinds.
const (
	KindToolLoop        Kind = "tool_loop"
	KindSecretToMCP     Kind = "secret_to_mcp"
	KindCostOutlier     Kind = "cost_outlier"
	KindMCPFailing      Kind = "mcp_failing"
	KindCacheMiss       Kind = "cache_miss"
	KindCacheBreak      Kind = "cache_break"
	KindUnusedServer    Kind = "unused_server"
	KindOversizedResult Kind = "oversized_result"
	KindContextFull     Kind = "context_full"
	KindToolChanged     Kind = "tool_changed"
	KindBudget          Kind = "budget"
	KindRule            Kind = "rule"
)

// Kinds lists every kind.
var Kinds = []Kind{
	KindToolLoop, KindSecretToMCP, KindCostOutlier, KindMCPFailing, KindCacheMiss,
	KindCacheBreak, KindUnusedServer, KindOversizedResult, KindContextFull, KindToolChanged, KindBudget, KindRule,
}

// Severity is how soon a finding should be looked at.
type Severity string

// The severities.
const (
	SeverityInfo     Severity = "info"
	SeverityWarning  Severity = "warning"
	SeverityCritical Severity = "critical"
)

// Severities lists every severity, mildest first.
var Severities = []Severity{SeverityInfo, SeverityWarning, SeverityCritical}

func (s Severity) rank() int { return slices.Index(Severities, s) }

// builtInSeverities has the kinds that need no config.
var builtInSeverities = map[Kind]Severity{
	KindToolLoop: SeverityWarning, KindSecretToMCP: SeverityCritical, KindCostOutlier: SeverityWarning,
	KindMCPFailing: SeverityCritical, KindCacheMiss: SeverityInfo, KindToolChanged: SeverityWarning,
	KindCacheBreak: SeverityInfo, KindUnusedServer: SeverityInfo, KindOversizedResult: SeverityInfo, KindContextFull: SeverityWarning,
}

// Finding is one trouble, however often it has been seen. Its times are those of its turns.
type Finding struct {
	ID        string    `json:"id"`
	Kind      Kind      `json:"kind"`
	Rule      string    `json:"rule,omitempty"`
	Severity  Severity  `json:"severity"`
	Title     string    `json:"title"`
	Detail    string    `json:"detail"`
	Service   string    `json:"service,omitempty"`
	TenantID  string    `json:"tenant_id,omitempty"`
	UserID    string    `json:"user_id,omitempty"`
	FirstSeen time.Time `json:"first_seen"`
	LastSeen  time.Time `json:"last_seen"`
	Count     int64     `json:"count"`
	// TraceIDs is replaced and never changed, so copies of a Finding may share it.
	TraceIDs []turn.TraceID `json:"trace_ids"`
	// Cost is the money at stake, in USD to six places.
	Cost string `json:"cost_usd,omitempty"`
}

// Filter selects findings. A zero member selects all.
type Filter struct {
	From, To          time.Time
	Kind              Kind
	Severity          Severity
	Service, TenantID string
	// Covers, when set, says whose findings the caller may see.
	Covers func(service, tenant string) bool
}

func (f *Filter) selects(found *Finding) bool {
	return !found.LastSeen.Before(f.From) && (f.To.IsZero() || found.FirstSeen.Before(f.To)) &&
		matches(f.Kind, found.Kind) && matches(f.Severity, found.Severity) &&
		matches(f.Service, found.Service) && matches(f.TenantID, found.TenantID) &&
		(f.Covers == nil || f.Covers(found.Service, found.TenantID))
}

func matches[T ~string](wanted, value T) bool { return wanted == "" || wanted == value }

func keyOf(parts ...string) string { return strings.Join(parts, "\x00") }

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:8])
}

// dollars is for sentences: cents, or enough places to show a smaller amount.
func dollars(usd float64) string {
	if usd > 0 && usd < 0.1 {
		return "$" + strings.TrimRight(fmt.Sprintf("%.6f", max(usd, 1e-6)), "0")
	}
	return fmt.Sprintf("$%.2f", usd)
}

func costText(amount pricing.Amount) string {
	if amount.IsZero() {
		return ""
	}
	return amount.String()
}

// newest returns a new list of the added ids, the last first, and then the earlier ones.
func newest(earlier []turn.TraceID, added ...turn.TraceID) []turn.TraceID {
	ids := make([]turn.TraceID, 0, min(len(earlier)+len(added), maxTraceIDs))
	keep := func(id turn.TraceID) {
		if len(ids) < maxTraceIDs && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	for _, id := range slices.Backward(added) {
		keep(id)
	}
	for _, id := range earlier {
		keep(id)
	}
	return ids
}

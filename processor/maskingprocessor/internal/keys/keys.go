// Package keys adds to what the dialects say of an attribute what masking alone needs to know.
package keys

import (
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
)

// The attributes that masking writes. The suffixes describe a value that was cut.
const (
	Dropped             = "masking.dropped_keys"
	TruncatedSuffix     = "_truncated"
	OriginalBytesSuffix = "_original_bytes"
)

// Info is what a key says about its value.
type Info struct {
	dialect.Key
	Name string
	// Diagnostic marks an error's text, which may quote content but is not subject to its limits.
	Diagnostic bool
	// LikeIdentity marks an unknown key that is named like one, such as app.user_id.
	LikeIdentity bool
	// Card and Vector say that whole numbers under the key may be a card or an embedding.
	Card, Vector bool
}

// Classify reads a key.
func Classify(key string) Info {
	lower := strings.ToLower(key)
	info := Info{
		Key:    dialect.DescribeKey(key),
		Name:   key,
		Card:   strings.Contains(lower, "card"),
		Vector: strings.Contains(lower, "embedding") || strings.Contains(lower, "vector"),
	}
	switch {
	case key == dialect.KeyMasked:
		info.Role = dialect.RoleStructural
	case key == Dropped || hasAnySuffix(key, TruncatedSuffix, OriginalBytesSuffix):
		info.Role = dialect.RoleCount
	case info.Role == dialect.RoleDiagnostic:
		info.Role, info.Generic, info.Diagnostic = dialect.RoleContent, true, true
	case info.Role != dialect.RoleUnknown:
	case hasAnySuffix(key, ".content", ".markdown", ".table_json", ".html"):
		info.Role, info.Generic, info.OpenEnded = dialect.RoleContent, true, true
	default:
		info.LikeIdentity = hasAnySuffix(separators.Replace(lower), "userid", "useremail", "tenantid", "customerid", "sessionid")
	}
	return info
}

// separators spells userId, user_id and user.id alike.
var separators = strings.NewReplacer("_", "", ".", "", "-", "")

// IsEventName reports whether a text is an identifier, and not a sentence.
func IsEventName(name string) bool {
	const maxLength = 100
	return name == "First Token Stream Event" || len(name) <= maxLength && !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' })
}

func hasAnySuffix(s string, suffixes ...string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(s, suffix) })
}

// Package keys says what the attributes of the GenAI dialects hold: structure, an identity or content.
package keys

import (
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
)

// Role is what an attribute holds.
type Role uint8

// The roles. All but the first two outlast the policy that drops content.
const (
	RoleUnknown Role = iota
	RoleContent
	// RoleStructural is a name, a kind or a status.
	RoleStructural
	// RoleOpaque is an id or a model, which may resemble a card or a phone number by chance.
	RoleOpaque
	// RoleCount is in a namespace of numbers, and is structure as long as its value is one.
	RoleCount
	RoleIdentity
	RoleAPIKey
)

// The suffixes of the attributes that describe a value that was cut.
const (
	TruncatedSuffix     = "_truncated"
	OriginalBytesSuffix = "_original_bytes"
)

// Info is what a key says about its value.
type Info struct {
	Key   string
	Role  Role
	Place Place
	// Generic marks a content key that other software uses too, such as "input".
	Generic bool
	// OpenEnded marks a content key whose end the application chose.
	OpenEnded bool
	// Diagnostic marks an error's text, which may quote content but is not subject to its limits.
	Diagnostic bool
	// LikeIdentity marks an unknown key that is named like one, such as app.user_id.
	LikeIdentity bool
	// Usage marks token counts in one value, as JSON or as a map.
	Usage bool
	// Card and Vector say that whole numbers under the key may be a card or an embedding.
	Card, Vector bool
	// List and Index place a key in a flattened list of messages, such as gen_ai.prompt.3.role.
	List  string
	Index int
}

// Classify reads a key.
func Classify(key string) Info {
	lower := strings.ToLower(key)
	info := Info{
		Key:    key,
		Card:   strings.Contains(lower, "card"),
		Vector: strings.Contains(lower, "embedding") || strings.Contains(lower, "vector"),
	}
	for _, list := range messageLists {
		if rest, ok := strings.CutPrefix(key, list+"."); ok {
			number, _, _ := strings.Cut(rest, ".")
			if index, err := strconv.ParseUint(number, 10, 31); err == nil {
				info.List, info.Index = list, int(index)
			}
		}
	}
	if info.Role = identityRole(key); info.Role != RoleUnknown {
		return info
	}
	general := generalise(key)
	if info.Role, info.Usage = structuralRole(general), usageKeys[general]; info.Role == RoleUnknown {
		classifyContent(general, &info)
	}
	info.LikeIdentity = info.Role == RoleUnknown && hasAnySuffix(squeeze(key), "userid", "useremail", "tenantid", "customerid", "sessionid")
	return info
}

// generalise replaces each index in a key with N.
func generalise(key string) string {
	parts := strings.Split(key, ".")
	for i, part := range parts {
		if part != "" && len(part) < 10 && strings.Trim(part, "0123456789") == "" {
			parts[i] = "N"
		}
	}
	return strings.Join(parts, ".")
}

func identityRole(key string) Role {
	fact, isFact := strings.CutPrefix(key, factPrefix)
	switch strings.TrimPrefix(fact, "span.") {
	case "conversation_id", "session_id", "user_id", "tenant_id", "api_key", "user_message_id", "run_id":
	default:
		if isFact || !dialect.IsIdentityKey(key) {
			return RoleUnknown
		}
	}
	if hasAnySuffix(squeeze(key), "apikey", "apikeyid", "apikeyhash", "apikeyalias", "apikeyname") {
		return RoleAPIKey
	}
	return RoleIdentity
}

var separators = strings.NewReplacer("_", "", ".", "", "-", "")

// squeeze spells userId, user_id and user.id alike.
func squeeze(key string) string { return separators.Replace(strings.ToLower(key)) }

func hasAnyPrefix(s string, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(s, prefix) {
			return true
		}
	}
	return false
}

func hasAnySuffix(s string, suffixes ...string) bool {
	for _, suffix := range suffixes {
		if strings.HasSuffix(s, suffix) {
			return true
		}
	}
	return false
}

// expand returns the keys of a list in which a{b,c} stands for ab and ac.
func expand(list string) []string {
	var keys []string
	for key := range strings.FieldsSeq(list) {
		head, rest, found := strings.Cut(key, "{")
		if !found {
			keys = append(keys, key)
			continue
		}
		choices, tail, _ := strings.Cut(rest, "}")
		for choice := range strings.SplitSeq(choices, ",") {
			keys = append(keys, expand(head+choice+tail)...)
		}
	}
	return keys
}

func set(list string) map[string]bool {
	keys := map[string]bool{}
	for _, key := range expand(list) {
		keys[key] = true
	}
	return keys
}

package dialect

import (
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// KeyExpired marks a stored span whose content retention has taken.
	KeyExpired = recordPrefix + "content_expired"
	// keyKeptAttributes lists key, value, key, value… of what such a span gave its turn. It is outside our
	// namespace, whose keys all count as structure.
	keyKeptAttributes = "retention.attributes"
)

// StampExpired marks a span that has lost its content, and writes the facts that were read from that content.
func StampExpired(facts *turn.Span, attributes pcommon.Map) {
	attributes.Remove(KeyExpired) // so that a second time gives the same order
	attributes.Remove(KeyMasked)
	attributes.Remove(keyCause)
	attributes.PutBool(KeyExpired, true)
	Writer{attributes}.Text(keyCause, facts.Cause)
	if len(facts.Masked) > 0 {
		masked := attributes.PutEmptySlice(KeyMasked)
		for _, entry := range facts.Masked {
			masked.AppendEmpty().SetStr(entry)
		}
	}
	kept := attributes.PutEmptySlice(keyKeptAttributes)
	for _, attribute := range facts.Attributes {
		kept.AppendEmpty().SetStr(attribute.Key)
		kept.AppendEmpty().SetStr(attribute.Value)
	}
}

// keptAttributes reads what StampExpired wrote.
func keptAttributes(attributes pcommon.Map) (list attributeList, ok bool) {
	kept, ok := attributes.Get(keyKeptAttributes)
	if !ok || kept.Type() != pcommon.ValueTypeSlice {
		return nil, false
	}
	for i, pairs := 0, kept.Slice(); i+1 < pairs.Len(); i += 2 {
		list.add(pairs.At(i).Str(), pairs.At(i+1).Str())
	}
	return list, true
}

package turn

import "slices"

// Bounds of Record.Attributes.
const (
	// MaxAttributeKeys bounds the keys that spans give, and apart from those the keys that resources give.
	MaxAttributeKeys   = 64
	MaxAttributeValues = 16
	// A longer key or value is no attribute of a turn.
	MaxAttributeKeyBytes, MaxAttributeValueBytes = 128, 256
)

// Attribute is a short scalar by which turns are selected and grouped.
type Attribute struct {
	Key, Value string
	// OfField marks one of the few keys that give a field, such as environment. Other keys cannot crowd it out.
	OfField bool
}

// addAttributes collects each key's distinct values, the root's first.
func (r *Record) addAttributes(t *tree, root *node) {
	r.putAttributes(root.Attributes, MaxAttributeKeys)
	for i := range t.byStart {
		if n := &t.byStart[i]; n != root && !n.Skipped {
			r.putAttributes(n.Attributes, MaxAttributeKeys)
		}
	}
	room, last := len(r.Attributes)+MaxAttributeKeys, root.Resource
	r.putAttributes(last, room)
	for i := range t.byStart {
		if resource := t.byStart[i].Resource; !slices.Equal(resource, last) {
			r.putAttributes(resource, room)
			last = resource
		}
	}
}

func (r *Record) putAttributes(attributes []Attribute, maxKeys int) {
	for _, a := range attributes {
		values := r.Attributes[a.Key]
		switch {
		case slices.Contains(values, a.Value):
		case len(values) == MaxAttributeValues, len(values) == 0 && len(r.Attributes) >= maxKeys && !a.OfField:
			r.AttributesCut = true
		default:
			if r.Attributes == nil {
				r.Attributes = map[string][]string{}
			}
			r.Attributes[a.Key] = append(values, a.Value)
		}
	}
}

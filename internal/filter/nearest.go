package filter

import (
	"math"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// maxNameBytes is how much of a name is compared.
const maxNameBytes = 64

// Nearest returns the field, among those that fit and some more, that a user most likely meant by an unknown name.
func Nearest(name string, fits func(*store.Field) bool, more ...*store.Field) string {
	typed := strings.ToLower(name[:min(len(name), maxNameBytes)])
	head, _, dotted := strings.Cut(typed, ".")
	nearest, least := "", math.MaxInt
	for _, field := range append(store.FieldsWhere(fits), more...) {
		known, suggestion := string(field.Name), string(field.Name)
		distance := editDistance(typed, known)
		if field.IsFamily() {
			_, key, _ := strings.Cut(name, ".")
			if key == "" {
				key = "<key>"
			}
			known, suggestion = strings.TrimSuffix(known, "."), known+key
			distance = editDistance(head, known)
		}
		if len(head) > 2 && (strings.HasPrefix(known, typed) || field.IsFamily() && strings.HasPrefix(head, known)) {
			distance = min(distance, 1)
		}
		if distance < least {
			nearest, least = suggestion, distance
		}
	}
	// A dotted name that is no slip of the fingers is an attribute's key.
	if dotted && least > 2 {
		return "attr." + name
	}
	return nearest
}

// editDistance counts the bytes to add, drop or change to turn one text into the other.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

package dialect

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheOrderOfASchemasKeysMakesNoVersion(t *testing.T) {
	find := func(schema string) string {
		return `[{"name":"find","description":"Finds.","inputSchema":` + schema + `}]`
	}
	first := toolSetOf(find(`{"type":"object","properties":{"a":{"type":"string"},"b":{"type":"number","minimum":1}}}`))
	reordered := toolSetOf(find(`{"properties":{"b":{"minimum":1.0,"type":"number"},"a":{"type":"string"}},"type":"object"}`))
	changed := toolSetOf(find(`{"type":"object","properties":{"a":{"type":"string"},"b":{"type":"number","minimum":2}}}`))

	assert.Equal(t, first.Tools[0].Version, reordered.Tools[0].Version)
	assert.NotEqual(t, first.Tools[0].Version, changed.Tools[0].Version)
	assert.NotEqual(t, first.ID, reordered.ID, "a cache tells the two apart")
	assert.Equal(t, reordered, unstampTools(stampOfTools(reordered)))
}

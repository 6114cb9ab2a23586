package misdirected

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyKnownWordsAreKept(t *testing.T) {
	var log Log
	log.Note(WrongPath, "/ann@example.com/v1/traces/", "OTel-OTLP-Exporter-Python/1.45.1 ann")
	log.Note(WrongPath, "/", "ann's program")
	log.Note(WrongPath, "/bob/v1/traces/", "OTel-OTLP-Exporter-Python/1.2")
	entries := log.Misdirected()
	require.Len(t, entries, 2)
	assert.Equal(t, []any{"/*/v1/traces/", "Python", int64(2)}, []any{entries[0].Path, entries[0].Client, entries[0].Count})
	assert.Equal(t, []any{"/", "", int64(1)}, []any{entries[1].Path, entries[1].Client, entries[1].Count})
}

func TestTheOldestEntryMakesRoom(t *testing.T) {
	var log Log
	for _, first := range pathWords {
		for _, second := range pathWords {
			log.Note(WrongPath, "/"+first+"/"+second, "")
			log.Note(GRPCOnHTTP, "", "")
		}
	}
	entries := log.Misdirected()
	assert.Len(t, entries, MaxEntries)
	assert.EqualValues(t, len(pathWords)*len(pathWords), entries[0].Count)
}

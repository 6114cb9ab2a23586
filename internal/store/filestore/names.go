package filestore

// stream is one of the files of a day.
type stream int

const (
	streamSpans stream = iota
	streamTurns
	streamLogs
	streamMetrics
	streamAudit
	streamScores
	streamCount
)

// Every name that the store gives a file.
var streamFiles = [streamCount]string{"spans.jsonl", "turns.jsonl", "logs.jsonl", "metrics.jsonl", "audit.jsonl", "scores.jsonl"}

const (
	indexFile = "index.bin"
	lockFile  = "writer.lock"
	headFile  = "audit.head"
	// erasureFile is there while an erasure is unfinished.
	erasureFile      = "erasure.json"
	retentionFile    = "retention.json"
	confirmationFile = "retention.confirmed"
	probeFile        = "probe.tmp"

	sealedSuffix = ".zst"
	// searchSuffix takes the place of .jsonl in the name of a stream's search index.
	searchSuffix = ".search"
	// A file with tempSuffix is unfinished. One with readySuffix is complete, and replaces both the
	// sealed and the plain file.
	tempSuffix    = ".tmp"
	readySuffix   = ".new"
	damagedSuffix = ".damaged"
	// deletedSuffix marks a day's folder while it is being removed.
	deletedSuffix = ".deleted"

	// Prompts are private even when masked.
	fileMode   = 0o640
	folderMode = 0o750
)

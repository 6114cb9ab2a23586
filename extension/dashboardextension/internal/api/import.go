package api

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/otlpfile"
	"github.com/otelcolgenai/otelcol-genai/internal/otlpsend"
)

const (
	// MaxImportBytes bounds a dropped file, packed and unpacked.
	MaxImportBytes = 64 << 20
	// maxImports bounds the files that are in memory at once.
	maxImports        = 2
	maxImportProblems = 20
	// uploadTimeout keeps a stalled upload from holding its place.
	uploadTimeout = 5 * time.Minute
)

// ImportTarget is where dropped files go, so that they pass the collector's pipeline like any other telemetry.
type ImportTarget struct {
	Sender *otlpsend.Sender
	// Lacking says what to set, when there is no Sender.
	Lacking string
}

var noImportTarget = ImportTarget{Lacking: "set the dashboard's import_to::endpoint to an OTLP/HTTP receiver"}

// sender returns what sends telemetry through the collector's pipeline, or refuses what cannot be done without it.
func (s *Server) sender(refusal string) (*otlpsend.Sender, error) {
	target := cmp.Or(s.importTarget.Load(), &noImportTarget)
	if target.Sender == nil {
		return nil, refuse(http.StatusConflict, "%s: %s", refusal, target.Lacking)
	}
	return target.Sender, nil
}

// SetImportTarget lets the server take files.
func (s *Server) SetImportTarget(target ImportTarget) { s.importTarget.Store(&target) }

type importReply struct {
	otlpsend.Totals
	otlpsend.Contents
	Problems     []string `json:"problems"`
	ProblemCount int      `json:"problem_count"`
}

func (r *importReply) addProblem(err error) {
	if errors.Is(err, otlpfile.ErrOverLimit) {
		err = fmt.Errorf("it unpacks to more than %d MiB, and the rest was not read: use genaictl send", MaxImportBytes>>20)
	}
	r.ProblemCount++
	if len(r.Problems) < maxImportProblems {
		r.Problems = append(r.Problems, err.Error())
	}
}

func (s *Server) importFile(w *response, r *http.Request) error {
	sender, err := s.sender("files cannot be imported here")
	if err != nil {
		return err
	}
	defer s.imports.Add(-1)
	if s.imports.Add(1) > maxImports {
		w.Header().Set("Retry-After", "5")
		return refuse(http.StatusTooManyRequests, "%d other files are being imported: try again when they are done", maxImports)
	}
	file, err := readUpload(w, r, MaxImportBytes, "use genaictl send, which takes any size")
	if err != nil {
		return err
	}
	reply, err := s.sendFile(r.Context(), sender, file)
	if err != nil {
		return err
	}
	return w.json(reply)
}

// readUpload reads a body that is a file. The advice is for one that is over the limit.
func readUpload(w *response, r *http.Request, limit int64, advice string) ([]byte, error) {
	_ = w.control.SetReadDeadline(time.Now().Add(uploadTimeout))
	defer func() { _ = w.control.SetReadDeadline(time.Time{}) }()
	file, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return nil, refuse(http.StatusRequestEntityTooLarge, "the file is over %d MiB: %s", tooLarge.Limit>>20, advice)
	} else if err != nil {
		return nil, refuse(http.StatusBadRequest, "the file did not arrive whole: %v", err)
	}
	return file, nil
}

func (s *Server) sendFile(ctx context.Context, sender *otlpsend.Sender, file []byte) (importReply, error) {
	reply := importReply{Problems: []string{}}
	// The event has the file's hash and not its name, which nothing has masked.
	hash := sha256.Sum256(file)
	details := map[string]any{"bytes": len(file), "sha256": hex.EncodeToString(hash[:])}
	if err := s.record(ctx, audit.Event{Type: audit.TypeImport, Details: details}); err != nil {
		return reply, err
	}
	defer sender.Client.CloseIdleConnections()
	var err error
	documents := otlpfile.ReadAtMost(bytes.NewReader(file), MaxImportBytes)
	reply.Contents, err = otlpsend.Import{Sender: sender, Totals: &reply.Totals, OnProblem: reply.addProblem}.Run(ctx, documents)
	switch {
	case err != nil:
		return reply, refuse(http.StatusBadGateway, "the import stopped after %d spans, and can be repeated: %v", reply.Spans, err)
	case reply.Totals == otlpsend.Totals{} && reply.ProblemCount > 0:
		return reply, refuse(http.StatusBadRequest, "%s", reply.Problems[0])
	}
	return reply, nil
}

package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/dataset"
	"github.com/otelcolgenai/otelcol-genai/internal/evaluator"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// refusal is an error that the caller can mend.
type refusal struct {
	status  int
	field   string
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return &refusal{status: status, message: fmt.Sprintf(format, args...)}
}

// badField refuses a parameter or a member of a body. The message continues its name.
func badField(field, format string, args ...any) error {
	return &refusal{http.StatusBadRequest, field, field + " " + fmt.Sprintf(format, args...)}
}

func classify(err error) *refusal {
	if known, ok := errors.AsType[*refusal](err); ok {
		return known
	}
	if wrong, ok := errors.AsType[*evaluator.FieldError](err); ok {
		return &refusal{http.StatusBadRequest, wrong.Field, err.Error()}
	}
	status, field := http.StatusInternalServerError, ""
	switch {
	case errors.Is(err, access.ErrDenied):
		status = http.StatusForbidden
	case errors.Is(err, evaluator.ErrFollower):
		status = http.StatusConflict
	case errors.Is(err, store.ErrNotFound), errors.Is(err, evaluator.ErrNotFound), errors.Is(err, dataset.ErrNotFound):
		status = http.StatusNotFound
	case errors.Is(err, store.ErrBadCursor):
		status, field = http.StatusBadRequest, "cursor"
	case errors.Is(err, store.ErrBadGrouping):
		status, field = http.StatusBadRequest, "group_by"
	case errors.Is(err, store.ErrBadQuery), errors.Is(err, dataset.ErrInvalid):
		status = http.StatusBadRequest
	}
	return &refusal{status, field, err.Error()}
}

type errorReply struct {
	Error   string `json:"error"`
	Field   string `json:"field,omitempty"`
	TraceID string `json:"trace_id"`
}

// WriteError writes an error in the form that the whole API uses.
func WriteError(w http.ResponseWriter, _ *http.Request, message string, status int) {
	writeRefusal(w, &refusal{status: status, message: message})
}

func writeRefusal(w http.ResponseWriter, r *refusal) {
	w.Header().Set("Content-Type", jsonType)
	w.Header().Del("Content-Disposition")
	w.WriteHeader(r.status)
	_ = json.NewEncoder(w).Encode(errorReply{r.message, r.field, w.Header().Get(traceIDHeader)})
}

package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	"go.uber.org/zap"
)

const (
	jsonType = "application/json"
	// stallTimeout is how long a client may leave one write unread.
	stallTimeout = 30 * time.Second
	maxBodyBytes = 1 << 20
)

// handler is a route. An error that it returns before its first write becomes the reply.
type handler func(w *response, r *http.Request) error

// response gives each write a deadline of its own, so that a stream may last and a stalled client may not.
type response struct {
	http.ResponseWriter
	control *http.ResponseController
	started bool
}

func (w *response) Write(data []byte) (int, error) {
	w.started = true
	w.setDeadline()
	defer w.liftDeadline()
	return w.ResponseWriter.Write(data)
}

func (w *response) flush() error {
	w.started = true
	w.setDeadline()
	defer w.liftDeadline()
	return w.control.Flush()
}

func (w *response) setDeadline()  { _ = w.control.SetWriteDeadline(time.Now().Add(stallTimeout)) }
func (w *response) liftDeadline() { _ = w.control.SetWriteDeadline(time.Time{}) }

func (w *response) json(value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", jsonType)
	_, err = w.Write(append(body, '\n'))
	return err
}

func (s *Server) serve(handle handler) http.HandlerFunc {
	return func(writer http.ResponseWriter, r *http.Request) {
		w := &response{ResponseWriter: writer, control: http.NewResponseController(writer)}
		w.liftDeadline()
		defer w.setDeadline() // for what is still buffered
		err := handle(w, r)
		if err == nil {
			return
		}
		s.AuditRefusal(r.Context(), r.Pattern, err)
		refused := classify(err)
		if refused.status == http.StatusInternalServerError && r.Context().Err() != nil {
			// Only a shutdown leaves a caller there to read this.
			refused = &refusal{status: http.StatusServiceUnavailable, message: "the collector is stopping"}
		} else if refused.status == http.StatusInternalServerError {
			s.Logger.Warn("A request failed", zap.String("route", r.Pattern),
				zap.String("trace_id", w.Header().Get(traceIDHeader)), zap.Error(err))
		}
		if w.started {
			panic(http.ErrAbortHandler) // drops the connection, so that a part does not pass for the whole
		}
		writeRefusal(w, refused)
	}
}

// get makes a route of a function from parameters to a JSON reply.
func get[T any](answer func(context.Context, *params) (T, error)) handler {
	return func(w *response, r *http.Request) error {
		value, err := answer(r.Context(), paramsOf(r))
		if err != nil {
			return err
		}
		return w.json(value)
	}
}

// post makes a route of a function from a JSON body to a JSON reply.
func post[Body, T any](answer func(context.Context, Body) (T, error)) handler {
	return func(w *response, r *http.Request) error {
		var body Body
		if err := readBody(w, r, &body); err != nil {
			return err
		}
		value, err := answer(r.Context(), body)
		if err != nil {
			return err
		}
		return w.json(value)
	}
}

// readBody refuses unknown members: a misspelt rate must not pass for an absent one.
func readBody(w http.ResponseWriter, r *http.Request, into any) error {
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return refuse(http.StatusRequestEntityTooLarge, "the body must be at most %d bytes", maxBodyBytes)
	} else if err != nil {
		return refuse(http.StatusBadRequest, "the body cannot be read: %v", err)
	}
	return decodeBody(data, into)
}

func decodeBody(data []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(data, []byte("\uFEFF"))))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if err == nil && decoder.More() {
		err = errors.New("more follows it")
	}
	if err == nil {
		return nil
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return badField(wrong.Field[strings.LastIndexByte(wrong.Field, '.')+1:], "cannot be this %s", wrong.Value)
	}
	if name, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		return badField(strings.Trim(name, `"`), "is not a member of this request; see %s/openapi.yaml", prefix)
	}
	return refuse(http.StatusBadRequest, "the body must be one JSON object: %v", err)
}

// orEmpty makes a nil slice an empty JSON array.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

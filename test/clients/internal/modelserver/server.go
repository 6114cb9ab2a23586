// Package modelserver plays a model provider from a script, and keeps a ledger of what it served.
package modelserver

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"
)

// scene is the model's part in one turn: it calls the tools one by one, then answers or refuses.
type scene struct {
	question string
	tools    []toolCall
	answer   string
}

type toolCall struct{ name, arguments string }

var script = []scene{
	{
		question: "Where is order 1042",
		tools:    []toolCall{{"order_status", `{"order":"1042"}`}, {"stock_level", `{"product":"kettle"}`}},
		answer:   "It was sent on Monday, and we have 7 more.",
	},
	{
		question: "Can I return order 1042",
		tools:    []toolCall{{"order_status", `{"order":"1042"}`}},
		answer:   "Yes, within 30 days.",
	},
	{question: "Write a poem"},
}

// Call is one request. Input includes both cache counts, and Output includes Reasoning.
type Call struct {
	Model                                           string
	Input, CacheRead, CacheWrite, Output, Reasoning int
	// Tool is the tool that the reply asked for, if any.
	Tool                         string
	Embedding, Streamed, Refused bool
}

// Turn is the calls made for one question. A call for no question, such as indexing, is a turn of its own.
type Turn struct {
	Question string
	Calls    []Call
}

// Server speaks OpenAI's Chat Completions, Responses and Embeddings, and Anthropic's Messages.
// It expects one turn at a time.
type Server struct {
	mu     sync.Mutex
	turns  []Turn
	served int
}

// Turns returns the ledger, oldest first.
func (s *Server) Turns() []Turn {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.turns)
}

type request struct {
	Model          string          `json:"model"`
	Stream         bool            `json:"stream"`
	Input          json.RawMessage `json:"input"`
	EncodingFormat string          `json:"encoding_format"`
	StreamOptions  struct {
		IncludeUsage bool `json:"include_usage"`
	} `json:"stream_options"`
}

// reply is a call in no provider's format.
type reply struct {
	Call
	id, text, arguments string
}

type object = map[string]any

// latency keeps successive calls apart on clocks that count milliseconds.
const latency = 20 * time.Millisecond

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	write, ok := map[string]func(http.ResponseWriter, request, reply){
		"/v1/chat/completions": writeChatCompletion,
		"/v1/responses":        writeResponse,
		"/v1/embeddings":       writeEmbeddings,
		"/v1/messages":         writeMessage,
	}[r.URL.Path]
	if !ok {
		http.NotFound(w, r)
		return
	}
	var asked request
	body, err := io.ReadAll(r.Body)
	if err == nil {
		err = json.Unmarshal(body, &asked)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	time.Sleep(latency)
	answer := s.play(r.URL.Path, asked, string(body))
	if answer.Refused {
		writeJSON(w, http.StatusBadRequest, object{"type": "error", "error": object{"type": "invalid_request_error", "message": "The script refuses this."}})
		return
	}
	write(w, asked, answer)
}

// sceneOf finds the question that was asked last, as a prompt repeats the earlier ones.
func sceneOf(body string) (current scene) {
	last := -1
	for _, candidate := range script {
		if at := strings.LastIndex(body, candidate.question); at > last {
			current, last = candidate, at
		}
	}
	return current
}

func (s *Server) play(path string, asked request, body string) reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	current := sceneOf(body)
	if len(s.turns) == 0 || current.question == "" || s.turns[len(s.turns)-1].Question != current.question {
		s.turns = append(s.turns, Turn{Question: current.question})
	}
	turn := &s.turns[len(s.turns)-1]
	round := 0
	for _, call := range turn.Calls {
		if !call.Embedding {
			round++
		}
	}

	// Every count differs from every other, and none is so large that arithmetic alone shows what includes what.
	s.served++
	n, model := s.served, asked.Model
	answer := reply{id: fmt.Sprintf("scripted_%d", n), text: current.answer, Call: Call{
		Model: model + "-2025-08-07", Input: 1000 + 137*n, CacheRead: 256 + 16*n, Output: 90 + 11*n, Reasoning: 20 + 3*n, Streamed: asked.Stream,
	}}
	switch {
	case path == "/v1/embeddings":
		answer.Call = Call{Model: model, Input: 9 + n, Embedding: true}
	case round < len(current.tools):
		answer.Tool, answer.arguments, answer.text = current.tools[round].name, current.tools[round].arguments, ""
	case current.answer == "":
		answer.Call = Call{Refused: true}
	}
	if path == "/v1/messages" && !answer.Refused {
		answer.Model, answer.CacheWrite, answer.Reasoning = model+"-20250929", 40+n, 0
	}
	turn.Calls = append(turn.Calls, answer.Call)
	return answer
}

func writeJSON(w http.ResponseWriter, status int, body object) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // A client that hung up fails its own test.
}

// writeEvent writes a server-sent event, named for its type if it has one.
func writeEvent(w http.ResponseWriter, event object) {
	w.Header().Set("Content-Type", "text/event-stream")
	if name, ok := event["type"]; ok {
		fmt.Fprintf(w, "event: %s\n", name)
	}
	data, _ := json.Marshal(event)
	fmt.Fprintf(w, "data: %s\n\n", data)
	_ = http.NewResponseController(w).Flush()
}

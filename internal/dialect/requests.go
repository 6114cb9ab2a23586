package dialect

import (
	"encoding/binary"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// requestsCompared is how many of the history's last requests a new one is compared with.
const requestsCompared = 20

// readToolMessages finds the results that are new in a call's input, which has been read, and what its reply asks for.
func (r *reading) readToolMessages(facts *turn.ModelFacts) {
	_, replyEnd, _ := r.input.lastReply()
	addResults(facts, r.input.pieces[replyEnd:])
	reply, traceID := r.replyPieces(facts.FinishReason), r.span.TraceID()
	for i := range reply {
		p := &reply[i]
		if !isRequest(p) || len(facts.Requests) == turn.MaxRequests || isListedTwice(reply, i) {
			continue
		}
		request := turn.ToolRequest{Name: ownText(p.Name), CallID: ownText(p.ID), Hosted: p.IsHosted()}
		if !message.Withheld(p.Text) {
			request.ArgumentsHash, request.Repeats = shortHash(p.Text, binary.BigEndian.Uint64(traceID[8:])), r.input.repeatsOf(p)
		}
		facts.Requests = append(facts.Requests, request)
	}
	if facts.Requests != nil {
		addResults(facts, reply)
	}
}

// ownText returns a fact that does not keep the whole message that it is part of in memory.
func ownText(part string) string { return strings.Clone(bounded(part)) }

func isRequest(p *message.Piece) bool { return p.Kind == message.PieceRequest && p.Name != "" }

// isListedTwice reports whether a request is a copy of another near it. LangChain's copy of Gemini's has no id.
func isListedTwice(reply []message.Piece, at int) bool {
	p := &reply[at]
	for i := max(0, at-turn.MaxRequests); i < min(len(reply), at+turn.MaxRequests); i++ {
		switch other := &reply[i]; {
		case !isRequest(other) || other.ID == "" || other.Name != p.Name:
		case p.ID == other.ID && i < at, p.ID == "" && sameArguments(p.Text, other.Text):
			return true
		}
	}
	return false
}

// addResults takes results, and the requests that hold their own failure, as those that a provider runs may.
func addResults(facts *turn.ModelFacts, pieces []message.Piece) {
	for i := range pieces {
		p := &pieces[i]
		if p.Kind != message.PieceResult && !p.Failed || len(facts.Results) == turn.MaxRequests {
			continue
		}
		result := turn.ToolResult{CallID: ownText(p.ID), Failed: p.Failed}
		if p.ID == "" {
			result.Name = ownText(p.Name)
		}
		// A result may have several parts.
		if n := len(facts.Results); n == 0 || p.ID == "" || facts.Results[n-1] != result {
			facts.Results = append(facts.Results, result)
		}
	}
}

// replyPieces skims a reply in JSON or in flat keys. Parsing any other takes the history too, and so needs a sign of a request.
func (r *reading) replyPieces(finishReason string) []message.Piece {
	reply := &r.reply
	reply.pieces, reply.flat = reply.pieces[:0], reply.flat[:0]
	if r.has(fieldToolRequests) && isJSON(documentOf(r.values[fieldToolRequests])) {
		reply.pieces = message.SkimRequests(reply.pieces, documentOf(r.values[fieldToolRequests]))
	}
	mayAsk := finishReason == "tool_calls" && len(r.input.pieces) > 0
	for _, f := range [...]field{fieldReply, fieldSpanOutput} {
		if !r.has(f) || reply.has(isRequest) {
			continue
		}
		if text := documentOf(r.values[f]); isJSON(text) {
			reply.pieces, _ = message.Skim(reply.pieces[:0], text, "")
		} else {
			mayAsk = mayAsk || containsAny(text, `'name'`, `name=`, `"name\"`)
		}
	}
	if reply.has(isRequest) || reply.has(isSaid) && !mayAsk {
		return reply.pieces
	}
	for key, value := range r.span.Attributes().All() {
		if path := flatPath(key, slotFlatReply); path != "" {
			reply.flat = append(reply.flat, newFlatValue(path, value))
		}
	}
	reply.readFlat()
	if _, hasChoice := r.event(eventChoice); reply.has(isRequest) || !mayAsk && !hasChoice && r.input.parsed == nil {
		return reply.pieces
	}
	return message.AppendPieces(reply.pieces[:0], r.input.contentOf(r.span).Output)
}

// repeatsOf counts the equal requests since the user last spoke. They show a loop in which each call is a trace of its own.
func (in *input) repeatsOf(request *message.Piece) (repeats int) {
	for i, compared := len(in.pieces)-1, 0; i >= 0 && compared < requestsCompared; i-- {
		switch p := &in.pieces[i]; {
		case p.Kind == message.PieceText && p.Role == message.RoleUser:
			return repeats
		case p.Kind == message.PieceRequest:
			compared++
			if p.Name == request.Name && sameArguments(p.Text, request.Text) {
				repeats++
			}
		}
	}
	return repeats
}

// sameArguments passes over the blanks and escapes in which two writers of JSON differ.
func sameArguments(a, b string) bool {
	for {
		a, b = strings.TrimLeft(a, ` \`), strings.TrimLeft(b, ` \`)
		if a == "" || b == "" || a[0] != b[0] {
			return a == b
		}
		a, b = a[1:], b[1:]
	}
}

package dialect

import (
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// factToolMessages holds a call's tool requests and results, one a line, with tabs between the sort, the call's id and
// the name. A request adds the hash of its arguments, in hex so that masking takes it for no number, and its repeats.
const factToolMessages = "tool_messages"

// The sorts of line.
const (
	lineRequest = "request"
	lineHosted  = "hosted"
	lineResult  = "result"
	lineFailure = "failure"
)

var lineBreaks = strings.NewReplacer("\t", " ", "\n", " ")

func (s Writer) toolMessages(facts *turn.ModelFacts) {
	if len(facts.Results)+len(facts.Requests) == 0 {
		return
	}
	text := make([]byte, 0, 256)
	openLine := func(sort, id, name string) {
		text = append(append(text, sort...), '\t')
		text = append(append(text, lineBreaks.Replace(id)...), '\t')
		text = append(text, lineBreaks.Replace(name)...)
	}
	for _, result := range facts.Results {
		sort := lineResult
		if result.Failed {
			sort = lineFailure
		}
		openLine(sort, result.CallID, result.Name)
		text = append(text, '\n')
	}
	for _, request := range facts.Requests {
		sort := lineRequest
		if request.Hosted {
			sort = lineHosted
		}
		openLine(sort, request.CallID, request.Name)
		text = strconv.AppendUint(append(text, "\t0x"...), uint64(request.ArgumentsHash), 16)
		text = append(strconv.AppendInt(append(text, '\t'), int64(request.Repeats), 10), '\n')
	}
	s.PutStr(FactPrefix+factToolMessages, string(text))
}

func unstampToolMessages(facts *turn.ModelFacts, text string) {
	for line := range strings.Lines(text) {
		line, whole := strings.CutSuffix(line, "\n")
		next := func() (member string) {
			member, line, _ = strings.Cut(line, "\t")
			return bounded(member)
		}
		switch sort, id, name := next(), next(), next(); {
		case !whole:
		case (sort == lineResult || sort == lineFailure) && len(facts.Results) < turn.MaxRequests:
			facts.Results = append(facts.Results, turn.ToolResult{Name: name, CallID: id, Failed: sort == lineFailure})
		case (sort == lineRequest || sort == lineHosted) && len(facts.Requests) < turn.MaxRequests:
			// A number that cannot be read is 0, which says nothing.
			hash, _ := strconv.ParseUint(next(), 0, 16)
			repeats, _ := strconv.ParseUint(next(), 10, 8)
			facts.Requests = append(facts.Requests, turn.ToolRequest{
				Name: name, CallID: id, ArgumentsHash: uint16(hash), Repeats: int(repeats), Hosted: sort == lineHosted,
			})
		}
	}
}

package dialect

import (
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/recent"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	factContext       = "context"
	factContextHashes = "context_hashes"
	// KeyContextHashes holds a model span's turn.Hashes, which masking salts.
	KeyContextHashes = FactPrefix + factContextHashes
)

const (
	// pieceFrame is the tokens that a request spends around one message or part.
	pieceFrame = 4
	// attachmentTokens is about the most that one picture takes. Its bytes say nothing of that.
	attachmentTokens = 1600
	// maxResults bounds the older results of a call, and the new ones, that keep their tool's name.
	maxResults = 32
	// requestsBack is how many pieces before a result its request is looked for.
	requestsBack = 256
)

// context measures the parts of the request, or returns nil when the span shows none.
func (in *input) context() *turn.Context {
	lastReply, replyEnd, replies := in.lastReply()
	c := turn.Context{Replies: replies}
	var system, clock, messages, earlier uint64
	for i := range in.pieces {
		p := &in.pieces[i]
		if i == lastReply {
			earlier = messages
		}
		if isDefinitions(p) || p.Kind == message.PieceText && message.Withheld(p.Text) {
			continue
		}
		hash := xxh3.HashString(p.Text)
		switch {
		case p.Role == message.RoleSystem:
			system, clock = chained(system, hash), withTimes(clock, p.Text)
		case p.Kind != message.PieceReasoning: // providers drop it from the history by themselves
			messages = chained(messages, hash)
		}
		switch {
		case p.Kind == message.PieceAttachment:
			c.Attachments += attachmentTokens
		case p.Kind == message.PieceResult:
			addResult(&c, in.toolOf(i), tokensOf(p, hash), i >= replyEnd)
		case p.Kind == message.PieceDocument:
			c.Documents += tokensOf(p, hash)
		case p.Role == message.RoleSystem:
			c.System += tokensOf(p, hash)
		case i < replyEnd:
			c.History += tokensOf(p, hash)
		default:
			c.Message += tokensOf(p, hash)
		}
	}
	if system == 0 && messages == 0 {
		return nil
	}
	if !in.whole {
		messages, earlier = 0, 0
	}
	for what, hash := range [...]uint64{turn.HashedSystem: system, turn.HashedClock: clock, turn.HashedMessages: messages, turn.HashedEarlier: earlier} {
		if hash != 0 {
			c.Hashes = c.Hashes.With(turn.Hashed(what), hash>>32)
		}
	}
	return &c
}

// lastReply returns the pieces [start, end) of the model's last reply in the input, and the number of all its replies.
func (in *input) lastReply() (start, end, replies int) {
	start = -1
	for i := range in.pieces {
		if in.pieces[i].Role != message.RoleAssistant {
			continue
		}
		if replies == 0 || end != i {
			start, replies = i, replies+1
		}
		end = i + 1
	}
	return start, end, replies
}

func chained(before, hash uint64) uint64 {
	return ((before<<23|before>>41)^hash)*0x9e3779b97f4a7c15 | 1
}

// withTimes chains the hash of each time of day in a text, such as 9:41 or 09:41:07.250.
func withTimes(hash uint64, text string) uint64 {
	isDigit := func(at int) bool { return at >= 0 && at < len(text) && text[at] >= '0' && text[at] <= '9' }
	for at := 0; ; at++ {
		found := strings.IndexByte(text[at:], ':')
		if found < 0 {
			return hash
		}
		if at += found; isDigit(at-1) && isDigit(at+1) && isDigit(at+2) {
			hash = chained(hash, xxh3.HashString(text[max(at-2, 0):min(at+len(":07.250"), len(text))]))
		}
	}
}

// measured remembers the tokens of pieces, since each call of a turn repeats those of the call before.
var measured recent.Answers[uint32]

func tokensOf(p *message.Piece, hash uint64) int64 {
	tokens := pieceFrame + int64(measured.OfHashed(p.Text, hash, func(text string) uint32 { return uint32(message.Tokens(text)) }))
	if p.Kind == message.PieceRequest {
		tokens += int64(message.TokensOfAll(p.Name))
	}
	return tokens
}

// toolOf returns the tool of a result, which in most shapes only its request names.
func (in *input) toolOf(result int) string {
	p := &in.pieces[result]
	for i := result - 1; p.Name == "" && i >= max(result-requestsBack, 0); i-- {
		if request := &in.pieces[i]; request.Kind == message.PieceRequest && (request.ID == p.ID || p.ID == "") {
			return request.Name
		}
	}
	return p.Name
}

func addResult(c *turn.Context, tool string, tokens int64, isNew bool) {
	limit := maxResults
	if isNew {
		limit *= 2
	}
	if len(c.Results) >= limit && !slices.ContainsFunc(c.Results, func(r turn.Result) bool { return r.Tool == tool && r.New == isNew }) {
		tool = ""
	}
	for i := 0; (!isNew || len(c.Results) >= limit) && i < len(c.Results); i++ {
		if result := &c.Results[i]; result.Tool == tool && result.New == isNew {
			result.Tokens += tokens
			return
		}
	}
	c.Results = append(c.Results, turn.Result{Tool: listedName(tool), Tokens: tokens, New: isNew})
}

// documentTokens estimates the size of what a retrieval found.
func documentTokens(span ptrace.Span) (tokens int64) {
	const shortestDocument = 64
	mayHaveAny := span.Events().Len() > 0
	for _, value := range span.Attributes().All() {
		mayHaveAny = mayHaveAny || len(documentOf(value)) >= shortestDocument
	}
	if !mayHaveAny {
		return 0
	}
	for _, document := range ContentOf(span, turn.KindRetrieval, nil).Documents {
		tokens += int64(message.Tokens(document.Content))
	}
	return tokens
}

// context stamps a list whose figures are the system prompt, the history, the documents, the attachments, the new
// message, the replies, and each result, with n before a new one.
func (s Writer) context(c *turn.Context) {
	if c == nil {
		return
	}
	stamp := make([]byte, 0, 128)
	for _, figure := range [...]int64{c.System, c.History, c.Documents, c.Attachments, c.Message} {
		stamp = append(strconv.AppendInt(stamp, figure, 10), ',')
	}
	stamp = strconv.AppendInt(stamp, int64(c.Replies), 10)
	for _, result := range c.Results {
		if stamp = append(stamp, ','); result.New {
			stamp = append(stamp, 'n')
		}
		stamp = strconv.AppendInt(stamp, result.Tokens, 10)
	}
	separator := byte('|')
	for _, result := range c.Results {
		stamp, separator = append(append(stamp, separator), result.Tool...), ','
	}
	s.PutStr(FactPrefix+factContext, string(stamp))
	s.PutInt(KeyContextHashes, int64(c.Hashes))
}

func unstampContext(c *turn.Context, stamp string) {
	figures, names, _ := strings.Cut(stamp, "|")
	for _, size := range [...]*int64{&c.System, &c.History, &c.Documents, &c.Attachments, &c.Message} {
		*size = sizeOf(nextOf(&figures))
	}
	c.Replies = int(sizeOf(nextOf(&figures)))
	for figures != "" && len(c.Results) <= 2*maxResults+1 {
		size, isNew := strings.CutPrefix(nextOf(&figures), "n")
		c.Results = append(c.Results, turn.Result{Tool: listedName(nextOf(&names)), Tokens: sizeOf(size), New: isNew})
	}
}

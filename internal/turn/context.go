package turn

import (
	"cmp"
	"math/bits"
	"slices"
)

// ContextPart is a part of a call's input.
type ContextPart string

// The parts.
const (
	ContextDefinitions ContextPart = "tool_definitions"
	ContextSystem      ContextPart = "system"
	ContextUnseen      ContextPart = "unseen" // what the span does not show
	ContextHistory     ContextPart = "history"
	ContextResults     ContextPart = "tool_results"
	ContextDocuments   ContextPart = "documents"
	ContextAttachments ContextPart = "attachments"
	ContextMessage     ContextPart = "new_message"
	ContextEmbedded    ContextPart = "embedded" // all the input of a call that embeds or reranks
)

// ContextParts lists the parts, roughly as a model reads them.
var ContextParts = []ContextPart{
	ContextDefinitions, ContextSystem, ContextUnseen, ContextHistory, ContextResults, ContextDocuments, ContextAttachments,
	ContextMessage, ContextEmbedded,
}

// Context is the input of a call by part, in estimated tokens. Those of a span's facts are as they were measured,
// and those of a record add up to the call's input.
type Context struct {
	Definitions int64 `json:"tool_definitions,omitempty"`
	System      int64 `json:"system,omitempty"`
	Unseen      int64 `json:"unseen,omitempty"`
	History     int64 `json:"history,omitempty"`
	// Results holds the older results by tool, and then each new one.
	Results     []Result `json:"tool_results,omitempty"`
	Documents   int64    `json:"documents,omitempty"`
	Attachments int64    `json:"attachments,omitempty"`
	Message     int64    `json:"new_message,omitempty"`
	// Replies counts the model's earlier replies in the input.
	Replies int    `json:"replies,omitempty"`
	Hashes  Hashes `json:"hashes,omitempty"`
}

// Result is what a tool's answers take of a call's input.
type Result struct {
	Tool   string `json:"tool,omitempty"`
	Server string `json:"mcp_server,omitempty"`
	Tokens int64  `json:"tokens"`
	// New is set on an answer that no earlier call has carried.
	New bool `json:"new,omitempty"`
}

// Hashes holds a short hash of each Hashed: enough to see a change, and too little to guess a text from. Masking
// salts them. It fits the whole numbers of JavaScript and jq.
type Hashes int64

// Hashed is a stretch of a call's input.
type Hashed uint

// What is hashed.
const (
	HashedSystem   Hashed = iota
	HashedClock           // the times of day in the system prompt
	HashedMessages        // all but the system prompt
	HashedEarlier         // the messages before the model's last reply, which are those of the call before
	HashedCount
)

// The layout of Hashes.
const (
	HashBits            = 13
	HashesSalted Hashes = 1 << (HashBits * HashedCount)
)

// Of returns a hash, which is 0 when the span does not show that stretch.
func (h Hashes) Of(what Hashed) uint16 { return uint16(h>>(HashBits*what)) & (1<<HashBits - 1) }

// With returns the hashes with one that they lack, which it shortens.
func (h Hashes) With(what Hashed, hash uint64) Hashes {
	return h | Hashes(max(hash&(1<<HashBits-1), 1))<<(HashBits*what)
}

// sizes visits each size that was measured from text.
func (c *Context) sizes(visit func(*int64)) {
	for _, size := range [...]*int64{&c.Definitions, &c.System, &c.History, &c.Documents, &c.Message} {
		visit(size)
	}
	for i := range c.Results {
		visit(&c.Results[i].Tokens)
	}
}

func (c *Context) textTokens() (sum int64) {
	c.sizes(func(size *int64) { sum += *size })
	return sum
}

// context returns the input of the member that shows most of it, fitted to the tokens that were reported.
func (g *group) context(call *Call, tools *ToolSet) *Context {
	var fullest *Context
	for _, m := range g.members {
		if shown := m.modelFacts().Context; shown != nil && !m.weak && (fullest == nil || shown.textTokens() > fullest.textTokens()) {
			fullest = shown
		}
	}
	if call.Summed || call.Input.Value() == 0 || fullest == nil && tools.Tokens() == 0 {
		return nil
	}
	c := &Context{}
	if fullest != nil {
		*c = *fullest
		c.Results = slices.Clone(c.Results)
	}
	c.Definitions = tools.Tokens()
	c.fit(call.Input.Value())
	return c
}

// Tokenizers differ, and providers add words of their own, most of all around tools. An input that is at most so many
// percent of the estimate is taken to be shown whole.
const (
	wholePercent          = 125
	wholePercentWithTools = 150
)

// fit scales the parts to the input. Where that is much larger they stay as they are, and the rest is unseen.
func (c *Context) fit(input int64) {
	text := c.textTokens()
	c.Attachments = min(c.Attachments, max(input-text, 0))
	input -= c.Attachments
	limit := int64(wholePercent)
	if c.Definitions > 0 && c.Definitions < text {
		limit = wholePercentWithTools
	}
	if input*100 > text*limit {
		c.Unseen = input - text
		return
	}
	scale := Scale{From: text, To: input}
	c.sizes(func(size *int64) { *size = scale.Next(*size) })
}

// Scale turns sizes that add up to From into sizes that add up to exactly To.
type Scale struct {
	From, To     int64
	taken, given int64
}

// Next scales the next size. Sizes that make no sense, as those of a damaged record may, give 0.
func (s *Scale) Next(size int64) int64 {
	s.taken += size
	if s.taken <= 0 || s.taken > s.From || s.To < 0 {
		return 0
	}
	high, low := bits.Mul64(uint64(s.taken), uint64(s.To))
	reached, _ := bits.Div64(high, low, uint64(s.From))
	size, s.given = int64(reached)-s.given, int64(reached)
	return size
}

// addDocuments finds retrieved documents that an application pasted into a prompt. Only their size gives them away:
// they are taken to be in the new message of the next call, or else its system prompt, if that is large enough.
func (r *Record) addDocuments(t *tree) {
	var found []*node
	for i := range t.byStart {
		if n := &t.byStart[i]; n.kind() == KindRetrieval && n.tool == nil && n.targetFacts().DocumentTokens > 0 {
			found = append(found, n)
		}
	}
	slices.SortStableFunc(found, func(a, b *node) int { return cmp.Compare(a.End, b.End) })
	var tokens int64
	inMessage := false
	for i := range r.Calls {
		c := r.Calls[i].Context
		for ; len(found) > 0 && found[0].End <= r.Calls[i].Start.UnixNano(); found = found[1:] {
			tokens, inMessage = found[0].Target.DocumentTokens, false
		}
		if c == nil || c.Documents > 0 || tokens == 0 {
			continue
		}
		holds := func(part int64) bool { return part*wholePercent >= tokens*100 }
		holder := &c.System
		if holds(c.Message) {
			holder, inMessage = &c.Message, true
		} else if inMessage {
			holder = &c.History
		}
		if holds(*holder) {
			c.Documents = min(tokens, *holder)
			*holder -= c.Documents
		}
	}
}

// Share is the tokens of one part of a call's input, or of one tool in that part.
type Share struct {
	Part         ContextPart
	Tool, Server string
	Tokens       int64
	// New is that of a Result.
	New bool
}

// Generates reports whether the call is one that writes a reply, and not one that embeds or reranks.
func (c *Call) Generates() bool { return generates(c.Operation) }

// AppendShares appends the call's input from its start, which is what a cache serves, to its end. The shares add up to
// the input. All the definitions are one share, the first, which Record.AppendShares splits.
func (c *Call) AppendShares(shares []Share) []Share {
	add := func(part ContextPart, tokens int64) {
		if tokens > 0 {
			shares = append(shares, Share{Part: part, Tokens: tokens})
		}
	}
	addResults := func(context *Context, isNew bool) {
		for _, result := range context.Results {
			if result.New == isNew && result.Tokens > 0 {
				shares = append(shares, Share{ContextResults, result.Tool, result.Server, result.Tokens, isNew})
			}
		}
	}
	context := c.Context
	switch {
	case c.Input.Value() == 0:
		return shares
	case !c.Generates():
		return append(shares, Share{Part: ContextEmbedded, Tokens: c.Input.Value()})
	case context == nil:
		context = &Context{Unseen: c.Input.Value()}
	}
	if c.ToolSet != "" || context.Definitions > 0 {
		shares = append(shares, Share{Part: ContextDefinitions, Tokens: context.Definitions})
	}
	add(ContextSystem, context.System)
	add(ContextUnseen, context.Unseen)
	add(ContextHistory, context.History)
	addResults(context, false)
	add(ContextDocuments, context.Documents)
	add(ContextAttachments, context.Attachments)
	addResults(context, true)
	add(ContextMessage, context.Message)
	return shares
}

// AppendShares is that of one of the record's calls, with a share for each tool that was offered.
func (r *Record) AppendShares(shares []Share, call *Call) []Share {
	first, set := len(shares), ToolSet{Tools: r.ToolSets[call.ToolSet]}
	shares = call.AppendShares(shares)
	if len(shares) == first || shares[first].Part != ContextDefinitions || set.Tools == nil {
		return shares
	}
	scale := Scale{From: set.Tokens(), To: shares[first].Tokens}
	each := make([]Share, len(set.Tools))
	for i, tool := range set.Tools {
		each[i] = Share{Part: ContextDefinitions, Tool: tool.Name, Server: tool.Server, Tokens: scale.Next(tool.Tokens)}
	}
	return slices.Replace(shares, first, first+1, each...)
}

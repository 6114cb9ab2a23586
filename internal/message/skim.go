package message

import (
	"cmp"
	"slices"
	"strings"
)

// PieceKind is what a piece of a request is.
type PieceKind uint8

// The kinds of piece.
const (
	PieceText PieceKind = iota
	PieceReasoning
	PieceRequest // for a tool
	PieceResult  // of a tool
	PieceAttachment
	PieceDocument
	PieceDefinitions // of one tool or a list of them, which Definitions reads
)

// Piece is a stretch of a request that a model reads.
type Piece struct {
	Kind PieceKind
	// Failed is set where a result, or a request that holds its own, says so.
	Failed bool
	hosted bool
	Role   Role
	// ID and Name are those of a tool call, where the piece has them.
	ID, Name string
	// Text is a part of the JSON as it is written, less the quotes around a string.
	Text string
}

// IsHosted reports whether the provider runs the tool of a request. Where the part's type is lost, its name or id may tell.
func (p *Piece) IsHosted() bool {
	return p.hosted || slices.Contains(hostedItems, p.Name) || strings.HasPrefix(p.ID, "srvtoolu_") || strings.HasPrefix(p.ID, "mcptoolu_")
}

// MaxPieces bounds the pieces of one request.
const MaxPieces = 100_000

// Skim appends the pieces of a request in JSON, in one pass that decodes and allocates nothing. It finds what Parse
// finds, and the definitions of tools. whole is false when the JSON is cut off or has too many pieces.
func Skim(pieces []Piece, json string, role Role) (all []Piece, whole bool) {
	s := skimmer{cursor: cursor{json: json}, pieces: pieces}
	s.value(PieceText, 0)
	s.fill(len(pieces), role, "", "")
	return s.pieces, !s.cut
}

// SkimRequests is Skim for a list of requests for tools, which need not say that they are.
func SkimRequests(pieces []Piece, json string) []Piece {
	s := skimmer{cursor: cursor{json: json}, pieces: pieces}
	s.value(PieceRequest, 0)
	return s.pieces
}

// member is what a member of an object means to a skim.
type member uint8

const (
	memberOther member = iota
	memberRole
	memberType
	memberID
	memberCallID
	memberName
	memberContent
	memberSystem
	memberDefinitions
	memberArguments
	memberResult
	memberRequests
	memberResults
	memberAttachment
	memberSource
	memberStatus
	memberError
	memberHosted
)

var members = func() map[string]member {
	all := map[string]member{}
	for meaning, names := range [][]string{
		memberRole:        {"role", "messageType", "_role"},
		memberType:        {"type", "block_type"},
		memberCallID:      callIDKeys,
		memberName:        {"name", "toolName", "tool_name"},
		memberContent:     slices.Concat(requestMembers, replyMembers, []string{"_content", "blocks", "config", "thinking", "value"}),
		memberSystem:      instructionMembers,
		memberDefinitions: {"tools", "functions", "toolConfig"},
		memberArguments:   {"arguments", "tool_kwargs", "server_tool_call", "action", "queries"},
		memberResult:      {"response", "result", "output"},
		memberRequests:    slices.Concat(requestKeys, []string{"function", "tool_calls", "toolCalls", "toolExecutionRequests"}),
		memberResults:     slices.Concat(resultKeys, []string{"tool_call_result"}),
		memberAttachment:  attachmentKeys,
		memberSource:      {"source", "data"},
		memberStatus:      {"status"},
		memberError:       {"is_error", "isError", "error"},
		memberHosted:      {"providerExecuted"},
	} {
		for _, name := range names {
			all[name] = member(meaning)
		}
	}
	all["id"] = memberID
	return all
}()

type skimmer struct {
	cursor
	pieces []Piece
	// texts counts the parts that said that they were text.
	texts int
	// errors counts the objects whose type said that they were a tool's error.
	errors int
}

func (s *skimmer) add(piece Piece) {
	if len(s.pieces) == MaxPieces {
		s.cut = true
		return
	}
	s.pieces = append(s.pieces, piece)
}

// value adds the pieces of a value. kind is what its place says that an object is.
func (s *skimmer) value(kind PieceKind, depth int) {
	switch next := s.peek(); {
	case depth > maxDepth || next != '{' && next != '[':
		if text := s.text(); text != "" {
			s.add(Piece{Text: text})
		}
	case next == '[':
		for s.at++; s.more(); {
			s.value(kind, depth+1)
		}
	default:
		s.object(kind, depth+1)
	}
}

// header is what an object says of itself, which may come after its content.
type header struct {
	role, kind, id, name string
	// payload is the last member that may be a tool's arguments or result, and source that of a document.
	payload, source string
	// arguments win over a payload, since the request for a tool that the provider runs may hold its result too.
	arguments string
	// wraps is set when a member holds the request or the result.
	wraps          bool
	failed, hosted bool
}

func (s *skimmer) object(kind PieceKind, depth int) {
	first, texts, errors := len(s.pieces), s.texts, s.errors
	var h header
	for s.at++; s.more(); {
		s.member(members[s.text()], &h, depth)
	}
	role, isMessage := RoleNamed(h.role)
	if typed, ok := pieceKindOf(h.kind); ok {
		kind = typed
	} else if !isMessage && h.kind != "function" {
		role, _ = RoleNamed(h.kind)
	}
	if role == RoleTool && kind == PieceText && !s.has(first, PieceResult) {
		kind = PieceResult
	}
	// A result is either parts, or the tool's own data, of which every byte counts.
	inParts := s.texts > texts || kind == PieceResult && s.has(first, PieceAttachment)
	if h.kind == "text" {
		s.texts++
	}
	switch {
	case h.wraps || kind == PieceText:
	case kind == PieceReasoning, kind == PieceResult && inParts && len(s.pieces) > first, kind == PieceDocument && s.has(first, PieceText):
		s.retype(first, kind)
	default:
		s.pieces = s.pieces[:first]
		s.add(wholePiece(kind, &h))
	}
	s.fill(first, role, h.id, h.name)
	if kind == PieceRequest || kind == PieceResult {
		s.markTool(first, &h, s.errors > errors)
	} else if strings.HasPrefix(h.kind, "error-") || strings.HasSuffix(h.kind, "_tool_result_error") {
		s.errors++
	}
	if role == RoleAssistant && h.wraps {
		s.dropRepeats(first)
	}
}

// markTool says who ran the tool of a request or a result, and whether it failed.
func (s *skimmer) markTool(first int, h *header, holdsError bool) {
	isItem := slices.Contains(hostedItems, h.kind)
	hosted := h.hosted || isItem || strings.HasPrefix(h.kind, "server_tool_") || strings.HasPrefix(h.kind, "mcp_")
	for i := first; i < len(s.pieces); i++ {
		p := &s.pieces[i]
		p.Failed, p.hosted = p.Failed || h.failed || holdsError, p.hosted || hosted
		if isItem {
			p.Name = h.kind
		}
	}
}

// dropRepeats keeps one of each request that a message has both among its parts and beside them.
func (s *skimmer) dropRepeats(first int) {
	kept := s.pieces[:first]
	for _, p := range s.pieces[first:] {
		recent := kept[max(first, len(kept)-maxParts):]
		if p.Kind != PieceRequest || p.ID == "" || !slices.ContainsFunc(recent, func(other Piece) bool { return other.ID == p.ID }) {
			kept = append(kept, p)
		}
	}
	s.pieces = kept
}

func wholePiece(kind PieceKind, h *header) Piece {
	switch {
	case kind == PieceRequest:
		return Piece{Kind: kind, Role: RoleAssistant, Text: unquoted(cmp.Or(h.arguments, h.payload))}
	case kind == PieceResult:
		return Piece{Kind: kind, Role: RoleTool, Text: unquoted(h.payload)}
	case kind == PieceDocument && strings.Contains(h.source, `"text/plain"`):
		return Piece{Kind: kind, Text: h.source}
	}
	return Piece{Kind: PieceAttachment, Text: cmp.Or(h.source, h.payload)}
}

func (s *skimmer) member(meaning member, h *header, depth int) {
	next, first, start := s.peek(), len(s.pieces), s.at
	isContainer := next == '{' || next == '['
	switch {
	case next == 'n': // null
		s.skip()
	case meaning == memberRole:
		h.role = s.text()
	case meaning == memberType:
		h.kind = s.text()
	case meaning == memberID && next == '[': // LangChain's path of the message's class
		class := strings.TrimRight(s.skip(), `"] `)
		h.role = class[strings.LastIndexByte(class, '"')+1:]
	case meaning == memberID:
		h.id = cmp.Or(h.id, s.text())
	case meaning == memberCallID:
		h.id = s.text()
	case meaning == memberStatus:
		status := s.text()
		h.failed = h.failed || status == "error" || status == "failed"
	case meaning == memberError:
		value := s.skip()
		h.failed = h.failed || value != "false" && value != `""`
	case meaning == memberHosted:
		h.hosted = s.skip() == "true"
	case meaning == memberName:
		h.name = s.text()
	case meaning == memberContent, meaning == memberResult:
		s.value(PieceText, depth)
		h.payload = s.json[start:s.at]
	case meaning == memberArguments:
		h.arguments = s.skip()
	case meaning == memberSystem:
		s.value(PieceText, depth)
		for i := first; i < len(s.pieces); i++ {
			s.pieces[i].Role = RoleSystem
		}
	case meaning == memberDefinitions && isContainer:
		s.add(Piece{Kind: PieceDefinitions, Text: s.skip()})
	case meaning == memberRequests && isContainer:
		s.value(PieceRequest, depth)
		h.wraps = h.wraps || len(s.pieces) > first
	case meaning == memberResults && isContainer:
		s.value(PieceResult, depth)
		h.wraps = true
	case meaning == memberAttachment:
		s.add(Piece{Kind: PieceAttachment, Text: s.skip()})
	case meaning == memberSource:
		if _, isMessage := RoleNamed(h.kind); isMessage { // LangChain's {"type": "human", "data": {…}}
			s.value(PieceText, depth)
		} else {
			h.source = s.skip()
		}
	default:
		s.skip()
	}
}

func unquoted(json string) string {
	if rest, isText := strings.CutPrefix(json, `"`); isText {
		return strings.TrimSuffix(rest, `"`)
	}
	return json
}

func pieceKindOf(name string) (PieceKind, bool) {
	if name == "" || name == "text" {
		return PieceText, name != ""
	}
	if strings.HasSuffix(name, "_tool_result") { // of each of Anthropic's own tools
		return PieceResult, true
	}
	var room [32]byte
	plain := room[:0]
	for i := range min(len(name), len(room)) {
		if name[i] != '_' && name[i] != '-' {
			plain = append(plain, name[i]|0x20)
		}
	}
	if string(plain) == "document" || string(plain) == "searchresult" {
		return PieceDocument, true
	}
	kind := partTypes[string(plain)]
	return pieceKinds[kind], kind != partUnknown
}

var pieceKinds = [...]PieceKind{partReasoning: PieceReasoning, partRequest: PieceRequest, partResult: PieceResult, partAttachment: PieceAttachment}

func (s *skimmer) has(first int, kind PieceKind) bool {
	for i := first; i < len(s.pieces); i++ {
		if s.pieces[i].Kind == kind {
			return true
		}
	}
	return false
}

func (s *skimmer) retype(first int, kind PieceKind) {
	for i := first; i < len(s.pieces); i++ {
		if s.pieces[i].Kind == PieceText {
			s.pieces[i].Kind = kind
			if kind == PieceResult {
				s.pieces[i].Role = RoleTool
			}
		}
	}
}

// fill gives the pieces of an object what they lack and it has.
func (s *skimmer) fill(first int, role Role, id, name string) {
	if role == "" && id == "" && name == "" {
		return
	}
	for i := first; i < len(s.pieces); i++ {
		p := &s.pieces[i]
		p.Role = cmp.Or(p.Role, role)
		if p.Kind == PieceRequest || p.Kind == PieceResult {
			p.ID, p.Name = cmp.Or(p.ID, id), cmp.Or(p.Name, name)
		}
	}
}

// AppendPieces appends the pieces of messages that have been parsed.
func AppendPieces(pieces []Piece, messages []Message) []Piece {
	for i := range messages {
		m := &messages[i]
		if m.Reasoning != "" {
			pieces = append(pieces, Piece{Kind: PieceReasoning, Role: m.Role, Text: m.Reasoning})
		}
		if m.Role == RoleTool {
			pieces = append(pieces, Piece{Kind: PieceResult, Role: m.Role, ID: m.ToolCallID, Name: m.ToolName, Text: m.Text})
		} else if m.Text != "" {
			pieces = append(pieces, Piece{Role: m.Role, Text: m.Text})
		}
		for _, call := range m.ToolCalls {
			pieces = append(pieces, Piece{Kind: PieceRequest, Role: m.Role, ID: call.ID, Name: call.Name, Text: call.Arguments})
		}
		for range m.Attachments {
			pieces = append(pieces, Piece{Kind: PieceAttachment, Role: m.Role})
		}
	}
	return pieces
}

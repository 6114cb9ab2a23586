package mask

import (
	"slices"
	"strings"
)

const (
	// minPathToken is the length from which a segment of a path may be a token.
	minPathToken = 16
	// maxWordReach and maxHostReach bound the segments after a word and after a host in which a token may stand.
	maxWordReach = 4
	maxHostReach = 16
)

var segmentChars = newCharset(letters + digits + "_-.~=+%@:")

// tokenHosts lists the services whose URLs hold the credential in the path, by a part of the host's name.
var tokenHosts = []string{
	"hook", "infura.io", "alchemy.com", "alchemyapi.io", "quiknode.pro", "chainstack.com", "getblock.io", "rpc.ankr.com", "hc-ping.com",
	"events.pagerduty.com", "exchangerate-api.com", "pirateweather.net", "sumologic.com", "logs-01.loggly.com", "api.day.app", "ftqq.com",
	"mcp.zapier.com", "mcp.firecrawl.dev", "mcp.pipedream.net", "nosnch.in", "cronitor.link", "api.telegram.org",
}

// tokenWords has the last words of the segments that a token follows, with the number of segments in which it
// may stand: a webhook's follows its ids. A plural such as "tokens" is followed by an id.
var tokenWords = func() map[string]int {
	words := map[string]int{"hook": maxWordReach, "hooks": maxWordReach, "webhook": maxWordReach, "webhooks": maxWordReach, "catch": 2, "reset": 2, "activate": 2, "verify": 2}
	for word := range strings.FieldsSeq(`token key apikey secret password recover recovery verification confirm confirmation
		activation invite invitation magic magiclink login signin auth unlock unsubscribe heartbeat`) {
		words[word] = 1
	}
	return words
}()

// path looks for tokens in the path that goes on at a slash. The segment before that may be a host.
func (sc *Scanner) path(i int) {
	s := sc.text
	if i < sc.done.path || !sc.hasLongSegment(i) {
		return
	}
	// The next so many segments may be tokens, because of the cause.
	cause := s[hostChars.skipBack(s, i, maxName):i]
	reach := tokensAfter(cause)
	if byteAt(s, i-len(cause)-1) == '/' && slices.ContainsFunc(tokenHosts, func(part string) bool { return strings.Contains(cause, part) }) {
		reach = maxHostReach
	}
	for slash := charAt(s, i); slash.r == '/'; slash = charAt(s, i) {
		i = skipEscaped(segmentChars, s, slash.end)
		segment := strings.TrimRight(s[slash.end:i], ".:")
		if reach > 0 && (isPathToken(segment) || isZapierToken(s[:slash.start], segment)) {
			sc.addLabelled(slash.end, slash.end+len(segment), kindURLToken, cause)
		}
		if reach--; reach < maxWordReach && reach > 0 && len(segment) > len("MTIz") && isWord(segment) {
			reach = 0 // only ids stand between a word and its token
		}
		if more := tokensAfter(segment); more > max(reach, 0) {
			reach, cause = more, segment
		}
	}
	sc.done.path = i
}

// hasLongSegment is a quick test for a path that can hold a token, or is that of Zapier.
func (sc *Scanner) hasLongSegment(i int) bool {
	s := sc.text
	for ; byteAt(s, i) == '/'; i = sc.done.path {
		sc.done.path = segmentChars.skip(s, i+1)
		if sc.done.path-i > minPathToken || s[i+1:sc.done.path] == "catch" {
			return true
		}
	}
	return byteAt(s, i) == '\\'
}

func tokensAfter(segment string) int {
	word := lastWord(segment)
	if len(word) < len("key") || strings.Contains(segment, ":") { // an ARN's key/ is followed by an id
		return 0
	}
	var folded [len("verification")]byte
	n := copy(folded[:], word)
	for i, c := range folded[:n] {
		folded[i] = toLower(c)
	}
	return tokenWords[string(folded[:n])]
}

// isZapierToken reports whether a segment follows catch/<account>. Those tokens are short.
func isZapierToken(before, segment string) bool {
	account := digitChars.skipBack(before, len(before), maxName)
	return account < len(before) && strings.HasSuffix(before[:charBefore(before, account).start], "catch") && len(segment) >= 5 && !isFiller(segment)
}

// isPathToken tells a generated segment from the name of a file or a page.
func isPathToken(segment string) bool {
	if len(segment) < minPathToken || strings.HasPrefix(segment, "bot") && strings.Contains(segment, ":") || IsPseudonym(segment) {
		return false // botToken leaves the bot's id
	}
	if dot := strings.LastIndexByte(segment, '.'); dot >= 0 && len(segment)-dot <= len(".proto") {
		return false
	}
	sh := shapeOf(segment)
	if sh.digits == 0 {
		return isRandom(segment) && sh.turns >= 5
	}
	return sh.uppers+sh.lowers > 0 && isRandom(segment) && (sh.turns >= 4 || sh.digits >= 8 && sh.longestRun >= 12) && !hasLongWords(segment)
}

// hasLongWords reports whether most of a text is runs of lower-case letters with vowels, as a title or an identifier is.
func hasLongWords(s string) bool {
	inWords := 0
	for i := 0; i < len(s); i++ {
		end := lowerChars.skip(s, i)
		if word := s[i:end]; len(word) >= 3 && len(word) <= 14 && strings.ContainsAny(word, "aeiou") {
			inWords += len(word)
		}
		i = end
	}
	return inWords*3 > len(s)*2 && !lowerAlnumChars.all(s)
}

var (
	lowerChars      = newCharset(lower)
	lowerAlnumChars = newCharset(lower + digits)
)

// botToken takes the secret half of a Telegram token, 123456789:AA…, whose colon is text[colon:start].
func (sc *Scanner) botToken(colon, start int) {
	const secretLength = 35
	s := sc.text
	id := digitChars.skipBack(s, colon, len("123456789012"))
	if colon-id < len("123456") {
		return
	}
	end := urlSafeChars.skip(s[:min(start+2*secretLength, len(s))], start)
	secret := s[start:end]
	inURL := strings.HasSuffix(s[:id], "/bot") && len(secret) >= 20
	if (inURL || strings.HasPrefix(secret, "AA") && len(secret) >= secretLength-1 && len(secret) <= secretLength+1) && isRandom(secret) {
		sc.addMatch(match{start: start, end: end, kind: kindURLToken, format: "a Telegram bot's token"})
	}
}

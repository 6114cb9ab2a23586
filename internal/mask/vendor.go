package mask

import "strings"

// vendor describes the keys that begin with one prefix.
type vendor struct {
	prefix string
	kind   string
	body   *charset
	// min and max bound the length after the prefix; a max of 0 is no bound.
	min, max int
	// ambiguous marks a prefix that words and identifiers have too, so the body must look random.
	ambiguous bool
}

// vendors has the longer of two prefixes first.
var vendors = []vendor{
	{prefix: "ghp_", kind: kindGitHub, body: alnumChars, min: 20},
	{prefix: "gho_", kind: kindGitHub, body: alnumChars, min: 20},
	{prefix: "ghu_", kind: kindGitHub, body: alnumChars, min: 20},
	{prefix: "ghs_", kind: kindGitHub, body: alnumChars, min: 20},
	{prefix: "ghr_", kind: kindGitHub, body: alnumChars, min: 20},
	{prefix: "github_pat_", kind: kindGitHub, body: wordChars, min: 22, ambiguous: true},
	{prefix: "glpat-", kind: kindGitLab, body: nameChars, min: 20},
	{prefix: "gldt-", kind: kindGitLab, body: nameChars, min: 20},
	{prefix: "glrt-", kind: kindGitLab, body: nameChars, min: 20},
	{prefix: "glptt-", kind: kindGitLab, body: nameChars, min: 20},
	{prefix: "glcbt-", kind: kindGitLab, body: nameChars, min: 20},
	{prefix: "gloas-", kind: kindGitLab, body: nameChars, min: 20},
	{prefix: "sk-ant-", kind: kindAnthropic, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "sk-proj-", kind: kindOpenAI, body: urlSafeChars, min: 16, ambiguous: true},
	{prefix: "sk-or-", kind: kindVendor, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "sk-lf-", kind: kindVendor, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "sk-", kind: kindOpenAI, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "AIza", kind: kindGoogle, body: urlSafeChars, min: 30},
	{prefix: "GOCSPX-", kind: kindGoogle, body: urlSafeChars, min: 24},
	{prefix: "ya29.", kind: kindGoogle, body: nameChars, min: 30},
	{prefix: "AKIA", kind: kindAWS, body: upperAlnumChars, min: 16, max: 16},
	{prefix: "ASIA", kind: kindAWS, body: upperAlnumChars, min: 16, max: 16},
	{prefix: "ABSK", kind: kindAWS, body: base64Chars, min: 100},
	{prefix: "hf_", kind: kindHuggingFace, body: alnumChars, min: 30},
	{prefix: "gsk_", kind: kindGroq, body: alnumChars, min: 30},
	{prefix: "xoxb-", kind: kindSlack, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "xoxp-", kind: kindSlack, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "xoxa-", kind: kindSlack, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "xoxr-", kind: kindSlack, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "xoxs-", kind: kindSlack, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "xoxc-", kind: kindSlack, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "xoxe-", kind: kindSlack, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "xapp-", kind: kindSlack, body: urlSafeChars, min: 20, ambiguous: true},
	{prefix: "sk_live_", kind: kindStripe, body: alnumChars, min: 16},
	{prefix: "sk_test_", kind: kindStripe, body: alnumChars, min: 16},
	{prefix: "rk_live_", kind: kindStripe, body: alnumChars, min: 16},
	{prefix: "rk_test_", kind: kindStripe, body: alnumChars, min: 16},
	{prefix: "whsec_", kind: kindStripe, body: base64Chars, min: 24},
	{prefix: "npm_", kind: kindNPM, body: alnumChars, min: 30},
	{prefix: "xai-", kind: kindVendor, body: alnumChars, min: 40},
	{prefix: "pplx-", kind: kindVendor, body: alnumChars, min: 40},
	{prefix: "r8_", kind: kindVendor, body: alnumChars, min: 30},
	{prefix: "nvapi-", kind: kindVendor, body: urlSafeChars, min: 40, ambiguous: true},
	{prefix: "tvly-", kind: kindVendor, body: urlSafeChars, min: 28, ambiguous: true},
	{prefix: "lsv2_", kind: kindVendor, body: wordChars, min: 32, ambiguous: true},
	{prefix: "pcsk_", kind: kindVendor, body: wordChars, min: 40, ambiguous: true},
	{prefix: "pypi-AgE", kind: kindVendor, body: urlSafeChars, min: 50},
	{prefix: "dckr_pat_", kind: kindVendor, body: urlSafeChars, min: 24, ambiguous: true},
	{prefix: "shpat_", kind: kindVendor, body: alnumChars, min: 32},
	{prefix: "SG.", kind: kindVendor, body: nameChars, min: 60, ambiguous: true},
}

// anchor returns the index in the prefix at which its trigger ends: its first dash or underscore, or else
// its third byte.
func (v *vendor) anchor() int { return max(strings.IndexAny(v.prefix, "_-"), 2) }

// anchored is a vendor with its anchor worked out.
type anchored struct {
	*vendor
	offset int
}

// vendorsByByte indexes the vendors by the byte before their anchor.
var vendorsByByte = func() (index [256][]anchored) {
	for i := range vendors {
		v := anchored{&vendors[i], vendors[i].anchor()}
		c := v.prefix[v.offset-1]
		index[c] = append(index[c], v)
	}
	return index
}()

const (
	// distinctPrefix is the length from which a prefix needs no boundary on its left.
	distinctPrefix = 8
	// maxOpening is how much of a body is judged. It covers the longest minimum.
	maxOpening = 100
)

func (sc *Scanner) vendorKey(at int) {
	s := sc.text
	for _, v := range vendorsByByte[s[at-1]] {
		start := at - v.offset
		if start < sc.done.vendor || !strings.HasPrefix(s[start:], v.prefix) {
			continue
		}
		if len(v.prefix) < distinctPrefix && !startsWord(s, start) {
			continue
		}
		// The opening of the body decides, so that a rejected run is not read again at each prefix in it.
		from := start + len(v.prefix)
		opening := s[from:skipEscaped(v.body, s[:min(from+maxOpening, len(s))], from)]
		if len(opening) < v.min || isFiller(opening) || v.ambiguous && !isRandom(opening) {
			return
		}
		if v.max > 0 && (len(opening) > v.max || alnumChars[byteAt(s, from+len(opening))]) {
			return
		}
		sc.done.vendor = skipEscaped(v.body, s, from)
		end := from + len(strings.TrimRight(s[from:sc.done.vendor], "."))
		sc.addMatch(match{start: start, end: end, kind: v.kind, prefix: v.prefix})
		return
	}
}

// isFiller reports whether a text only stands in for a value, as "xxxx" and "****" do.
func isFiller(s string) bool { return strings.Trim(s, "xX*.-_•…") == "" }

// jwt takes a signed or encrypted token, or one that was cut off in its claims.
func (sc *Scanner) jwt(start int) {
	s := sc.text
	if start < sc.done.jwt || !strings.HasPrefix(s[start:], "eyJ") || !startsWord(s, start) {
		return
	}
	header := urlSafeChars.skip(s, start)
	sc.done.jwt = header
	end, segments := skipPadding(s, header), 1
	// An encrypted token has five segments, of which the second may be empty; a signed one has three.
	most := 5
	if strings.HasPrefix(s[end:], ".eyJ") {
		most = 3
	}
	for segments < most && byteAt(s, end) == '.' {
		next := urlSafeChars.skip(s, end+1)
		if next == end+1 && (segments > 1 || byteAt(s, next) != '.') {
			break
		}
		end, segments = skipPadding(s, next), segments+1
	}
	if header-start >= 10 && end-start >= 30 && (segments >= 3 || segments == 2 && most == 3) {
		sc.done.jwt = end
		sc.add(start, end, kindJWT)
	}
}

func skipPadding(s string, i int) int {
	for n := 0; n < 2 && byteAt(s, i) == '='; n++ {
		i++
	}
	return i
}

package mask

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
)

const (
	// MinVector is the fewest numbers that make an embedding vector.
	MinVector = 32
	// minDataURI is the least base64 that is replaced when a data URI declares it.
	minDataURI = 64
	// minBase64 is the least that is replaced when it is only known by its shape.
	minBase64 = 256
)

// VectorNote returns the text that stands in for an embedding vector.
func VectorNote(numbers int) string { return fmt.Sprintf("[OMITTED:vector, %d numbers]", numbers) }

// MediaNote returns the text that stands in for media.
func MediaNote(mediaType string, size int) string {
	return fmt.Sprintf("[OMITTED:%s, %d bytes]", mediaType, size)
}

// MediaType names binary data by its first bytes.
func MediaType(data []byte) string {
	mediaType, _, _ := strings.Cut(http.DetectContentType(data), ";")
	return mediaType
}

func (sc *Scanner) note(start, end int, note string) {
	sc.matches = append(sc.matches, match{start: start, end: end, note: note})
}

var (
	mediaTypeChars = newCharset(letters + digits + "/+-.")
	anyBase64Chars = newCharset(letters + digits + "+/=-_")
)

// dataURI takes data:type;base64,payload, given its colon.
func (sc *Scanner) dataURI(colon int) {
	s := sc.text
	if !strings.HasSuffix(s[:colon], "data") {
		return
	}
	const encoding = ";base64,"
	header := s[colon+1 : min(colon+128, len(s))]
	length := strings.Index(header, encoding)
	if length < 0 || strings.ContainsAny(header[:length], `" `) {
		return
	}
	from := colon + 1 + length + len(encoding)
	if end := skipEscaped(anyBase64Chars, s, from); end-from >= minDataURI {
		mediaType := strings.ReplaceAll(header[:skipEscaped(mediaTypeChars, header, 0)], `\`, "")
		sc.done.media = end
		sc.note(colon-len("data"), end, MediaNote(mediaType, decodedSize(s[from:end])))
	}
}

// base64Member takes a quoted value from i on that is nothing but base64.
func (sc *Scanner) base64Member(i int) {
	s := sc.text
	if len(s)-i < minBase64 {
		return
	}
	if s[i] == ' ' {
		i++
	}
	// Nearly every value has a space or a quote among these bytes.
	if sample := s[i+16 : i+32]; bytesBelow(eightBytes(sample[:step]), '+')|bytesBelow(eightBytes(sample[step:]), '+') != 0 {
		return
	}
	if s[i] == 'b' {
		i++ // Python's bytes
	}
	if c := charAt(s, i); c.isQuote() {
		sc.base64Value(c.end)
	}
}

// base64Value takes the base64 at start if it is long, and fills its string.
func (sc *Scanner) base64Value(start int) {
	s := sc.text
	if len(s)-start < minBase64 || start < sc.done.media {
		return
	}
	end := skipEscaped(anyBase64Chars, s, start)
	sc.done.media = end
	if end-start < minBase64 {
		return
	}
	if after := charAt(s, end); !after.isEnd() && !after.isQuote() {
		return
	}
	opening := s[start : start+minBase64]
	data, _ := base64.StdEncoding.DecodeString(strings.NewReplacer("-", "+", "_", "/", `\/`, "/").Replace(opening))
	mediaType := MediaType(data)
	if strings.HasPrefix(mediaType, "text/") || mediaType == "application/octet-stream" {
		if sh := shapeOf(opening); sh.digits == 0 || sh.uppers < minBase64/8 || sh.lowers < minBase64/8 {
			return
		}
		mediaType = "base64"
	}
	sc.note(start, end, MediaNote(mediaType, decodedSize(s[start:end])))
}

func decodedSize(encoded string) int {
	length := len(strings.TrimRight(encoded, "=")) - strings.Count(encoded, `\`) - len("002B")*strings.Count(encoded, `\u`)
	return base64.RawStdEncoding.DecodedLen(length)
}

// vector takes an array of many numbers, given its bracket. Whole numbers alone are ids or counts,
// unless their name says otherwise.
func (sc *Scanner) vector(start int) {
	s := sc.text
	count, fractions := 0, false
	for c := (char{r: ',', end: start + 1}); c.r == ','; count++ {
		from := nextToken(s, c.end).start
		end := numberChars.skip(s, from)
		if end == from || !isDigit(s[end-1]) {
			return
		}
		fractions = fractions || strings.ContainsAny(s[from:end], ".eE")
		if c = nextToken(s, end); c.r == ']' && count+1 >= MinVector && (fractions || mentions(s, start, "embedding", "vector")) {
			sc.note(start, c.end, VectorNote(count+1))
		}
	}
}

package dialect

import (
	"cmp"
	"strings"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/prompt"
)

// maxCauseBytes bounds what is read of an error's text, and maxCauseWords what tells two causes apart.
const maxCauseBytes, maxCauseWords = 1024, 30

// Cause is why a span failed, without what differs from one time to the next.
type Cause struct {
	ID, Type string
	// Text is the start of the error's text, or "" where there is none. The span's name then tells causes apart.
	Text string
}

// CauseOf returns the cause of a stored span that failed with an error of a type, which may be "".
func CauseOf(span ptrace.Span, errorType string) Cause {
	r := reading{span: span}
	r.scan(span.Attributes())
	text := cmp.Or(span.Status().Message(), r.text(fieldErrorMessage), r.eventAttribute("exception", "exception.message"))
	cause := Cause{Type: cmp.Or(errorType, bounded(r.exceptionType()))}
	if !message.Withheld(text) {
		cause.Text = templateOfError(text)
	}
	cause.ID = prompt.Version(cause.Type + " " + cmp.Or(cause.Text, templateOfError(span.Name())))
	return cause
}

// templateOfError reads the first line, or the last of a Python traceback.
func templateOfError(text string) string {
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "Traceback ") {
		text = text[strings.LastIndexByte(text, '\n')+1:]
	}
	line, _, _ := strings.Cut(text[:min(len(text), maxCauseBytes)], "\n")
	words := strings.Fields(prompt.TemplateOfError(strings.ToValidUTF8(line, "")))
	return strings.Join(words[:min(len(words), maxCauseWords)], " ")
}

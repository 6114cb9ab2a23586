package mask

import (
	"cmp"
	"slices"
	"strconv"
)

// Finding is a range of a text that was replaced.
type Finding struct {
	Start, End int
	// Kind is that of the marker, or "media".
	Kind   string
	Reason string
}

// explanation collects the findings of all passes over a text.
type explanation struct {
	findings []Finding
	passes   []edits
}

// Explain masks a value that is stored under a name, which may be empty, and says what it replaced.
func (m *Masker) Explain(name, value string, mode Mode) (string, []Finding) {
	sc := m.NewScanner()
	sc.explanation = &explanation{}
	masked, kinds := sc.MaskNamed(ClassifyName(name), value, mode)
	findings := sc.explanation.findings
	if slices.Contains(kinds, KindUnmaskable) {
		return masked, []Finding{{0, len(value), KindUnmaskable, "masking it uncovered ever more values"}}
	}
	if len(findings) == 0 && masked != value {
		findings = []Finding{{0, len(value), kindNamed, reasons[kindNamed]}}
	}
	slices.SortStableFunc(findings, func(a, b Finding) int { return cmp.Compare(a.Start, b.Start) })
	return masked, findings
}

// record notes that a match of the current pass became the given range of the next text.
func (e *explanation) record(m match, newStart, newEnd int) {
	current := len(e.passes) - 1
	e.passes[current] = append(e.passes[current], edit{int32(m.start), int32(m.end), int32(newStart), int32(newEnd)})
	for _, earlier := range slices.Backward(e.passes[:current]) {
		m.start, m.end = earlier.origin(m.start, m.end)
	}
	e.findings = append(e.findings, Finding{m.start, m.end, cmp.Or(m.kind, "media"), m.reason()})
}

func (m match) reason() string {
	switch {
	case m.note != "":
		return "it is base64, an image or an embedding"
	case m.prefix != "":
		return "it begins with " + m.prefix + " and is as long as such a key"
	case m.format != "":
		return "it has the form of " + m.format
	case m.label != "":
		return "it follows " + strconv.Quote(m.label)
	}
	if reason, ok := reasons[m.kind]; ok {
		return reason
	}
	return "it matches the pattern of that name"
}

var reasons = map[string]string{
	kindPrivateKey:  "it is a block that begins as a private key",
	kindSlack:       "it is the path of a Slack webhook",
	kindJWT:         "it has the segments of a JSON Web Token",
	kindBearer:      "it is the credential of an Authorization header, or follows Bearer",
	kindBasic:       "it is a user's password, after Basic or curl -u",
	kindURLPassword: "it stands before the @ of a URL",
	kindURLToken:    "it is the token of a webhook",
	kindNamed:       "it is stored under the name of a secret",
	kindEmail:       "it has an @ and a real top-level domain",
	kindCard:        "it has an issuer's prefix and length, and a right check digit",
	kindIBAN:        "it has its country's length and a right checksum",
	kindSSN:         "it has the groups and ranges of a US social security number",
	kindPhone:       "it has a + and as many digits as its country's numbers",
	kindCardCode:    "it is stored under the name of a card's code",
	kindPassport:    "it is stored under the name of a passport",
	kindBirthDate:   "it is stored under the name of a date of birth",
	kindNationalID:  "it is stored under the name of a national id",
	kindIP:          "it is an IP address",
	kindLiteral:     "it is the value of a variable in literals_from_env",
}

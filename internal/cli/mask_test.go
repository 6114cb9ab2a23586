package cli

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMaskShowsTheTextAndWhy(t *testing.T) {
	got := runWith(t.Context(), "привет\nмой пароль: Vesna-2291 a@example.com\n", "mask")
	assert.Equal(t, result{0, "привет\nмой пароль: [REDACTED:named_secret] [REDACTED:email]\n", `AT    LENGTH  KIND          WHY
2:13      10  named_secret  it follows "пароль"
2:24      13  email         it has an @ and a real top-level domain
`}, got)
	assert.JSONEq(t, `{"masked": "203.0.113.7", "findings": []}`, succeed(t, "mask", "--json", "203.0.113.7"))
	assert.Equal(t, "[REDACTED:phone]\n", succeed(t, "mask", "--key", "user.phone", "212-555-0147"))
}

func TestMaskFollowsAConfig(t *testing.T) {
	t.Setenv("DOOR", "open-sesame")
	t.Setenv("ADDRESSES", "true")
	config := saved(t, "config.yaml", `
exporters: {jsonl: {directory: "${elsewhere:x}"}}
processors:
  batch:
  masking/edge:
    content: drop
    detectors: {ip_address: "${env:ADDRESSES}", phone: false}
    patterns: [{name: employee_id, regex: 'EMP-\d{6}', keywords: [EMP-]}]
    literals_from_env: [DOOR]
    allow: {values: [help@example.com]}
`)
	assert.Equal(t, "[REDACTED:ip_address] +14155550132 [REDACTED:employee_id] [REDACTED:literal] help@example.com\n",
		succeed(t, "mask", "--config", config, "--processor", "masking/edge", "203.0.113.7 +14155550132 EMP-123456 open-sesame help@example.com"))
	assert.Contains(t, run(t, "mask", "--config", config, "x").stderr, `no processor "masking"; name yours with --processor`)
	assert.Equal(t, "[REDACTED:email]\n", succeed(t, "mask", "--config", "../../config.yaml", "a@example.com"))
}

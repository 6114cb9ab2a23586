package maskingprocessor

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestIdentitiesAreWhatTheReleaseMadeOfThem(t *testing.T) {
	// The values come from running the code of 57397c0.
	for identity, released := range map[string]string{
		"jane@example.com":                           "anon_1c5ece9926f32bef",
		"Jane.Doe+x@Example.COM":                     "anon_8d9f1a71f20c47d5",
		"иван@почта.рф":                              "anon_bfdae46fcc226c42",
		"张三@example.com":                             "anon_e07a18aafd89b8b2",
		"rené@bücher.de":                             "anon_3c57a50c458139ff",
		"ann@self.ai":                                "anon_cc0e731325e05e94",
		"x@self.weight.data":                         "anon_4686bef9a0c3f1fc",
		"+1 415 555 0132":                            "anon_43c10a5060449d25",
		"+33\u00a01\u00a099\u00a000\u00a012\u00a034": "anon_923ebf2db3ed355d",
		"4111 1111 1111 1111":                        "anon_03fc4472b0d3e9b1",
		"536-22-1234":                                "anon_da2e0c97814d20b1",
		"DE89370400440532013000":                     "anon_845980f3e8aa3b1d",
		"user:jane@example.com":                      "anon_70cad45a2267e91a",
		"u-1042":                                     "u-1042",
		"1184467440737095516":                        "1184467440737095516",
		"2125550147":                                 "2125550147",
		"203.0.113.7":                                "203.0.113.7",
		"123e4567-e89b-12d3-a456-426614174000":       "123e4567-e89b-12d3-a456-426614174000",
		"用户１２３":                                      "用户１２３",
	} {
		assert.Equal(t, released, maskChat(t, nil, object{"user.id": identity})["user.id"], identity)
	}
}

func TestAttributesThatAreNamedForPersonalData(t *testing.T) {
	got := maskChat(t, nil, object{
		"app.cvv": 737, "app.phone": 2125550147, "app.phone_count": 2, "app.senha": "Barco-9931z",
		"app.customer": object{"date_of_birth": "1984-03-09", "passportNumber": "X4417290", "电话": list{"13800138000"}, "age": 42},
	})
	assert.Equal(t, "[REDACTED:card_code]", got["app.cvv"])
	assert.Equal(t, "[REDACTED:phone]", got["app.phone"])
	assert.EqualValues(t, 2, got["app.phone_count"])
	assert.Equal(t, "[REDACTED:named_secret]", got["app.senha"])
	assert.Equal(t, object{
		"date_of_birth": "[REDACTED:date_of_birth]", "passportNumber": "[REDACTED:passport]", "电话": list{"[REDACTED:phone]"}, "age": int64(42),
	}, got["app.customer"])
}

func TestATokenInAPathIsMaskedUnderDrop(t *testing.T) {
	token := "q7Zr2LmX9vKd4TbW8nYc3HsJ6pGf1RaE5"
	for _, path := range []string{"/bot7312945566:AA" + token + "/sendMessage", "/api/webhooks/1184467440737095516/" + token} {
		for _, attrs := range []object{{}, {"gen_ai.operation.name": "execute_tool"}} {
			attrs["url.full"], attrs["url.path"], attrs["http.route"] = "https://example.com"+path, path, path
			traces, span := newSpan(t, attrs)
			span.SetName("POST " + path)
			got := maskTraces(t, started(t, object{"content": "drop"}), traces)
			assert.NotContains(t, got, token)
			assert.Contains(t, span.Name(), "[REDACTED:url_token]")
		}
	}
}

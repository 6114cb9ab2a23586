package pyrepr

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWholeReprs(t *testing.T) {
	for repr, want := range map[string]string{
		`{'a': None, 'b': (1, -2.5e3,), 3: True}`:                        `{"a":null,"b":[1,-2.5e3],"3":true}`,
		"Usage(\n  input=4,\n  details=Details(cached=0),\n)":            `{"input":4,"details":{"cached":0}}`,
		`[Message(role=<Role.USER: 'user'>, text="it's\n\xe9 \"x\"")]`:   `[{"role":"user","text":"it's\né \"x\""}]`,
		`content='hi' meta={} id=UUID('7')`:                              `{"content":"hi","meta":{},"id":["7"]}`,
		`Step(f=<function a.<lambda> at 0x1>, d=<dict: 14 keys>, n=inf)`: `{"f":null,"d":null,"n":"inf"}`,
		`Start()`: `{}`,
	} {
		got, whole := ToJSON(repr)
		assert.JSONEq(t, want, got, repr)
		assert.True(t, whole, repr)
		assert.True(t, Resembles(repr), repr)
	}
}

func TestACutReprGivesWhatCameBefore(t *testing.T) {
	for repr, want := range map[string]string{
		`Usage(input=40, output=12`:        `{"input":40,"output":null}`,
		`Out(parts=[Text(text='the par...`: `{"parts":[{"text":"the par..."}]}`,
	} {
		got, whole := ToJSON(repr)
		assert.JSONEq(t, want, got, repr)
		assert.False(t, whole, repr)
	}
}

func TestProseIsNoRepr(t *testing.T) {
	for _, text := range []string{"x=5, and y?", "print(end='')", "Hello (again)", "[urgent] call me", `{"a":1}`, "<b>bold</b>"} {
		assert.False(t, Resembles(text), text)
	}
}

func FuzzToJSON(f *testing.F) {
	for _, seed := range []string{`A(b={'c': [<D.E: 1>, b'\x00']}, f=(`, "a=1 b", strings.Repeat("[", 200), "<<", "{'a', 'b'}", "(\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, repr string) {
		text, _ := ToJSON(repr)
		require.True(t, json.Valid([]byte(text)), text)
	})
}

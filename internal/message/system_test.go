package message

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

func FuzzUnescaped(f *testing.F) {
	for _, body := range []string{"", "plain", `a\nb\t\"c\"\\\/\r`, `\u00e9\n\ud83d\udd11 \b`, `cut off\`} {
		f.Add(body)
	}
	f.Fuzz(func(t *testing.T, body string) {
		SystemPart(body)
		got, want := Unescaped(body), ""
		if json.Unmarshal([]byte(`"`+body+`"`), &want) == nil && !strings.ContainsRune(want, utf8.RuneError) {
			require.Equal(t, want, got)
		}
	})
}

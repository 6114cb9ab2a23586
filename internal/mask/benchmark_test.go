package mask

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

var vocabulary = strings.Fields(`the a of to and in for with that this order customer invoice refund shipping address
	please check status account payment was is not found returned error request task risk token key
	function return const import value result list item total price 2026 404 19.99 v2.1 id: user's
	(see below) https://docs.example.com/orders config.yaml delivery warehouse über 注文 summary
	question answer should would because before after between report table column query`)

// chatMessages returns a prompt of about 2.6 KB. With addresses, one message in ten has one.
func chatMessages(random *rand.Rand, addresses bool) string {
	var messages []string
	for _, size := range []int{1200, 400, 1000} {
		words := make([]string, size/7)
		for i := range words {
			if words[i] = vocabulary[random.IntN(len(vocabulary))]; i%15 == 14 {
				words[i] += []string{".", ",", `.\n`}[random.IntN(3)]
			}
		}
		if addresses && random.IntN(10) == 0 {
			words[random.IntN(len(words))] = fmt.Sprintf("buyer%d@mail-shop.net", random.IntN(1e5))
		}
		messages = append(messages, `{"role": "user", "parts": [{"type": "text", "content": "`+strings.Join(words, " ")+`"}]}`)
	}
	return "[" + strings.Join(messages, ", ") + "]"
}

// benchmarkTexts goes through many texts, so that the branch predictor cannot learn them.
func benchmarkTexts(b *testing.B, addresses bool, mask func(string)) {
	random, texts, size := rand.New(rand.NewPCG(1, 2)), make([]string, 500), 0
	for i := range texts {
		texts[i] = chatMessages(random, addresses)
		size += len(texts[i])
	}
	b.SetBytes(int64(size / len(texts)))
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		mask(texts[i%len(texts)])
	}
}

// regexps has one pattern for each built-in detector, without its checks.
var regexps = []string{
	`-----BEGIN [A-Z ]*PRIVATE KEY-----[^"]*`, `\b(?:gh[pousr]|github_pat)_\w{20,}`, `\bgl(?:pat|dt|rt)-[\w-]{20,}`, `\bsk-[\w-]{20,}`,
	`\bsk-ant-[\w-]{20,}`, `\bAIza[\w-]{30,}`, `\bA[KS]IA[A-Z0-9]{16}\b`, `\bhf_\w{30,}`, `\bgsk_\w{30,}`, `\bxox[a-z]-[\w-]{20,}`,
	`\b[sr]k_(?:live|test)_\w{16,}`, `\bnpm_\w{30,}`, `\b(?:xai-|pplx-|r8_)\w{30,}`, `\beyJ[\w-]+\.[\w-]+\.[\w-]+`,
	`(?i)\bbearer +[\w.~+/=-]{12,}`, `(?i)\bbasic +[A-Za-z0-9+/=]{8,}`, `://[^\s:/@]*:[^\s@]+@`,
	`(?i)(?:password|passwd|secret|api[_-]?key|token)["']? *[:=] *["']?[^\s"']+`, `[\w.+-]+@[\w-]+(?:\.[\w-]+)+`,
	`\b(?:\d[ -]?){13,19}\b`, `\b[A-Z]{2}\d{2}(?: ?[A-Z0-9]){11,30}\b`, `\b\d{3}-\d{2}-\d{4}\b`, `\+\d[\d ().-]{7,18}`,
}

func BenchmarkChat(b *testing.B) {
	sc := newScanner(b, Config{})
	b.Run("scanner", func(b *testing.B) { benchmarkTexts(b, true, func(text string) { masked(sc, text) }) })
	b.Run("scanner_no_match", func(b *testing.B) { benchmarkTexts(b, false, func(text string) { masked(sc, text) }) })
	b.Run("regexp", func(b *testing.B) {
		var compiled []*regexp.Regexp
		for _, expression := range regexps {
			compiled = append(compiled, regexp.MustCompile(expression))
		}
		benchmarkTexts(b, true, func(text string) {
			for _, r := range compiled {
				text = r.ReplaceAllLiteralString(text, "[REDACTED]")
			}
		})
	})
}

// BenchmarkHostile shows that time is linear: each text has the same rate at both sizes.
func BenchmarkHostile(b *testing.B) {
	sc := newScanner(b, Config{})
	for _, unit := range []string{
		"@", "1", `\`, `"`, "-----BEGIN", "-----BEGIN PRIVATE" + " KEY-----", "4111 ", "a@", "a@b.com ", "a.", "%40", "+1", "sk-", "eyJ", "[", "[1,", ":", "://a:", "://",
		"password=", `password:"`, "token=", "password='", "Bearer ", "Cookie:a=", "authorization:", "--token ", "<password>", `\\\\:`, "data:", "[4111111111111111,",
		"пароль ", "密码", "４", `\u0430`, "password is ", "cvv ", "phone 12 ", "/hooks", "1234 ",
	} {
		for _, size := range []int{1e6, 1e7} {
			b.Run(fmt.Sprintf("%s/%dMB", strings.ReplaceAll(unit, "/", "|"), size/1e6), func(b *testing.B) {
				text := strings.Repeat(unit, size/len(unit))
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					masked(sc, text)
				}
			})
		}
	}
}

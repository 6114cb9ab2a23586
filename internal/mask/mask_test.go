package mask

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// noise is the body of every made-up key. Keys are put together here so that no file holds one.
const noise = "q7Zr2LmX9vKd4TbW8nYc3HsJ6pGf1RaE5uVo0NiB"

func noiseOf(n int) string { return strings.Repeat(noise, n/len(noise)+1)[:n] }

func newScanner(t testing.TB, config Config) *Scanner {
	m, err := New(config)
	require.NoError(t, err)
	return m.NewScanner()
}

func masked(sc *Scanner, text string) string {
	out, _ := sc.Mask(text, ModeSensitive|ModeMedia)
	return out
}

// encoders write a JSON string as Python, PHP, .NET and Gson do.
var encoders = map[string]func(string) string{
	"plain":  func(s string) string { return encode(s, "") },
	"ascii":  func(s string) string { return strings.ReplaceAll(encode(s, "é"), "/", `\/`) },
	"dotnet": func(s string) string { return encode(s, `é"+'`) },
	"gson":   func(s string) string { return encode(s, `=&'`) },
}

// encode writes the given characters as \u escapes; "é" stands for all that are not ASCII.
func encode(s, escaped string) string {
	var out strings.Builder
	for _, r := range s {
		switch short := strings.IndexRune("\"\\\n\r\t", r); {
		case strings.ContainsRune(escaped, r) || r > '~' && escaped != "":
			for _, unit := range utf16.Encode([]rune{r}) {
				fmt.Fprintf(&out, `\u%04X`, unit)
			}
		case short >= 0:
			out.WriteString(`\` + `"\nrt`[short:short+1])
		default:
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}

// check masks a text as it is and inside one to three JSON strings, and expects the same result in each.
func check(t *testing.T, sc *Scanner, text, want string) {
	t.Helper()
	if !assert.Equal(t, want, masked(sc, text)) {
		return
	}
	assert.Equal(t, want, masked(sc, want), "masked twice")
	for name, encoder := range encoders {
		wrapped := text
		for depth := 1; depth <= 3; depth++ {
			wrapped = `{"content": ` + encoder(wrapped) + `, "next": "stays"}`
			got := masked(sc, wrapped)
			for range depth {
				var message struct{ Content, Next string }
				require.NoError(t, json.Unmarshal([]byte(got), &message), "%s: %s", name, wrapped)
				require.Equal(t, "stays", message.Next)
				got = message.Content
			}
			if !assert.Equal(t, want, got, "%s at depth %d", name, depth) {
				return
			}
			if name != "plain" && depth == 2 {
				break
			}
		}
	}
}

// marked splits a text in which «» surround each value into the input and the expected output.
func marked(text, kind string) (input, want string) {
	for i, part := range strings.FieldsFunc("\x00"+text, func(r rune) bool { return r == '«' || r == '»' }) {
		if input += part; i%2 == 1 {
			part = Marker(kind)
		}
		want += part
	}
	return input[1:], want[1:]
}

func checkAll(t *testing.T, kind string, texts ...string) {
	t.Helper()
	sc := newScanner(t, Config{})
	for _, text := range texts {
		input, want := marked(strings.ReplaceAll(text, "@KEY@", noise), kind)
		check(t, sc, input, want)
	}
}

func samples() map[string][]string {
	jwt := "ey" + "JhbGciOiJIUzI1NiJ9.ey" + "JzdWIiOiJtYXJhIn0"
	return map[string][]string{
		kindGitHub:      {"gh" + "p_" + noiseOf(36), "gh" + "s_" + noiseOf(36), "github" + "_pat_11" + noiseOf(20) + "_" + noiseOf(59)},
		kindGitLab:      {"gl" + "pat-" + noiseOf(20), "gl" + "pat-" + noiseOf(27) + ".01." + noiseOf(9)},
		kindOpenAI:      {"sk" + "-" + noiseOf(48), "sk" + "-proj-_" + noiseOf(70) + "-" + noiseOf(70), "sk" + "-" + strings.Repeat("0a1b", 8)},
		kindAnthropic:   {"sk" + "-ant-api03-" + noiseOf(93) + "AA"},
		kindGoogle:      {"AI" + "zaSy" + noiseOf(33), "ya" + "29." + noiseOf(80)},
		kindAWS:         {"AK" + "IA" + strings.ToUpper(noiseOf(16)), "AS" + "IA" + strings.ToUpper(noiseOf(16))},
		kindHuggingFace: {"hf" + "_" + strings.Repeat("aBcDe", 7)},
		kindGroq:        {"gs" + "k_" + noiseOf(52)},
		kindSlack:       {"xo" + "xb-123456789012-1234567890123-" + noiseOf(24)},
		kindStripe:      {"sk" + "_live_" + noiseOf(99), "rk" + "_test_" + noiseOf(24), "wh" + "sec_" + noiseOf(32)},
		kindNPM:         {"np" + "m_" + noiseOf(36)},
		kindVendor:      {"xa" + "i-" + noiseOf(80), "sk" + "-or-v1-" + strings.Repeat("0a1b", 16)},
		kindJWT:         {jwt + "." + noiseOf(43), jwt, "ey" + "JhbGciOiJkaXIifQ.." + noiseOf(16) + "." + noiseOf(60) + "." + noiseOf(22)},
		kindEmail: {
			"jane.doe+news@mail-shop.co.uk", "JANE@EXAMPLE.DE", "rené.ø@bücher.de", "иван@почта.рф", "sean.o'brien@firm.ie",
			"12345@163.com", "tom@corp.internal", "jane%2Bnews%40example.com", "a_b@shop.co.za", "nina@example.xn--p1ai",
		},
		kindCard: {
			"4111 1111 1111 1111", "5500-0000-0000-0004", "4111111111111111", "3782 822463 10005", "378282246310005",
			"2223 0031 2200 3222", "6011111111111117", "3530111333300000", "3056 930902 5904", "6200000000000005",
		},
		kindIBAN: {"DE89 3704 0044 0532 0130 00", "GB82WEST12345698765432", "FR14 2004 1010 0505 0001 3M02 606", "NO9386011117947", "de89370400440532013000"},
		kindSSN:  {"536-22-1234"},
		// The check digits are those that python-stdnum accepts.
		kindNationalID: {
			"529.982.247-25", "12.531.909-2", "11010519491231002X", "2 95 10 99 126 111 93", "2341 2341 2346", "RCCMNL83S18D969H", "BOXW310820HNERXN09",
			"112-233-445 95", "S1234567D", "971013-9019902", "54362315K", "X2482300W", "54362315-K", "880320-0016", "3-1006-00445-63-5",
		},
		kindPhone: {"+1 (415) 555-0132", "+14155550132", "+44 (0)20 7946 0958", "+33 1 99 00 12 34", "+49 30 23125123", "+1.415.555.0132", "+81-3-1234-5678", "+65 6123 4567", "+298 123456", "(+44) 20 7946 0958", "+1-123-456-7890", "+55 11 91234-5678"},
	}
}

func TestValuesAreKnownByTheirShapeAnywhere(t *testing.T) {
	for kind, values := range samples() {
		t.Run(kind, func(t *testing.T) {
			for _, value := range values {
				for _, place := range []string{
					"%s", "It is %s. Could you check?", "one\n%s\ntwo", "a\t%s\r\n", "我的内容是%s，请检查", "こちらは %sです", `run(x="%s", n=3)`,
					"{'x': '%s'}", "(%s)", "<%s>", "`%s`", "**%s**", "a=%s&b=2", "x,%s,y", "| %s |", "🔑%s🔑", `{"x":["%s"]}`,
				} {
					checkAll(t, kind, fmt.Sprintf(place, "«"+value+"»"))
				}
			}
		})
	}
}

func TestEachDetectorCanBeTurnedOff(t *testing.T) {
	all := samples()
	all[kindPrivateKey] = []string{pem("PRIVATE KEY", noiseOf(64))}
	all[kindBearer] = []string{"Authorization: Bearer " + noise}
	all[kindBasic] = []string{"Basic bWFyYTpodW50ZXIy"}
	all[kindURLPassword] = []string{"redis://app:hunter2@db.example.com"}
	all[kindNamed] = []string{"password=hunter2"}
	all[kindURLToken] = []string{"https://example.com/hooks/" + noise}
	all[kindCardCode] = []string{"cvv: 737"}
	all[kindPassport] = []string{"passport X4417290"}
	all[kindBirthDate] = []string{"DOB 1984-03-09"}
	all[kindIP] = []string{"203.0.113.7"}
	for _, kind := range detectors {
		text := all[kind][0]
		_, kinds := newScanner(t, Config{Detectors: map[string]bool{kind: true}}).Mask(text, ModeSensitive)
		assert.Equal(t, []string{kind}, kinds)
		assert.Equal(t, text, masked(newScanner(t, Config{Detectors: map[string]bool{kind: false}}), text))
	}
}

func TestKeysAfterOtherEncodings(t *testing.T) {
	key := "«gh" + "p_" + noiseOf(36) + "»"
	checkAll(t, kindGitHub, "q=use%20"+key, "[32m"+key, `b'\xe5`+key, "https://"+key+"@github.com/a/b.git",
		"GITHUB_TOKEN="+key, `{"api_key": "`+key+`"}`, "Authorization: Bearer "+key, key+","+key)
}

func pem(label string, lines ...string) string {
	return "-----BEGIN " + label + "-----\n" + strings.Join(lines, "\n") + "\n-----END " + label + "-----"
}

func TestPrivateKeys(t *testing.T) {
	line := "MII" + noiseOf(30) + "+/" + noiseOf(29)
	key := pem("RSA PRIVATE"+" KEY", line, line, "Ab1=")
	head, _, _ := strings.Cut(key, "\nAb1=")
	checkAll(t, kindPrivateKey,
		"The file:\n«"+key+"»\nWhy?",
		"«"+strings.ReplaceAll(key, "\n", "\r\n")+"»\r\nexit 0",
		"«"+strings.ReplaceAll(key, "\n", " ")+"» and more",
		"«"+strings.ReplaceAll(key, "\n", "")+"»",
		"pem: |\n    «"+strings.ReplaceAll(key, "\n", "\n    ")+"»\nreplicas: 2",
		"«"+strings.ReplaceAll(key, "\n", "\n  12\t")+"»",
		"«"+strings.ReplaceAll(key, "\n", "\n# ")+"»",
		"«"+pem("RSA PRIVATE"+" KEY", "Proc-Type: 4,ENCRYPTED", "DEK-Info: AES-128-CBC,"+strings.Repeat("A1", 16), "", line)+"»",
		"«"+pem("PGP PRIVATE"+" KEY BLOCK", "", line, "Ab1=", "=x9Yz")+"»",
		"«"+head+"\nMx3»", "«"+head+"\nMx3»... (cut)", "«"+head+"»\nWhy is it rejected?", "«"+head+"»\nThanks",
		"«"+key+"»\n"+pem("CERTIFICATE", line),
		`["-----BEGIN PRIVATE`+` KEY-----", "«`+line+`»", "«`+line+`»", "«Ab1=»", "-----END PRIVATE KEY-----"]`,
		pem("PUBLIC KEY", line), pem("PRIVATE"+" KEY", "..."),
		`if text.startswith("-----BEGIN PRIVATE`+` KEY-----"): load_the_private_key_from(text)`,
	)
}

func TestCredentials(t *testing.T) {
	checkAll(t, kindBearer,
		`curl -H "Authorization: Bearer «@KEY@»" https://example.com`, "authorization: bearer «abc123def»", "use bearer «@KEY@».",
		`{"Authorization": ["Token «@KEY@»"]}`, "Proxy-Authorization: «@KEY@»", "[('authorization', 'Bearer «ab/c+@KEY@==»')]",
		"h=Bearer%20«@KEY@»", `headers["Authorization"] = "Bearer «s3cr3t»"`, "Authorization: Custom «@KEY@»",
		"Authorization: Bearer «123e4567-e89b-12d3-a456-426614174000»")
	checkAll(t, kindSlack, "POST https://hooks.slack"+".com/«services/T0A1B2C3D/B4E5F6G7H/@KEY@» failed")
	checkAll(t, kindBasic, "Authorization: Basic «bWFyYTpodW50ZXIy»\r\nAccept: */*", "send Basic «YTpiY2RlZg==» now", "curl -u mara:«hunter2» https://example.com")
	checkAll(t, kindURLPassword,
		"postgres://app:«hunter2»@db.example.com:5432/x?a=b", "redis://:«p%40ss»@cache:6379/0", "mysql://root:«p@ss#1»@db.example.com/app",
		"amqp://u:«a/b+c?d»@mq.example.com/jobs", "https://«@KEY@»@sentry.example.com/1", "app:«s3cret»@tcp(db:3306)/app",
		"mongodb://u:«12345»@a.example.com,b.example.com/x", "a://u:«one1»@h,b://v:«two2»@h")
}

func TestNamedSecrets(t *testing.T) {
	checkAll(t, kindNamed,
		`{"user": "mara", "password": "«a b, \"c\\»", "port": 5432}`, `{"clientSecret":"«,x}»","a":1}`, "{\n  \"apiKey\" :\n  \"«abc»\"\n}",
		"{'password': '«it\\'s»', 'port': 1}", `{'password': '«a"b»'}`, "{'api_key': b'«abc»'}", "password: '«it''s»'",
		"DB_PASSWORD=«hunter2»\nDB_PORT=5432", "POSTGRES_PASSWORD=«postgres»", "DB_PASSWORD=«blue.horse»", `{"password": "«yourself»"}`, "PGPASSWORD=«a&b;c,d#1» psql", "DB_PASS=«x1(y»", "MYSQL_PWD=«$uperS3cret»",
		"export API_KEY='«a-b»' && make", "db:\n  password: «two2 words» # old\n  pool: 10",
		"password: «swordfish»\nuser: mara", "passphrase: «correct horse battery»\nx: 1", "password: |\n  «hunter2»\nx: 1", "password = «swordfish»\n",
		"Server=x;Password=«a1!b»;User Id=app", "Driver=x;Pwd=«{a1@KEY@}»;", "AccountName=x;AccountKey=«@KEY@==»;EndpointSuffix=core.windows.net",
		"/crm?user=app&password=«a1b»&ssl", "?key=«@KEY@»&alt=sse", "?sv=1&sig=«@KEY@%3D»", "?X-Amz-Signature=«@KEY@»",
		"host=db password=«hunter2» dbname=crm", `Client(api_key="«abc»", timeout=30)`, "login(password=«hunter2»)", `password := "«abc»"`, `'password' => '«abc»',`,
		`config["secret_key"] = "«abc»"`, `password: str = "«abc»"`, "const apiKey = `«abc»`;", "mysql --password=«hunter2» -h db", "login --token «@KEY@» --verbose",
		"<password>«a b»</password>", `<add password="«abc»"/>`, "**Password:** «hunter2»", "My API key: «@KEY@».", "密码是password=«hunter2»，请保密",
		`{"name": "DB_PASSWORD", "value": "«abc»"}`, "- name: API_KEY\n  value: «abc123»", `{"api_keys": ["«abc»", "«def»"]}`,
		"X-Api-Key: «0123456789abcdef0123456789abcdef»\nAccept: */*", `{"token": "«@KEY@»"}`, "SEARCH_KEY=«@KEY@»", "//registry/:_authToken=«abc-123»",
		"aws_secret_access_key = «/@KEY@+x»", "Cookie: theme=dark; sid=«abcdefgh»; x=«@KEY@»", "Set-Cookie: id=«@KEY@»; Path=/; HttpOnly",
		`{"password": "«cut off here»`, "spring.datasource.password=«pässword1»", "password2: «hunter2»",
	)
}

func TestJSONNumbersAreQuoted(t *testing.T) {
	sc := newScanner(t, Config{})
	check(t, sc, `{"card": 4111111111111111, "password":123456}`, `{"card": "[REDACTED:card]", "password":"[REDACTED:named_secret]"}`)
	check(t, sc, "[\n 4111111111111111,\n 5500000000000004\n]", "[\n \"[REDACTED:card]\",\n \"[REDACTED:card]\"\n]")
	check(t, sc, `{"csv": "1,4111111111111111,2"}`, `{"csv": "1,[REDACTED:card],2"}`)
}

func TestNeighboursStay(t *testing.T) {
	checkAll(t, kindCard, "«4111 1111 1111 1111» 12/29", "«4111 1111 1111 1111» 123", "«4111 1111 1111 1111» «5500 0000 0000 0004»", "card «4222222222222»", "No.«4111111111111111».")
	checkAll(t, kindIBAN, "«AT61 1904 3002 3457 3201» ASAP")
	checkAll(t, kindSSN, "SSN: «536221234»", "social security number «536 22 1234»")
	checkAll(t, kindPhone, "«+1 415 555 0132» 24 hours", "«+44 20 7946 0958» 9am", "tel:«+14155550132»", "?to=«%2B14155550132»&x", "«+1 415 555 0132»x12", "«+14155550132»/«+14155550133»")
	checkAll(t, kindEmail, "mailto:«a@example.com»?subject=x", "«a@example.com».Thanks", "'«a@example.com»'", "http://host:8080/u/«a@example.com»", "q=to%20«a%40example.com»", "«张三@example.com»", "...«a@example.com»")
}

func TestOrdinaryTextIsUntouched(t *testing.T) {
	checkAll(t, "",
		"123e4567-e89b-12d3-a456-426614174000", "41111111-1111-1111-a456-426614174000", "00-0af7651916cd43dd8448eb211c80319c-4111111111111111-01",
		`{"span_id": "4111111111111111"}`, "c4111111111111111f", "0.4111111111111111", "4111111111111111.5", "4111111111111112", "[-4111111111111111]",
		"1766212345678901", "1024 2048 4111 1111 1111 1111 8192", "EAN 4222222222222", "536221234 rows", "000-12-3456", "ref A-536-22-1234", "536-22-1234-9", "415-555-0132",
		"2026-03-14T15:09:26+05:30", "15:09:26 +0100", "+2026-03-14 15:09:26", "+1 250.75", "+12 345 678.90", "+48.858370112", "+1766212345", "1e+14155550132", "+10000000000", "v2.0.0+20260314150926",
		"DE89 3704 0044 0532 0130 01", "sha512-@KEY@+/==", "chatcmpl-@KEY@", "toolu_01@KEY@", "pk_live_@KEY@",
		"claude-sonnet-4-5@20250929", "@cf/meta/llama-3.1-8b", "npm i @types/node left-pad@1.3.0 x@latest y@1.2.3-beta.dev", "logo@2x.png", "getty@tty1.service",
		"git@github.com:acme/x.git", "ssh://deploy@example.com/x", "ssh root@example.com", "scp a deploy@example.com:/srv", "q@k.T", "x@w.to(device)", "a@self.weight", "@app.route('/')", "@@ -1,7 +1,9 @@",
		"https://example.com:8443/@writer", "https://example.com/place/@48.85,2.29", "http://[::1]:4318/v1", "postgres://app:${DB_PASSWORD}@localhost/app", "postgres://user:password@localhost/db", "postgres://u:<password>@db.example.com", "postgres://u:***@h",
		"risk-assessment-for-the-year-2026", "sk-learn-compatible-estimator-api-v2", "hf_hub_download", "$npm_config_registry", "ASIA and SLOVAKIA", "sk-"+strings.Repeat("x", 40), "ghp_"+strings.Repeat("x", 36), "sk-your-api-key-goes-here-123",
		"Send a Bearer token.", "Basic authentication", "basic understanding", "Authorization: Bearer <token>", "Authorization: Bearer $TOKEN", "Authorization: Bearer YOUR_API_KEY", "Authorization: required for this route", `"Authorization": f"Bearer {token}"`, `{"Authorization": "Bearer " + token}`,
		"Secretary: Wilhelmina", "tokenizer: cl100k_base", "max_tokens: 4096", `{"token": " the"}`, `{"eos_token": "</s>"}`, `{"next_page_token": "@KEY@"}`, `{"key": "@KEY@"}`, "PUBLIC_KEY=@KEY@", "bypass=hunter2", "pass: 12, fail: 0", "PWD=/home/mara",
		"password: ${DB_PASSWORD}", "API_KEY=$OPENAI_API_KEY", "api_key: ${{ secrets.X }}", `password: "{{ vault }}"`, "password=%s", "PASSWORD=%DB_PASSWORD%", `api_key="your-api-key"`, `api_key="sk-..."`, "password: ********", "API_KEY=<your key here>", "password: !vault |",
		`{"password": "", "api_key": null, "secret": true}`, "PASSWORD=\nWORKERS=4", "PASSWORD= make", "password_min_length: 12", "password_file: /run/db", "private_key: ./certs/key.pem", `{"password": {"type": "string"}}`, `{"password": "Password is required"}`,
		`api_key = os.environ["KEY"]`, `apiKey: process.env.API_KEY!,`, "def login(password: str) -> bool:", "password: Optional[str] = None", "password: string;", "if password == confirmation:", "password = getpass.getpass()", "self.password = password", "connect(password=pw, user=u)", "password = user_input", "secret = await load()", "api_key=settings.openai_api_key", "password: String,", `password := os.Getenv("X")`,
		"--- PASS: TestAddr/ipv4-in-ipv6 (0.00s)", "PrivateKey: testP256PrivateKey,", "privateKey = ed25519.FromHex(x)", "secret := Config{", "def open(pwd=None):", "scope secret:read",
		"WHERE password = :password", "SET password=@pwd", "API_KEY=process.env.KEY", "PRIVATE_KEY=./key.pem", "password: z.string().min(8),", "password: Mapped[str] = column()", "api_key = api_key or default()",
		`input("Password: ") + x("y")`, `["Enter password:", "next"]`, "Invalid API key: please check your settings", "password: must be 8 characters", "arn:aws:secretsmanager:eu:1:secret:prod/db-AbCdE1", "cat: /etc/passwd: No such file", "credentials: 'include'", "use --password to set it", "I like this cookie: chocolate",
	)
}

func TestMedia(t *testing.T) {
	sc := newScanner(t, Config{})
	png, floats := "iVBORw0KGgoA"+noiseOf(388), "["+strings.Repeat("-0.25, ", 31)+"1e-3]"
	check(t, sc, "see data:image/jpeg;base64,"+noiseOf(80)+" here", "see [OMITTED:image/jpeg, 60 bytes] here")
	check(t, sc, `{"type": "blob", "content": "`+png+`"}`, `{"type": "blob", "content": "[OMITTED:image/png, 300 bytes]"}`)
	check(t, sc, noiseOf(400), "[OMITTED:base64, 300 bytes]")
	check(t, sc, `{"v": [`+floats+`]}`, `{"v": ["[OMITTED:vector, 32 numbers]"]}`)
	check(t, sc, `{"embedding": [`+strings.Repeat("7,", 39)+`7]}`, `{"embedding": "[OMITTED:vector, 40 numbers]"}`)
	checkAll(t, "", strings.Repeat("a", 400), strings.Repeat("0a1b", 100), "["+strings.Repeat("0.5,", 30)+"0.5]", `{"ids": [`+strings.Repeat("7,", 39)+"7]}")
	out, _ := sc.Mask(floats, ModeSensitive)
	assert.Equal(t, floats, out)
}

func TestMaskNamed(t *testing.T) {
	sc := newScanner(t, Config{})
	for _, c := range [][3]string{
		{"http.request.header.authorization", "Bearer abc123", "Bearer [REDACTED:bearer_token]"},
		{"http.request.header.x-api-key", "plain words", "[REDACTED:named_secret]"},
		{"http.request.header.cookie", "a=b; sid=" + noise, "a=b; sid=[REDACTED:named_secret]"},
		{"app.token", noise, "[REDACTED:named_secret]"},
		{"app.token", "the", "the"},
		{"db.password", "${SECRET}", "${SECRET}"},
		{"db.password", "", ""},
		{"app.credentials", `{"user":"a","password":"b"}`, `{"user":"a","password":"[REDACTED:named_secret]"}`},
		{"app.secret", `{"a":"b"}`, `"[REDACTED:named_secret]"`},
		{"app.secret", `"b"`, `"[REDACTED:named_secret]"`},
		{"app.tokenizer", noise, noise},
	} {
		got, _ := sc.MaskNamed(ClassifyName(c[0]), c[1], ModeSensitive)
		assert.Equal(t, c[2], got, c[0])
		got, _ = sc.MaskNamed(ClassifyName(c[0]), got, ModeSensitive)
		assert.Equal(t, c[2], got, "%s twice", c[0])
	}
}

func TestUserRules(t *testing.T) {
	sc := newScanner(t, Config{
		Patterns: []Pattern{
			{Kind: "employee", Regex: `EMP-\d{6}`, Keywords: []string{"EMP-"}},
			{Kind: "door", Regex: `door code (?P<value>\d{4})`},
			{Kind: "greedy", Regex: `777.*9`},
			{Kind: "shout", Regex: `REDACTED|email`},
		},
		Literals:        []string{`open "sesame"`},
		AllowedValues:   []string{"help@example.com"},
		AllowedPatterns: []string{`.*@example\.org`},
	})
	filler := strings.Repeat("word ", 200)
	check(t, sc, "EMP-123456 "+filler+"EMP-654321", "[REDACTED:employee] "+filler+"[REDACTED:employee]")
	check(t, sc, "door code 1234.", "door code [REDACTED:door].")
	check(t, sc, "help@example.com a@example.org b@example.org.uk", "help@example.com a@example.org [REDACTED:email]")
	assert.Equal(t, `{"a":"[REDACTED:greedy]","[REDACTED:greedy]":"[REDACTED:greedy]"}`, masked(sc, `{"a":-17770.5,"b":"x9"}`))
	assert.Equal(t, `[REDACTED:literal] ?q=[REDACTED:literal]`, masked(sc, `open "sesame" ?q=open+%22sesame%22`))
	assert.Equal(t, `{"a":"[REDACTED:literal]"}`, masked(sc, `{"a":"open \"sesame\""}`))
}

func TestIsSecretKind(t *testing.T) {
	personal := map[string]bool{
		kindEmail: true, kindCard: true, kindIBAN: true, kindSSN: true, kindPhone: true,
		kindCardCode: true, kindPassport: true, kindBirthDate: true, kindNationalID: true, kindIP: true,
	}
	for _, kind := range detectors {
		assert.Equal(t, !personal[kind], IsSecretKind(kind), kind)
	}
	assert.True(t, IsSecretKind("acme_token"))
	assert.False(t, IsSecretKind("employee_id"))
	assert.False(t, IsSecretKind(KindUnmaskable))
}

func TestPseudonym(t *testing.T) {
	// RFC 4231, test case 2.
	h := NewHasher([]byte("Jefe"))
	pseudonym := h.Pseudonym("what do ya want for nothing?")
	assert.Equal(t, "anon_5bdcc146bf60754e", pseudonym)
	assert.Equal(t, pseudonym, h.Pseudonym(pseudonym))
	checkAll(t, "", "api_key="+pseudonym, "anon_4111111111111111")
}

func TestAnAddressThatTheSenderCutOff(t *testing.T) {
	sc, long := newScanner(t, Config{}), strings.Repeat("word ", 50)
	for _, text := range []string{
		long + "«lee.wong@example.c»", long + "«lee.wong@exa»...", long + "«lee.wong@»", long + "«leewong@example.»…",
		long + "react@latest", long + "lodash.get@4.4", long + "a@self.weight", long + "lee.wong@exa and more", "lee.wong@exa",
	} {
		input, want := marked(text, kindEmail)
		assert.Equal(t, want, masked(sc, input))
	}
}

package mask

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryNameOfAPasswordWorksInFieldsAndSentences(t *testing.T) {
	for _, group := range labelWords {
		if group.class != namePassword {
			continue
		}
		for word := range strings.SplitSeq(group.english+","+group.others, ",") {
			word = strings.TrimSpace(word)
			checkAll(t, kindNamed, word+": «Vesna-2291-kit»", word+"：«Lantern7731x»", `{"`+strings.ReplaceAll(word, " ", "_")+`": "«Mouette-4417»"}`)
			assert.NotEqual(t, NameOrdinary, ClassifyName("app."+word), word)
		}
	}
}

func TestNamesOfSecretsInOtherLanguages(t *testing.T) {
	checkAll(t, kindNamed,
		"ПАРОЛЬ: «Весна2291»", "Пароль администратора: «Vesna-2291»", "Datenbankpasswort: «Moewe-5512!x»", "Passwort für den Admin: «Moewe-5512»",
		"senha=«barco»", "password: «пароль»\nuser: x", "PASSWORD=«contraseña» make", "DB_SENHA=«Barco-9931z»", "senha do banco: «Barco-9931z»", "contrasena: «Barco-9931z»", "CONTRASEÑA: «Barco-9931z»", "contrasen\u0303a: «Barco-9931z»",
		"mot de passe : «Mouette-4417»", "mot de passe\u00a0: «Mouette-4417»", "Mot de passe\u202f:\u00a0«Mouette-4417»", `{"motDePasse":"«mouette»"}`, "ŞİFRE: «Marti-4417»", "haslo: «Mewa-4417»",
		"数据库密码：«Lantern7731x»，请保密", "密码＝«Lantern7731x»", "密码：「«Lantern7731x»」", "Passwort: „«Moewe 5512»“", "“password”: “«hunter2»”", "ｐａｓｓｗｏｒｄ：«ｈｕｎｔｅｒ２»",
		"パスワード：　«Lantern7731x»です", "비밀번호 : «Lantern7731!»", "كلمة المرور: \u200e«Nawras-4417»", "<senha>«Barco-9931z»</senha>", "**пароль:** «Vesna-2291»",
		`{"密码": "«a b 1»", "用户": "张三"}`, "токен: «@KEY@»", "clave: «Barco-9931z»", "密码：«１２３４５６»", "PIN: «4417»", `{"name": "senha", "value": "«Barco-9931z»"}`,
	)
	check(t, newScanner(t, Config{}), "mot de passe : « Mouette-4417 »", "mot de passe : « [REDACTED:named_secret] »")
}

func TestPasswordsInSentences(t *testing.T) {
	checkAll(t, kindNamed,
		"the admin password is «Tern-4417-pier», keep it out of git", "My password is «hunter2».", "Is the password «Tern4417pier»?", "the password for the staging db is «P@ssword!»",
		"I changed my password to «Tern-4417»", "the password has been reset to «Tern-4417» today", `the password is "«swordfish»"`, "the password is '«Tern4417»' now", "the password is `«Tern4417»`",
		"log in with password «Tern-4417-pier» and tell me", "the wifi password is «48291756»", "the password is: «Tern-4417»", "Password for root: «Tern-4417»",
		"the password for db-1.example.com is «Tern-4417»", "the passphrase was «Tern-4417»", "my PIN is «4417»", "my API key is «@KEY@»", "the client secret is «@KEY@»", "password - «Tern-4417»",
		"mein Passwort ist «Moewe-5512»", "Das Kennwort lautet «Moewe-5512».", "mon mot de passe est «Mouette-4417»", "mi contraseña es «Gaviota-4417»", "a minha senha é «Barco-9931z»",
		"la mia password è «Gabbiano4417»", "mijn wachtwoord is «Meeuw-4417»", "moje hasło to «Mewa-4417»", "şifrem «Marti-4417»", "kata sandi saya adalah «Camar-4417»", "mật khẩu của tôi là «HaiAu-4417»",
		"мой пароль «Vesna-2291»", "пароль от почты — «Vesna-2291»", "我的密码是«Lantern7731x»，别告诉别人", "パスワードは«Lantern7731x»です", "비밀번호는 «Lantern7731x»입니다",
		"كلمة المرور هي «Nawras-4417»", "मेरा पासवर्ड «Samudra-4417» है", "รหัสผ่านคือ «Lantern7731x»", "mitt lösenord är «Sommar-4417»",
	)
}

func TestDigitsAndSignsOfOtherScripts(t *testing.T) {
	for _, zero := range []rune{'０', '٠', '۰', '०', '০', '๐', '၀', '𝟎', '𝟢'} {
		for _, kind := range []string{kindCard, kindIBAN, kindSSN, kindPhone, kindNationalID} {
			for _, value := range samples()[kind][:min(3, len(samples()[kind]))] {
				checkAll(t, kind, "→ «"+strings.Map(func(r rune) rune {
					if r >= '0' && r <= '9' {
						return zero + r - '0'
					}
					return r
				}, value)+"» ok")
			}
		}
	}
	for _, separator := range []string{"\u00a0", "\u2009", "\u202f", "\u3000", "\u2010", "\u2011", "\u2013", "\u2212", "－", "ー", "\u200b", "\u00ad", " - ", "  ", " – "} {
		checkAll(t, kindCard, "No. «"+strings.Join([]string{"4111", "1111", "1111", "1111"}, separator)+"» ok")
	}
	checkAll(t, kindSSN, "SSN «219\u201109\u20119999»")
	checkAll(t, kindIBAN, "«FR14\u00a02004\u00a01010\u00a00505\u00a00001\u00a03M02\u00a0606»", "«ＤＥ８９３７０４００４４０５３２０１３０００»")
	checkAll(t, kindPhone, "«＋８１　３－１２３４－５６７８»です", "\u202a«+44 20 7946 0958»\u202c", "電話：«（０３）１２３４－５６７８»")
	checkAll(t, kindEmail, "メール «taro＠example.com»", "«ｔａｒｏ＠ｅｘａｍｐｌｅ．ｃｏｍ»まで", "«ta\u200bro@example.com»")
}

func TestCardsBesideOtherNumbers(t *testing.T) {
	checkAll(t, kindCard,
		"room 1042 «5555 5555 5555 4444»", "09/2027 «4111 1111 1111 1111» 0737", "1042 2027 «4111 1111 1111 1111»", "1042-«5555-5555-5555-4444»", "«4111111111111111»-12/29",
		"12 «4111111111111111» 34", "3,«4111111111111111»,12.50", "«4111111111111111»|12|29", "карта «2205 1234 5678 9014»", "Kreditkarte: «50181234 56789014»",
	)
}

func TestLabelledNumbers(t *testing.T) {
	checkAll(t, kindCardCode,
		`{"cvv":"«737»"}`, "CVC: «737»", "cvv «737»", "CVV2 «7371»", "the cvv is «737».", "card_security_code=«737»&x=1", `{"cardCvc": "«737»"}`, "código de seguridad: «737»", "セキュリティコード：«７３７»", "<cvv>«737»</cvv>")
	checkAll(t, kindPassport,
		`{"passport_number":"«X4417290»"}`, "Passport No. «533380006» expires soon", "my passport number is «C01X00T47».", "passportNo: «x4417290»", "Reisepass-Nr.: «C01X00T47»", "паспорт «45 08 123456»",
		"номер паспорта: «4508 № 123456»", "护照号码：«E12345678»", "numéro de passeport : «12AB34567»", "pasaporte «PAA123456»", "여권번호 «M12345678»", "passport # «AB 1234567»")
	checkAll(t, kindPhone,
		"phone: «212-555-0147»", "Phone number is «(212) 555-0147», thanks", "call me at «212.555.0147» 24 hours", `{"mobilePhone": "«07700 900123»"}`, `{"phones": ["«2125550147»", "«2125550148»"]}`,
		"Tel. «030/23125123»", "Telefonnummer: «030 23125123»", "tél : «01 99 00 12 34»", "téléphone «01.99.00.12.34»", "телефон клиента: «8 (495) 123-45-67»", "手机号«13800138000»", "電話番号は«03-1234-5678»です",
		"celular «(11) 91234-5678»", "phone (mobile): «212-555-0147»", "?phone=«2125550147»&x=1", "رقم الهاتف: «٠٥٠١٢٣٤٥٦٧»", "전화번호 «010-1234-5678»", "| Phone | «212-555-0147» |")
	checkAll(t, kindBirthDate,
		`{"date_of_birth":"«1984-03-09»"}`, "DOB: «03/09/1984»", "dob: «3/9/84»", "D.O.B. «09.03.1984»", "my date of birth is «9 March 1984».", "born on «March 9th, 1984» in Leeds",
		`{"birthDate": "«19840309»"}`, "Geburtsdatum: «9. März 1984»", "fecha de nacimiento: «9 de marzo de 1984»", "дата рождения «09.03.1984»", "出生日期：«1984年3月9日»", "생년월일: «1984년 3월 9일»", "ngày sinh: «09/03/1984»")
	checkAll(t, kindNationalID,
		"CPF «52998224725»", "身份证号«11010519491231002X»", "NINO: «QQ 12 34 56 C»", "NHS number «943 476 5919»", "my SIN is «046 454 286»", "PESEL «44051401359»", "Steuer-ID: «36 574 261 809»",
		"PAN «ABCPE1234F»", "Aadhaar no. «234123412346»", "ИНН «500100732259»", "T.C. Kimlik No: «10000000146»", "マイナンバー：«1234 5678 9018»", "NIK «3171011708450001»", "CNIC «35202-1234567-1»",
		`{"national_id": "«A123456789»"}`, "BSN «111222333»", "DNI «12.345.678»", "الرقم القومي «٢٩٠٠١٠١١٢٣٤٥٦٧»", "driver's license «D1234567»")
	check(t, newScanner(t, Config{}), `{"cvv": 737, "phone":2125550147}`, `{"cvv": "[REDACTED:card_code]", "phone":"[REDACTED:phone]"}`)
	check(t, newScanner(t, Config{}), "4111 1111 1111 1111, 12/29, security code 737", "[REDACTED:card], 12/29, security code [REDACTED:card_code]")
}

func TestTokensInPaths(t *testing.T) {
	bot := "AA" + noiseOf(33)
	checkAll(t, kindURLToken,
		"POST https://api.telegram.org/bot7312945566:«"+bot+"»/sendMessage 200", "/file/bot7312945566%3A«"+bot+"»/photos/a.jpg", "Bot(7312945566:«"+bot+"»)",
		"https://discord.com/api/webhooks/1184467440737095516/«@KEY@-x_y»?wait=true", "POST /api/v10/webhooks/1184467440737095516/«@KEY@»", "https://hooks.zapier.com/hooks/catch/1234567/«2x9k1ab»/",
		"https://open.feishu.cn/open-apis/bot/v2/hook/«123e4567-e89b-12d3-a456-426614174000»", "https://maker.ifttt.com/trigger/door/with/key/«@KEY@»", "https://hook.eu1.make.com/«k3j5h2g8f9d7s6a4q1w0e8r7t6y5u4i3»",
		"https://mainnet.infura.io/v3/«0123456789abcdef0123456789abcdef»", "see https://eth-mainnet.g.alchemy.com/v2/«@KEY@».", "https://mcp.zapier.com/api/mcp/s/«@KEY@==»/mcp",
		"https://example.com/reset-password/«@KEY@»", "https://example.com/accounts/reset/MTIz/«c3k9x2-0123456789abcdef0123456789abcdef»/", `"GET /invite/«@KEY@» HTTP/1.1"`,
	)
	checkAll(t, kindNamed, "https://example.com/api/run?code=«@KEY@==»")
}

func TestIPAddressesAreAnOption(t *testing.T) {
	sc := newScanner(t, Config{Detectors: map[string]bool{kindIP: true}})
	for _, text := range []string{
		"from «203.0.113.7».", "«10.1.2.3»:8080", "addr:«203.0.113.7»", "http://«203.0.113.7»/x", "[«2001:db8::1»]:443", "src=«2001:db8:0:1:1:1:1:1» up", "::ffff:«203.0.113.7»", "a\n«fe80::1»%eth0", "来自«２０３．０．１１３．７»",
		"127.0.0.1 0.0.0.0 ::1 255.255.255.0", "Chrome/131.0.0.0", "version 1.2.3.4", "1.3.6.1.4.1", "v1.2.3.4", "256.1.1.1", "12:30:45", "x[1::2]", "00:1a:2b:3c:4d:5e",
	} {
		input, want := marked(text, kindIP)
		check(t, sc, input, want)
		check(t, newScanner(t, Config{}), input, input)
	}
}

func TestOrdinaryTextOfTheWorldIsUntouched(t *testing.T) {
	checkAll(t, "",
		"y = x@self.weight.data", "Forgot password: click the reset link below", "my password is wrong again", "the password is case-sensitive", "the password is SHA-256 hashed", "the password is 12 characters long",
		"the password is base64-encoded", "the password policy is ISO27001", "password reset ticket INC0012345", "The password is stored in /etc/app2/secrets", "change your password. Win11 asks for it", "use a password like 16-character ones",
		"  --password=PASSWORT      das Passwort", "  -w, --no-password        nikdy se neptá", "passwd: contraseña actualizada",
		"password = getpass.getpass('Password: ')", "def ask(prompt='Password: ', stream=None):", "Client(authkey=process.current_process().authkey)", "password\t: %ld",
		"Passwort: erforderlich", `{"Passwort": "erforderlich"}`, `{"senha": "Senha inválida"}`, "Пароль: не менее 8 символов", "пароль: обязательно", "密码：至少8位", "密码：必填", "mot de passe : %s", "contraseña: ${CLAVE}",
		`{"パスワード": "パスワードを入力"}`, "senha = input()", "Passwort: 8-20 Zeichen", "clave: nombre", "la parola è bella", "ключ: user_id", "Schlüssel: Wert",
		"phone: unknown", "phone: 2026-03-14", "iPhone 15 costs 1299000", "phone sales were 12345678", "microphone: 44100000", `{"phone_number_id": "106540352242922"}`, `{"type": "phone", "id": 12345678}`, "mobile: 0.4111222",
		`"passport": "^0.7.0"`, "passport expires 2031-04-02", "passport: required", "born in 1984", "date_of_birth: date", "dob: YYYY-MM-DD", "birthday party on 9 March 2026", "cvv: 3 digits", "pin: 13", "PIN code 560001",
		"order 529.982.247-20", "11010519491231002Y", "110105194912310021", "2341 2341 2345", "1111 2341 2341 2346", "sin 12345678", "nie 123456789", "20260314T", "score,0.4111222233334448", "１２３４５６７８９０", "1990–1995", "4096 4097 4098 4099 4100",
		"https://github.com/a/b/commit/0123456789abcdef0123456789abcdef01234567", "https://docs.google.com/document/d/@KEY@/edit", "https://discord.com/channels/1184467440737095516/1184467440737095517",
		"/api/tokens/123e4567-e89b-12d3-a456-426614174000", "src/hooks/useAuthenticatedUser2", "https://example.com/auth/how-to-set-up-oauth2-in-2026", "https://api.telegram.org/bot<token>/getMe", ".git/hooks/pre-commit.sample",
	)
}

func TestNumbersUnderAName(t *testing.T) {
	sc := newScanner(t, Config{})
	for _, c := range [][3]string{
		{"user.phone_number", "212-555-0147", "[REDACTED:phone]"},
		{"user.phone", "０３－１２３４－５６７８", "[REDACTED:phone]"},
		{"user.phones", `["2125550147",2125550148]`, `["[REDACTED:phone]",2125550148]`},
		{"user.phone", "unknown", "unknown"},
		{"app.dateOfBirth", `"1984-03-09"`, `"[REDACTED:date_of_birth]"`},
		{"payment.cvv2", "737", "[REDACTED:card_code]"},
		{"app.пароль", "Весна-2291", "[REDACTED:named_secret]"},
	} {
		got, _ := sc.MaskNamed(ClassifyName(c[0]), c[1], ModeSensitive)
		assert.Equal(t, c[2], got, c[0])
	}
	assert.Equal(t, "212-555-0147", masked(sc, "212-555-0147"), "the name is not kept for the next text")
}

func TestExplainGivesPlacesInTheOriginalText(t *testing.T) {
	m, err := New(Config{})
	require.NoError(t, err)
	text := "пароль：Vesna-2291 a@example.com ４１１１１１１１１１１１１１１１ b@example.com+14155550132 529.982.247-25"
	out, findings := m.Explain("", text, ModeSensitive)
	assert.Equal(t, masked(m.NewScanner(), text), out)
	var got []string
	for _, f := range findings {
		got = append(got, fmt.Sprintf("%s %s: %s", f.Kind, text[f.Start:f.End], f.Reason))
	}
	assert.Equal(t, []string{
		`named_secret Vesna-2291: it follows "пароль"`,
		"email a@example.com: " + reasons[kindEmail],
		"card ４１１１１１１１１１１１１１１１: " + reasons[kindCard],
		"email b@example.com: " + reasons[kindEmail],
		"phone +14155550132: " + reasons[kindPhone],
		"national_id 529.982.247-25: it has the form of Brazil's CPF",
	}, got)
}

package mask

import "strings"

// labelMeaning is what a label says of the value after it.
type labelMeaning struct {
	class Name
	// english labels are the end of their phrase: in "password policy" the subject is the policy.
	english bool
	// acronym marks a label that is an ordinary word too. In a sentence it must be in capitals.
	acronym bool
}

// labelWords lists the names of values. One in capitals is an acronym. The English names of secrets
// are here for sentences; nameEndings has them for fields.
var labelWords = []struct {
	class           Name
	english, others string
}{
	{namePassword, `password, passphrase, pass phrase, passcode, passwd`, `
		Passwort, Kennwort, Passwörter, Zugangscode, API Schlüssel, geheimer Schlüssel, privater Schlüssel, Geheimschlüssel,
		Zugangsschlüssel, Zugriffsschlüssel, Zugriffstoken, Zugangstoken, wachtwoord, paswoord, API sleutel, geheime sleutel,
		mot de passe, mots de passe, mdp, phrase secrète, phrase de passe, clé API, clé d'API, clef API, clé secrète, clé privée, clé d'accès, jeton d'accès,
		contraseña, contraseñas, contrasenya, contrasinal, clave de acceso, clave secreta, clave privada, clave API, clave de API, token de acceso,
		senha, senhas, palavra passe, chave secreta, chave privada, chave API, chave de API, chave da API, chave de acesso, token de acesso,
		parola d'ordine, parola d'accesso, chiave API, chiave segreta, chiave privata, token di accesso,
		lösenord, lösenordet, passord, passordet, adgangskode, adgangskoden, kodeord, salasana, salasanani, lykilorð, API nyckel,
		hasło, hasła, haslem, klucz API, tajny klucz, jelszó, jelszava, jelszavam, lozinka, geslo, slaptažodis, parool,
		şifre, şifrem, şifresi, şifreniz, şifren, parolası, parolam, parolanız, API anahtarı, gizli anahtar,
		kata sandi, kata sandinya, kata laluan, kunci API, kunci rahasia, mật khẩu, khóa API, khóa bí mật, nenosiri, nywila,
		пароль, пароля, паролем, пароли, парола, паролата, лозинка, гасло, құпия сөз, секретный ключ, закрытый ключ, приватный ключ,
		ключ API, API ключ, ключ доступа, токен доступа, секретний ключ, κωδικός πρόσβασης, κωδικό πρόσβασης, συνθηματικό,
		كلمة المرور, كلمة مرور, كلمة السر, كلمة سر, الرقم السري, الرمز السري, رمز المرور, المفتاح السري, مفتاح API, رمز الوصول,
		رمز عبور, گذرواژه, کلمه عبور, پسورد, پاس ورڈ, סיסמה, סיסמא, הסיסמה, הסיסמא, מפתח API,
		पासवर्ड, कूटशब्द, API कुंजी, गुप्त कुंजी, পাসওয়ার্ড, கடவுச்சொல், పాస్ వర్డ్, પાસવર્ડ, ਪਾਸਵਰਡ, ಪಾಸ್ ವರ್ಡ್, รหัสผ่าน, พาสเวิร์ด,
		密码, 密碼, 口令, 密钥, 密鑰, 秘钥, 私钥, 私鑰, 金鑰, 访问令牌, 存取權杖,
		パスワード, パスフレーズ, パスコード, 暗証番号, 合言葉, 秘密鍵, API キー, シークレットキー, アクセスキー, アクセストークン,
		비밀 번호, 비번, 암호, 패스워드, API 키, 비밀 키, 시크릿 키, 액세스 토큰`},
	{nameMaybePassword, `secret, API key, secret key`, `
		clave, parola, parol, parole, heslo, sandi, Geheimnis, secreto, segredo, segreto, секрет, κωδικός, رمز, シークレット`},
	{nameMaybe, `access token`, `
		Schlüssel, clé, jeton, chave, chiave, klucz, sleutel, anahtar, ключ, токен, مفتاح, توکن, टोकन, โทเค็น, 令牌, 權杖, トークン, 토큰`},
	{namePIN, `PIN, pin code`, `code PIN, código PIN, Geheimzahl, ПИН, пин код, PIN 码, PIN コード`},
	{nameCardCode, `cvv, cvv2, cvc, cvc2, cvn, CSC, cvv code, cvc code, card code, security code, card verification,
		card verification value, card verification code`, `
		Prüfnummer, Prüfziffer, Kartenprüfnummer, Sicherheitscode, cryptogramme, cryptogramme visuel, code de sécurité,
		código de seguridad, código de segurança, codice di sicurezza, beveiligingscode, kod bezpieczeństwa, güvenlik kodu,
		kode keamanan, mã bảo mật, код безопасности, رمز الأمان, 安全码, 安全碼, セキュリティコード, 보안 코드`},
	{nameCard, `card, credit card, debit card, cc number, cc num`, `
		Karte, Kreditkarte, Kartennummer, carte, carte bancaire, tarjeta, cartão, carta, kaartnummer, karta, karty, kart, kartu,
		карта, карты, карту, البطاقة, بطاقة, کارت, कार्ड, 卡号, 卡號, 银行卡, 信用卡, カード, 카드`},
	{namePassport, `passport, passports, passport id`, `
		Reisepass, Reisepassnummer, Passnummer, Pass Nr, passeport, pasaporte, passaporte, passaporto, paspoort, paspoortnummer, paszport, paszportu,
		pasaport, paspor, hộ chiếu, паспорт, паспорта, паспортные данные, διαβατήριο, διαβατηρίου, جواز السفر, جواز سفر, الجواز,
		گذرنامه, پاسپورت, דרכון, पासपोर्ट, পাসপোর্ট, หนังสือเดินทาง, 护照, 護照, パスポート, 旅券, 여권`},
	{namePhone, `phone, phones, telephone, tel, mobile, cellphone, CELL, fax, msisdn, whatsapp, contact number, contact no,
		caller id, call me, call us, text me, reach me`, `
		Telefon, Telefonnummer, Telefonnr, Rufnummer, Handy, Handynummer, Mobil, Mobilnummer, tél, numéro de portable,
		teléfono, tlf, tfno, móvil, celular, telefone, telemóvel, fone, cellulare, telefoon, telefoonnummer, mobiel, telefonu, telefonszám,
		puhelin, puhelinnumero, telepon, nomor HP, no HP, điện thoại, sđt, телефон, телефона, телефону, тел, мобильный, τηλέφωνο, κινητό,
		هاتف, الهاتف, هاتفي, جوال, الجوال, جوالي, موبايل, تلفن, טלפון, נייד, फोन, फ़ोन, मोबाइल, ফোন, মোবাইল, โทรศัพท์, เบอร์โทร, โทร,
		电话, 電話, 手机, 手機, 联系方式, 携帯, 전화, 휴대폰, 핸드폰, 연락처`},
	{nameBirthDate, `date of birth, birth date, birthday, d o b, born, birth dt`, `
		Geburtsdatum, Geburtstag, geboren, date de naissance, date naissance, né le, née le, fecha de nacimiento, fecha nacimiento, nacimiento, nacido, nacida,
		data de nascimento, data nascimento, nascimento, nascido, nascida, data di nascita, data nascita, nato il, nata il, geboortedatum,
		data urodzenia, datum narození, födelsedatum, fødselsdato, syntymäaika, data nașterii, születési dátum, doğum tarihi, tanggal lahir, ngày sinh,
		дата рождения, день рождения, родился, родилась, дата народження, ημερομηνία γέννησης, تاريخ الميلاد, تاريخ الولادة, تاریخ تولد,
		תאריך לידה, जन्म तिथि, जन्म तारीख, জন্ম তারিখ, วันเกิด, 出生日期, 出生年月日, 生日, 生年月日, 誕生日, 생년월일, 생일`},
	{nameNationalID, `national id, national identity, national identification, national insurance, nino, NI number, nhs,
		social insurance, SIN, tax id, taxpayer id, tax file, tax number, TFN, itin, id card, identity card, identity number, citizen id, resident id,
		resident registration number, driver's license, driver license, driver's licence, driving licence, aadhaar, aadhar, PAN, pan card, pan number,
		NIN, BVN, cnic, NID, nric, hkid, mykad, emirates id, iqama, South African ID, personal code, medicare number`, `
		cpf, cnpj, RG, CNH, dni, NIE, nif, curp, RUT, cuil, CUIT, cédula, número de seguridad social, documento de identidad,
		codice fiscale, carta d'identità, NIR, numéro de sécurité sociale, sécurité sociale, numéro fiscal, carte d'identité,
		Steuer ID, Steuernummer, Identifikationsnummer, IdNr, Personalausweis, Ausweisnummer, Sozialversicherungsnummer, AHV,
		bsn, burgerservicenummer, rijksregisternummer, pesel, personnummer, fødselsnummer, CPR, henkilötunnus, rodné číslo, CNP,
		kimlik, tckn, TC no, NIK, ktp, npwp, cccd, cmnd, căn cước, căn cước công dân, снилс, snils, инн, INN, иин, рнокпп, іпн,
		الرقم القومي, الرقم الوطني, رقم الهوية, الهوية الوطنية, رقم الإقامة, کد ملی, شناختی کارڈ, תעודת זהות, ת ז, आधार, पैन, জাতীয় পরিচয়পত্র,
		บัตรประชาชน, เลขประจำตัวประชาชน, 身份证, 身份證, 身分證, 身份号码, 证件号, 證件號, マイナンバー, 個人番号, 주민 등록 번호, 주민 번호`},
}

var labels = func() *lexicon[labelMeaning] {
	l := new(lexicon[labelMeaning])
	for _, words := range labelWords {
		l.add(words.others, func(phrase string) labelMeaning { return labelMeaning{words.class, false, isCapitals(phrase)} })
		l.add(words.english, func(phrase string) labelMeaning { return labelMeaning{words.class, true, isCapitals(phrase)} })
	}
	return l
}()

// link is the part that a word plays between a label and its value.
type link uint8

const (
	linkNone link = iota
	// linkNoun belongs to the label: "passport number".
	linkNoun
	// linkVerb leads to the value: "is".
	linkVerb
	// linkOwner begins a few words that say whose it is: "of the customer".
	linkOwner
	linkFiller
)

var linkWords = map[link]string{
	linkNoun: `number, numbers, no, num, nr, nbr, nummer, numéro, nº, nro, numer, numarası, numaram, nomor, home, work, e164,
			номер, серия, رقم, नंबर, संख्या, নম্বর, 号, 號, 号码, 號碼, 字號, 番号, 번호`,
	linkVerb: `is, was, to, be, as, at, on, ist, lautet, war, am, auf, est, était, c'est, le, es, era, será, sea, é, foi, para, em, jest, je, är, er,
			adalah, ialah, là, это, был, будет, на, е, είναι, هي, هو, היא, הוא, है, হল, হলো, คือ, เป็น, 是, 为, 為, 就是, 改成, 改为, 设为, 设置为,
			は, が, を, 는, 은, 가, 이, 를, 을`,
	linkOwner: `of, for, für, von, des, vom, pour, de, du, del, do, da, per, di, voor, van, dla, untuk, của, для, от, ของ`,
	linkFiller: `now, still, just, currently, has, been, will, should, set, changed, reset, my, the, jetzt, maintenant, ahora, agora, теперь, el, il,
			saya, anda, tôi, ngày, שלי, الخاصة, بي, 已, 现在`,
}

var links = func() *lexicon[link] {
	l := new(lexicon[link])
	for part, words := range linkWords {
		l.add(words, func(string) link { return part })
	}
	return l
}()

// labelFragments are what the scan looks for to find a label in a sentence of Latin letters: five
// bytes that end in its last word. The labels of long numbers need none, since the digits lead to them.
var labelFragments = strings.Split("asswo,sphra,sscod,asswd,assor,ennwo,htwoo,paswo,passe,senha,trase,senor,parol,sandi,ifrem,sifre,haslo,heslo,"+
	"lasan,gskod,ozink,i key,I key,secre,clave,sspor,birth,born ,tsdat,ebore,issan,cimie,nacid,nasci", ",")

package mask

import (
	"cmp"
	"strings"
	"unicode/utf8"
)

// Name is what a key or variable name says about its value.
type Name uint8

// The classes of name.
const (
	NameOrdinary Name = iota
	// nameMaybe is a word such as "token", which has other meanings: its value must look like a key.
	nameMaybe
	// NameSecret holds a secret, whatever it looks like, unless it is a placeholder.
	NameSecret
	nameAuthorization
	nameCookie
	// namePassword is a secret in another language than English: a value of plain words is no secret.
	namePassword
	// nameMaybePassword has other meanings too: its value must look like a password.
	nameMaybePassword
	// The rest hold a number of some shape.
	namePIN
	nameCardCode
	nameCard
	namePassport
	namePhone
	nameBirthDate
	nameNationalID
)

func (n Name) isNumber() bool { return n >= namePIN }

// MayHide reports whether a whole number under the name can be something to mask.
func (n Name) MayHide(number int64) bool {
	return n.isNumber() || (n == NameSecret || n == namePassword) && (number >= 1000 || number <= -100)
}

// maxName is how much of a name's end is read.
const maxName = 64

// nameEndings lists the endings of secret names, without separators. The first that fits decides.
var nameEndings = func() (byLastByte [256][]nameEnding) {
	for _, group := range []struct {
		class   Name
		endings string
	}{
		{NameOrdinary, "pagetoken nexttoken continuationtoken paginationtoken synctoken cursortoken resumetoken " +
			"cancellationtoken progresstoken idempotencytoken bypass compass oldpwd"},
		{NameSecret, "password passwords passwd passphrase pwd secret apikey apikeys secretkey accesskey privatekey " +
			"secretkeybase signingkey encryptionkey masterkey accountkey subscriptionkey licensekey authkey " +
			"accesstoken refreshtoken authtoken apitoken sessiontoken bearertoken privatetoken securitytoken " +
			"secrettoken bottoken dbpass smtppass mailpass userpass adminpass rootpass redispass mysqlpass " +
			"clientkeydata passwordconfirmation passwordconfirm passwordhash secretstring secretvalue"},
		{nameMaybe, "token credential credentials appkey clientkey servicekey rolekey adminkey sessionkey " +
			"consumerkey hmackey sharedkey functionskey honeycombteam secrets"},
		{nameAuthorization, "authorization"},
		{nameCookie, "cookie cookies"},
	} {
		for ending := range strings.FieldsSeq(group.endings) {
			last := ending[len(ending)-1]
			byLastByte[last] = append(byLastByte[last], nameEnding{ending, group.class})
		}
	}
	return byLastByte
}()

type nameEnding struct {
	text  string
	class Name
}

var numberingChars = newCharset(digits + "_")

// nameTails has the end of every name that says something of its value.
var nameTails = func() *tailSet {
	tails := labels.tails
	for noun := range strings.SplitSeq(linkWords[linkNoun], ",") {
		tails.add(strings.Map(plainRune, strings.TrimSpace(noun)))
	}
	words := strings.Fields("pass pw auth pat key sig signature code appid value str string")
	for _, endings := range nameEndings {
		for _, ending := range endings {
			words = append(words, ending.text)
		}
	}
	for _, word := range words {
		tails.add(word[max(len(word)-shortTail, 0):]) // a separator may stand anywhere before that
	}
	return &tails
}()

// mayEndSecretName is a quick test that rules out most colons and equals signs.
func mayEndSecretName(s string, operator int) bool {
	end, c := operator, byteAt(s, operator-1)
	if c == '"' {
		end, c = end-1, byteAt(s, end-2)
	}
	if letterChars[c] {
		return nameTails.mayEndAt(s, end)
	}
	_, end = escapeAround(s, nameClosers.skipBack(s, end, maxName))
	return byteAt(s, end-1) >= utf8.RuneSelf || nameTails.mayEndAt(s, end)
}

// nameClosers may stand between the last letter of a name and its operator.
var nameClosers = newCharset(digits + " \t\"'`\\]*._")

// ClassifyName reads the end of a name, in any case and with any separators.
func ClassifyName(name string) Name {
	class := englishClass(name)
	if class == NameOrdinary || class == nameMaybe { // "Zugriffstoken" says more than "token"
		class = cmp.Or(fieldLabel(name, numberingChars.skipBack(name, len(name), len(name))).fieldClass(), class)
	}
	return class
}

// englishClass reads the English name of a secret.
func englishClass(name string) Name {
	name = name[:numberingChars.skipBack(name, len(name), len(name))]
	if len(name) < 3 {
		return NameOrdinary
	}
	for _, ending := range nameEndings[toLower(name[len(name)-1])] {
		if endsWith(name, ending.text) {
			return ending.class
		}
	}
	switch word := lastWord(name); {
	case equalsAnyFold(word, "pass", "pw") && len(word) < len(name) && isUpper(name[0]) && isUpper(name[len(name)-1]):
		return NameSecret
	case equalsAnyFold(word, "pass", "pw", "auth", "pat") && name != "PASS": // as in a test report
		return nameMaybe
	case word == "KEY" && !containsFold(name, "pub", "cache", "sort", "partition", "primary", "idempotency", "object", "project", "gpg"):
		return nameMaybe
	}
	return NameOrdinary
}

// endsWith is hasSuffixFold that passes over the separators in name.
func endsWith(name, ending string) bool {
	i := len(name) - 1
	for j := len(ending) - 1; j >= 0; j, i = j-1, i-1 {
		if i > 0 && !alnumChars[name[i]] {
			i--
		}
		if i < 0 || toLower(name[i]) != ending[j] {
			return false
		}
	}
	return true
}

// lastWord returns the letters after the last separator or change to upper case.
func lastWord(name string) string {
	i := len(name)
	for i > 0 && letterChars[name[i-1]] {
		if i--; isUpper(name[i]) && isLower(byteAt(name, i-1)) {
			break
		}
	}
	return name[i:]
}

// looksLikeKey reports whether a value would be taken for a key by its shape.
func looksLikeKey(value string) bool {
	return len(value) >= 12 && skipEscaped(tokenChars, value, 0) == len(value) && isRandom(value) &&
		!isPlaceholder(value) && !isReference(value)
}

// isPlaceholder reports whether a value only stands for a secret that is kept elsewhere.
func isPlaceholder(value string) bool {
	if isFiller(value) || IsPseudonym(value) || isLiteralOrType(value) || isState(value) {
		return true
	}
	first, last := value[0], value[len(value)-1]
	inner := value[min(1, len(value)-1) : len(value)-1]
	switch {
	case strings.HasPrefix(value, "${") || strings.HasPrefix(value, "{{") || strings.HasPrefix(value, "$(") ||
		strings.HasPrefix(value, "#{") || strings.HasPrefix(value, "<%") || strings.HasPrefix(value, "%(") ||
		strings.HasPrefix(value, "%{"):
		return true
	case first == '$':
		sh := shapeOf(value)
		return nameChars.all(strings.TrimPrefix(value[1:], "env:")) && !isDigit(byteAt(value, 1)) &&
			(sh.digits == 0 || sh.lowers == 0 || strings.Contains(value, "_")) || len(value) == 2
	case charAt(value, 0).r == '<' && charBefore(value, len(value)).r == '>':
		return !isRandom(value[charAt(value, 0).end:charBefore(value, len(value)).start])
	case first == '{' && last == '}', first == '[' && last == ']', first == '%' && last == '%':
		return !isRandom(inner) || strings.HasPrefix(value, markerPrefix) || isReference(inner)
	case first == '%' && len(value) == 2, equalsAnyFold(value, "?", "%ld", "%lu", "%s:%s"):
		return true
	case strings.HasSuffix(value, "...") || strings.HasSuffix(value, "…") || strings.HasSuffix(value, "***") || hasSuffixFold(value, "xxxx"):
		return !isRandom(value)
	}
	return len(value) <= maxName && shapeOf(value).digits == 0 && (hasPrefixFold(value, "your") && containsFold(value, "key", "token", "pass", "secret") ||
		containsFold(value, "-your-", "_your_", "-here", "_here", "redacted", "placeholder") ||
		hasPrefixFold(value, "os.environ/") || hasPrefixFold(value, "env:") || isConstantName(value))
}

// isConstantName reports whether a value is the name of a variable that holds a secret.
func isConstantName(value string) bool {
	return strings.Contains(value, "_") && wordChars.all(value) && shapeOf(value).lowers == 0 &&
		englishClass(value) != NameOrdinary
}

func isLiteralOrType(value string) bool {
	return len(value) <= 12 && equalsAnyFold(value,
		"true", "false", "yes", "no", "on", "off", "null", "nil", "none", "undefined", "empty", "n/a", "unset", "not set",
		"str", "string", "string!", "string?", "&str", "*string", "text", "bytes", "int", "number", "bool", "boolean",
		"any", "object", "secretstr", "securestring", "varchar", "required", "optional", "hidden", "masked",
		"missing", "invalid", "incorrect", "expired", "unknown", "enabled", "disabled", "await", "new")
}

// isWord reports whether a value is made of plain words, however they are joined.
func isWord(value string) bool {
	sh := shapeOf(value)
	return nameChars.all(value) && sh.digits == 0 && sh.uppers+sh.lowers > 0 && !isRandom(value)
}

// isReference reports whether a value is a path, a URL or a member of an object.
func isReference(value string) bool {
	for _, prefix := range [...]string{"http:", "https:", "file:", "op:", "vault:", "arn:"} {
		if strings.HasPrefix(value, prefix) {
			return true
		}
	}
	if isPath(value) {
		return true
	}
	if !strings.Contains(value, ".") || !letterChars[value[0]] {
		return false
	}
	for member := range strings.SplitSeq(strings.TrimRight(value, "!?"), ".") {
		member = strings.TrimSuffix(member, "?")
		if !wordChars.all(member) || !isIdentifier(member) {
			return false
		}
	}
	return true
}

func isPath(value string) bool {
	if charAt(value, len(value)-len(strings.TrimLeft(value, ".~"))).r != '/' {
		return false
	}
	// A base64 secret may begin with a slash too, but then it has many capitals.
	sh := shapeOf(value)
	return sh.uppers*4 <= sh.lowers
}

// isIdentifier reports whether a run of word characters reads like a name in a program.
func isIdentifier(word string) bool {
	sh := shapeOf(word)
	return word != "" && !isDigit(word[0]) && (sh.digits == 0 && !isRandom(word) || sh.digits <= 2 && (sh.lowers == 0 || sh.uppers == 0))
}

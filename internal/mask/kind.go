package mask

// The built-in kinds of value.
const (
	kindPrivateKey  = "private_key"
	kindGitHub      = "github_token"
	kindGitLab      = "gitlab_token"
	kindOpenAI      = "openai_key"
	kindAnthropic   = "anthropic_key"
	kindGoogle      = "google_key"
	kindAWS         = "aws_key"
	kindHuggingFace = "huggingface_token"
	kindGroq        = "groq_key"
	kindSlack       = "slack_token"
	kindStripe      = "stripe_key"
	kindNPM         = "npm_token"
	kindVendor      = "vendor_key"
	kindJWT         = "jwt"
	kindBearer      = "bearer_token"
	kindBasic       = "basic_auth"
	kindURLPassword = "url_password"
	kindNamed       = "named_secret"
	kindEmail       = "email"
	kindCard        = "card"
	kindIBAN        = "iban"
	kindSSN         = "us_ssn"
	kindPhone       = "phone"
	kindURLToken    = "url_token"
	kindCardCode    = "card_code"
	kindPassport    = "passport"
	kindBirthDate   = "date_of_birth"
	kindNationalID  = "national_id"
	kindIP          = "ip_address"
	kindLiteral     = "literal"
)

// KindUnmaskable names a value that was dropped whole because it could not be masked.
const KindUnmaskable = "unmaskable"

// detectors lists the built-in detectors. Each is named after the kind that it finds.
var detectors = []string{
	kindPrivateKey, kindGitHub, kindGitLab, kindOpenAI, kindAnthropic, kindGoogle, kindAWS,
	kindHuggingFace, kindGroq, kindSlack, kindStripe, kindNPM, kindVendor, kindJWT, kindBearer, kindBasic,
	kindURLPassword, kindNamed, kindEmail, kindCard, kindIBAN, kindSSN, kindPhone,
	kindURLToken, kindCardCode, kindPassport, kindBirthDate, kindNationalID, kindIP,
}

// IsSecretKind reports whether a kind is a credential. Personal data is not, and neither is the kind
// of a user's pattern, unless its name is that of a secret, such as "acme_token".
func IsSecretKind(kind string) bool {
	switch kind {
	case kindJWT, kindLiteral:
		return true
	}
	return englishClass(kind) != NameOrdinary || hasSuffixFold(kind, "_key")
}

const markerPrefix = "[REDACTED:"

// Marker returns the text that stands in for a value of the given kind.
func Marker(kind string) string { return markerPrefix + kind + "]" }

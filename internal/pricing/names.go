package pricing

import (
	"regexp"
	"slices"
	"strings"
)

// This file has what the catalogue does not know: how instrumentations and gateways spell providers and models.

// providerSpellings maps a name, without its punctuation, to the catalogue's id.
var providerSpellings = map[string]string{
	"openai": "openai", "xai": "x-ai", "grok": "x-ai",
	"gcp": "google", "gcpgenai": "google", "palm": "google",
	"az": "azure", "aoai": "azure",
	"fireworksai": "fireworks", "togetherai": "together", "openrouter": "openrouter", "perplexityai": "perplexity",
	"pplx": "perplexity", "novitaai": "novita", "zai": "zai", "zhipu": "zhipuai", "kimi": "moonshotai",
	"codestral": "mistral", "claude": "anthropic", "ovh": "ovhcloud", "workersai": "cloudflare",
	"github": "github-copilot",
}

// notProviders are frameworks, gateways and placeholders that stand where a provider should, without punctuation.
var notProviders = []string{
	"", "unknown", "other", "none", "null", "custom", "default", "gateway",
	"litellm", "litellmproxy", "dvara", "portkey", "helicone", "vercel", "vercelai", "vercelaigateway", "aisdk", "ai",
	"langchain", "langchain4j", "langgraph", "llamaindex", "springai", "semantickernel", "autogen", "ag2", "crewai",
	"haystack", "dspy", "pydanticai", "strands", "strandsagents", "agno", "smolagents", "mastra", "genkit", "dagstack",
	"agentframework", "microsoftagentframework", "instructor", "traceloop", "openinference", "openlit", "logfire", "adk",
	"gcpvertexagent", "github", "githubcopilot", "copilot",
}

var (
	punctuation = strings.NewReplacer(".", "", "_", "", "-", "", " ", "")
	compactDate = regexp.MustCompile(`-(20\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([-:]|$)`)
	finalDate   = regexp.MustCompile(`[-@]20\d\d-?\d\d-?\d\d$`)

	// resourcePath is what Google's resource names and Bedrock's ARNs put before a model.
	resourcePath = regexp.MustCompile(`^(.*/)?models/|^arn:.*:(foundation-model|inference-profile)/`)
	// routingSuffix chooses a route or a context window, and leaves the token rates alone.
	routingSuffix = regexp.MustCompile(`(:(nitro|floor|online|exacto)|\[\d+[km]\])+$`)
	bedrockID     = regexp.MustCompile(`^arn:aws[a-z-]*:bedrock:|^([a-z-]+\.)?(anthropic|amazon|meta|mistral|cohere|deepseek|openai|qwen|writer|nvidia|google)\.[a-z]`)
	fineTune      = regexp.MustCompile(`^ft:|[.:]ft-|/ft:`)
	// localTag is a size, a quantisation or a file type, as local runtimes name their models.
	localTag = regexp.MustCompile(`:(latest$|(\d+x|e)?\d+(\.\d+)?[bm]($|-)|(.*-)?(i?q\d|b?fp?16))|[.-]gguf($|:)`)
	// openWeights are names that any server may run, so that they do not tell who was paid.
	openWeights = regexp.MustCompile(`\d+b($|-)|^deepseek-r1|^mistral-nemo`)
)

func folded(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

func withDashedDate(name string) string { return compactDate.ReplaceAllString(name, "-$1-$2-$3$4") }

// firstWord drops an API's name from a provider's: groq.chat is groq.
func firstWord(name string) string {
	if end := strings.IndexAny(name, "._-/ "); end > 0 {
		return name[:end]
	}
	return name
}

func isNoProvider(name string) bool {
	head, _, _ := strings.Cut(name, ".")
	return slices.Contains(notProviders, punctuation.Replace(name)) || slices.Contains(notProviders, punctuation.Replace(head))
}

// providerNamed finds a provider by any lower-case spelling.
func (c *catalogue) providerNamed(name string) *provider {
	if p := c.providerByID(name); p != nil {
		return p
	}
	// Azure's names hold "openai", which the catalogue's rules would take for OpenAI.
	if strings.Contains(name, "azure") || firstWord(name) == "az" {
		return c.providerByID("azure")
	}
	if p := c.firstProvider(func(p *provider) bool { return p.ProviderMatch.matches(name) }); p != nil {
		return p
	}
	head, _, _ := strings.Cut(name, ".")
	for _, spelling := range []string{punctuation.Replace(name), punctuation.Replace(head), firstWord(name)} {
		if id, ok := providerSpellings[spelling]; ok {
			spelling = id
		}
		// Meta's own API is not what meta-llama/ names.
		if p := c.providerByID(spelling); p != nil && p.ID != "meta" {
			return p
		}
	}
	return nil
}

// providerKey is the same for every spelling of a provider.
func (c *catalogue) providerKey(name string) string {
	name = folded(name)
	if p := c.providerNamed(name); p != nil {
		return p.ID
	}
	head, _, _ := strings.Cut(name, ".")
	if head == "ollama" {
		return head
	}
	return name
}

// plainName is a model's name without the path and suffixes that do not change its price.
func plainName(name string) string {
	return routingSuffix.ReplaceAllString(resourcePath.ReplaceAllString(name, ""), "")
}

// resolve finds the model that a call names, or nil. The name as given goes first, since a date or a region in it can
// change the price.
func (c *catalogue) resolve(providerName, modelName string) *entry {
	providerName, name := folded(providerName), folded(modelName)
	p := c.providerNamed(providerName)
	if isNoProvider(providerName) {
		// Copilot has prices of its own, and also calls models with the user's key.
		if p == nil || p.ID != "github-copilot" || c.lookUp(p, name) == nil {
			p = nil
		}
	} else if p == nil {
		return nil
	}
	// Gateways write vendor/model in lower case; capitals mark a repository that somebody serves for themselves.
	s := search{catalogue: c, repository: name != strings.TrimSpace(modelName), direct: strings.HasPrefix(providerName, "litellm")}
	found := s.find(p, name)
	if plain := plainName(name); found == nil && plain != name {
		found = s.find(p, plain)
	}
	if found == nil || strings.EqualFold(found.model.ID, name) {
		return found
	}
	if localTag.MatchString(name) || fineTune.MatchString(name) && !fineTune.MatchString(found.model.ID) {
		return nil
	}
	return found
}

type search struct {
	*catalogue
	repository bool
	// direct is set when a prefix names the provider that was called, and not a gateway's route.
	direct bool
}

func (s search) find(p *provider, name string) *entry {
	if p == nil {
		return s.withoutProvider(name)
	}
	if bedrockID.MatchString(name) && (p.ID == "anthropic" || p.ID == "openai") {
		return s.lookUp(s.providerByID("aws"), name)
	}
	if found := s.lookUp(p, name); found != nil {
		return found
	}
	prefix, rest, hasPrefix := strings.Cut(name, "/")
	switch {
	case p.ID == "openai" && hasPrefix:
		return s.throughGateway(name)
	case (p.ID == "openai" || p.ID == "anthropic") && !hasPrefix && !openWeights.MatchString(name):
		// Many vendors speak the protocols of these two, whose SDKs and coding agents report them all under one name.
		return s.lookUp(s.vendorOf(name), name)
	case hasPrefix && s.providerNamed(prefix) == p:
		return s.lookUp(p, rest)
	}
	return nil
}

func (s search) withoutProvider(name string) *entry {
	if s.direct {
		if found := s.byPrefix(name); found != nil {
			return found
		}
	}
	if bedrockID.MatchString(name) {
		return s.lookUp(s.providerByID("aws"), name)
	}
	if found := s.lookUp(s.vendorOf(name), name); found != nil {
		return found
	}
	if strings.Contains(name, "/") {
		return s.throughGateway(name)
	}
	if prefix, rest, ok := strings.Cut(name, ":"); ok && !fineTune.MatchString(name) {
		return s.lookUp(s.providerNamed(prefix), rest)
	}
	// The catalogue's rules leave out embeddings, fine-tunes and some other names that only one vendor uses.
	for _, id := range []string{"openai", "google", "cohere", "perplexity"} {
		if found := s.lookUp(s.providerByID(id), name); found != nil && !strings.HasPrefix(name, "gemma") {
			return found
		}
	}
	return nil
}

func (s search) vendorOf(name string) *provider {
	return s.firstProvider(func(p *provider) bool { return p.ModelMatch.matches(name) })
}

// throughGateway prices vendor/model as OpenRouter does, or else as the provider that the prefix names.
func (s search) throughGateway(name string) *entry {
	if !s.repository {
		if found := s.lookUp(s.providerByID("openrouter"), name); found != nil {
			return found
		}
	}
	if s.repository && openWeights.MatchString(name[strings.LastIndex(name, "/")+1:]) {
		return nil
	}
	return s.byPrefix(name)
}

func (s search) byPrefix(name string) *entry {
	prefix, rest, _ := strings.Cut(name, "/")
	if prefix == "deepseek-ai" {
		return nil
	}
	return s.lookUp(s.providerNamed(prefix), rest)
}

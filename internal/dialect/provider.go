package dialect

import "strings"

const (
	providerAnthropic = "anthropic"
	providerBedrock   = "aws.bedrock"
	providerVertex    = "gcp.vertex_ai"
)

// providers maps a name, in lower case and without punctuation, to its spelling in the conventions.
var providers = map[string]string{
	"openai": "openai", "anthropic": providerAnthropic, "claude": providerAnthropic,
	"awsbedrock": providerBedrock, "bedrock": providerBedrock, "bedrockconverse": providerBedrock,
	"amazonbedrock": providerBedrock, "aws": providerBedrock, "amazon": providerBedrock,
	"azureaiopenai": "azure.ai.openai", "azaiopenai": "azure.ai.openai", "azureopenai": "azure.ai.openai", "azure": "azure.ai.openai",
	"azureaiinference": "azure.ai.inference", "azaiinference": "azure.ai.inference", "azureai": "azure.ai.inference",
	"azureaifoundry": "azure.ai.inference",
	"gcpgemini":      "gcp.gemini", "gemini": "gcp.gemini", "googleaigemini": "gcp.gemini", "googlegenerativeai": "gcp.gemini",
	"googleai": "gcp.gemini", "googleaistudio": "gcp.gemini", "googlegla": "gcp.gemini",
	"gcpgenai": "gcp.gen_ai", "googlegenai": "gcp.gen_ai", "google": "gcp.gen_ai",
	"gcpvertexai": providerVertex, "vertexai": providerVertex, "vertex": providerVertex, "googlevertex": providerVertex,
	"googlevertexai": providerVertex, "googlevertexaigemini": providerVertex, "googlevertexaianthropic": providerVertex,
	"vertexanthropic": providerVertex, "bedrockanthropic": providerBedrock,
	"mistralai": "mistral_ai", "mistral": "mistral_ai", "xai": "x_ai", "moonshotai": "moonshot_ai", "moonshot": "moonshot_ai",
	"ibmwatsonxai": "ibm.watsonx.ai", "watsonx": "ibm.watsonx.ai",
	"cohere": "cohere", "deepseek": "deepseek", "groq": "groq", "perplexity": "perplexity", "ollama": "ollama",
	"ollamachat": "ollama", "openrouter": "openrouter", "vertexaibeta": providerVertex,
}

// modelFamilies names the provider of a model whose span names none.
var modelFamilies = []struct{ prefix, provider string }{
	{"gpt-oss", ""}, {"gpt-", "openai"}, {"chatgpt-", "openai"}, {"o1", "openai"}, {"o3", "openai"}, {"o4-", "openai"},
	{"text-embedding-3", "openai"}, {"text-embedding-ada", "openai"}, {"claude-", providerAnthropic},
	{"gemini-", "gcp.gen_ai"}, {"models/gemini-", "gcp.gemini"}, {"grok-", "x_ai"},
	{"anthropic.", providerBedrock}, {"amazon.", providerBedrock}, {"us.", providerBedrock}, {"eu.", providerBedrock},
	{"apac.", providerBedrock}, {"global.", providerBedrock}, {"arn:aws:bedrock", providerBedrock},
}

// isFramework reports whether a provider attribute holds the name of something that is no provider.
func isFramework(name string) bool {
	switch name {
	case "spring_ai", "strands-agents", "gcp.vertex.agent", "langchain", "Langchain", "langgraph", "crewai",
		"microsoft.agent_framework", "pydantic_ai", "llamaindex", "other", "OTHER", "_OTHER":
		return true
	}
	return false
}

// providerOf spells a provider as the conventions do.
func providerOf(name, model string) string {
	if name == "" {
		return providerOfModel(model)
	}
	if spelt, ok := providers[name]; ok {
		return spelt
	}
	name = strings.ToLower(strings.Trim(name, `"`))
	if spelt, ok := providers[withoutPunctuation(name)]; ok {
		return spelt
	}
	// The Vercel AI SDK adds the API that was called, as in openai.chat.
	if dot := strings.LastIndexByte(name, '.'); dot > 0 {
		switch name[dot+1:] {
		case "chat", "responses", "messages", "completion", "completions", "embedding", "embeddings", "textembedding", "image", "reranking":
			name = name[:dot]
			if spelt, ok := providers[withoutPunctuation(name)]; ok {
				return spelt
			}
		}
	}
	return name
}

// providerOfModel reads a model's name, which may be a path on Vertex AI, or follow its provider as in LiteLLM.
func providerOfModel(model string) string {
	for _, family := range modelFamilies {
		if strings.HasPrefix(model, family.prefix) {
			return family.provider
		}
	}
	if strings.Contains(model, "publishers/") {
		return providerVertex
	}
	at := strings.IndexAny(model, "/:")
	// The maker's name also comes before that of an open model, whoever serves it.
	if at < 0 || containsAny(strings.ToLower(model[at:]), "gpt-oss", "gemma") {
		return ""
	}
	return providers[withoutPunctuation(model[:at])]
}

var withoutPunctuation = strings.NewReplacer(".", "", "_", "", "-", "", " ", "").Replace
